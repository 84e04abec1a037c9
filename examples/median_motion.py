"""A concealment method of your own: every hole moves as most of the frame does.

PYTHONPATH=examples mendcast decode damaged.264 out.y4m --conceal median_motion:MedianMotion
"""

import numpy as np

from mendcast.codec.conceal.interface import Damage


class MedianMotion:
    def conceal(self, damage: Damage) -> None:
        moving = ~(damage.lost | damage.intra)
        vectors = damage.motion[::2, ::2][moving]
        if len(vectors):
            holes = damage.lost.repeat(2, axis=0).repeat(2, axis=1)
            damage.motion[holes] = np.median(vectors, axis=0).round()
            damage.predict()

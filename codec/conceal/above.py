"""The concealment that ROPE's estimate assumes."""

import numpy as np

from .interface import Damage


class VectorAbove:
    """Copies with the vector of the 8x8 block above; with none if that is lost or intra."""

    def conceal(self, damage: Damage) -> None:
        motion = damage.motion
        rows, columns = np.nonzero(np.repeat(damage.lost[1:], 2, axis=1))
        above = motion[2 * rows + 1, columns]
        motion[2 * rows + 2, columns] = motion[2 * rows + 3, columns] = above
        damage.predict()

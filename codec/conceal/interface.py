"""What a concealment method is, and what it is given."""

from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from .. import _core
from ..picture import Picture


class Damage:
    """A deblocked frame with holes, valid during one call of `Concealment.conceal`.

    The holes start as a copy of `previous`, or grey. Whatever a method leaves in `picture` is
    shown, and later frames predict from it. Pictures here are whole macroblocks, uncropped.
    """

    def __init__(self, core: _core.Damage) -> None:
        self.core = core

    @property
    def picture(self) -> Picture:
        """The frame itself, with writable planes."""
        return Picture(*self.core.planes())

    @property
    def previous(self) -> Picture | None:
        """The frame that vectors point into; None until one has been received."""
        planes = self.core.previous_planes()
        return Picture(*planes) if planes else None

    @property
    def lost(self) -> NDArray[np.bool_]:
        """The holes, as [macroblock row, macroblock column]."""
        return self.core.lost()

    @property
    def intra(self) -> NDArray[np.bool_]:
        """Macroblocks that have no motion. Set it for a hole that was filled without any."""
        return self.core.intra()

    @property
    def motion(self) -> NDArray[np.int16]:
        """Writable: x and y in quarter samples for each 8x8 block; zero where intra or lost."""
        return self.core.motion()

    @property
    def previous_motion(self) -> NDArray[np.int16]:
        """The same for the last P frame, if that is at most two frames back."""
        return self.core.previous_motion()

    @property
    def intra_frame(self) -> bool:
        """Whether slices arrived and all of them are I slices."""
        return self.core.intra_frame

    def predict(self) -> None:
        """Fill every hole from `previous` by its vectors in `motion`."""
        self.core.fill_holes()


class Concealment(Protocol):
    """Decoders and their copies share a method, so it must keep no state between frames."""

    def conceal(self, damage: Damage) -> None:
        """Called once for each frame with at least one lost macroblock."""

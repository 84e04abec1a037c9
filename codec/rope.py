"""ROPE: the luma error that a decoder behind a lossy link can be expected to have."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from . import _core
from .encoder import EncodedFrame
from .picture import Picture, Plane, VideoFormat

Grid = NDArray[np.float32]
Motion = NDArray[np.int16]
# A copy from the previous frame: its vectors, and each macroblock's chance of being shown so.
Guess = tuple[Motion, Grid]

# The share of a drift's energy that goes with each fractional direction of a vector.
_BLUR = 0.03
# Without loss, a drift this small beside the quantisation error is no longer followed.
_NEGLIGIBLE = 0.01
_GREY = 128


@dataclass(frozen=True, eq=False)
class Estimate:
    """Squared luma errors, summed over each macroblock."""

    quantisation: Grid  # the source against the encoder's picture
    drift: Grid  # the encoder's picture against the decoder's, expected
    inherited: Grid  # the drift if the macroblock arrives
    total: Grid  # the source against the decoder's picture, expected


class Rope:
    """Follows one stream. It does no work while there is neither loss nor drift."""

    def __init__(self, format: VideoFormat) -> None:
        self._format = format
        self._tracker: _core.DriftTracker | None = None
        self._estimate: Estimate | None = None
        self._variance = 0.0  # of the whole frame's squared error, over loss patterns
        self._earlier: EncodedFrame | None = None
        self._last: tuple[Picture, EncodedFrame, float] | None = None

    @property
    def estimate(self) -> Estimate | None:
        """For the last frame; None when the decoder has just what the encoder has."""
        return self._estimate

    @property
    def psnr(self) -> float | None:
        """Of the last frame's expected error; None before the first frame."""
        if self._last is None:
            return None
        errors = self._estimate.total if self._estimate else self._last[1].squared_error
        mean = float(errors.sum()) / (self._format.width * self._format.height)
        return 10 * math.log10(255**2 / mean) if mean else math.inf

    @property
    def mean_psnr(self) -> float | None:
        """The PSNR averaged over loss patterns; rare bad ones weigh less in it than in `psnr`."""
        psnr = self.psnr
        if psnr is None or not self._estimate or not math.isfinite(psnr):
            return psnr
        # As if the frame's error were log-normal.
        return psnr + 5 * math.log10(1 + self._variance / float(self._estimate.total.sum()) ** 2)

    def observe(self, source: Picture, frame: EncodedFrame, loss: float) -> None:
        """Call for every frame, in order; each of its slices is lost with the chance `loss`."""
        self._earlier = self._last and self._last[1]
        self._last = source, frame, loss
        self._advance(*self._last)

    def reset(self) -> None:
        """The last frame predicted from a whole picture, so only its own losses count."""
        if self._last and self._estimate:
            self._forget()
            self._advance(*self._last)

    def _advance(self, source: Picture, frame: EncodedFrame, loss: float) -> None:
        if not loss and not self._estimate:
            return
        self._tracker = self._tracker or _core.DriftTracker(*self._format.grid, _BLUR)
        earlier = self._earlier
        previous = earlier.coded.y if earlier else np.full_like(frame.coded.y, _GREY)
        guesses = _guesses(frame, loss) if loss else []
        estimate = Estimate(
            *self._tracker.advance(
                _in_rows(source.y), frame.coded.y, previous, frame.motion, frame.intra, guesses
            )
        )
        self._variance = self._next_variance(estimate, frame, loss)
        self._estimate = estimate
        if not loss and estimate.drift.sum() <= _NEGLIGIBLE * estimate.quantisation.sum():
            self._forget()

    def _next_variance(self, estimate: Estimate, frame: EncodedFrame, loss: float) -> float:
        """The old spread shrinks with the old drift, and each slice adds an independent gamble."""
        before = float(self._estimate.drift.sum()) if self._estimate else 0.0
        kept = min(1.0, float(estimate.inherited.sum()) / before) if before else 0.0
        risks = np.bincount(
            frame.slice_index.ravel(), (estimate.drift - estimate.inherited).ravel()
        )
        fresh = float(np.square(risks).sum()) * (1 - loss) / loss if loss else 0.0
        return kept**2 * self._variance + fresh

    def _forget(self) -> None:
        self._estimate, self._variance = None, 0.0
        if self._tracker:
            self._tracker.clear()


def _guesses(frame: EncodedFrame, loss: float) -> list[Guess]:
    """The decoder's `above` method: the vectors above the hole, or none if they are lost too."""
    above, still = np.zeros_like(frame.motion), np.zeros_like(frame.motion)
    above[2::2] = above[3::2] = frame.motion[1:-1:2]
    chance = np.zeros(frame.intra.shape, np.float32)
    chance[1:][frame.slice_index[1:] != frame.slice_index[:-1]] = loss * (1 - loss)
    return [(above, chance), (still, np.float32(loss) - chance)]


def _in_rows(plane: Plane) -> Plane:
    whole_rows = plane.strides[1] == 1 and plane.strides[0] >= plane.shape[1]
    return plane if whole_rows else plane.copy()

"""Chooses the size to code at; see docs/picture-size.md."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from ...codec.picture import VideoFormat
from .detail import Detail
from .sizes import side_ratio

FINE_QP = 29  # a size that can be coded so finely is never given up for a smaller one
_COARSE_QP = 33
# For the same bytes, the QP rises by so much with each doubling of the side, and the coding
# error grows as a power of the side, which is the higher the coarser the QP.
_QP_PER_DOUBLING = 8.0
_POWER_PER_QP, _QP_OF_NO_POWER = 0.06, 20

# Decibels that a forecast must promise before it counts. It may be wrong by about 0.3.
_DOUBT_OF_SMALLER, _DOUBT_OF_LARGER = 0.4, 0.1
_PULL_OF_DETAIL = 0.5  # dB that a larger size is worth at least, once it can be coded finely
_KEY_FRAME_COST = 3.0  # dB times seconds
_SETTLING = 1.0  # seconds after a key frame in which the error says little about the size
_LONGEST_FRAME = 0.12  # seconds; an outage earns nothing


@dataclass(frozen=True)
class Coarseness:
    """Of one coded frame."""

    qp: float
    error: float  # mean squared, against the picture at the coded size


class SizeChoice:
    """Each other size earns the gain that it promises, and is taken once that pays a key frame."""

    def __init__(self, formats: Sequence[VideoFormat]) -> None:
        self.step = 0
        self._formats = formats
        self._earned = [0.0] * len(formats)
        self._gains = [0.0] * len(formats)
        self._last_at = -math.inf
        self._settled_at = math.inf

    def wanted(self, key_frame_is_due: bool) -> int:
        promising = (step for step, gain in enumerate(self._gains) if gain > 0)
        best = max(promising, key=self._earned.__getitem__, default=self.step)
        price = _KEY_FRAME_COST / 4 if key_frame_is_due else _KEY_FRAME_COST
        return best if self._earned[best] >= price else self.step

    def note_key_frame(self, step: int, now: float) -> None:
        if step != self.step or self._settled_at == math.inf:
            self.step, self._settled_at = step, now + _SETTLING
            self._earned, self._gains = [0.0] * len(self._formats), [0.0] * len(self._formats)

    def note_frame(self, coded: Coarseness, detail: Detail | None, now: float) -> None:
        seconds, self._last_at = min(now - self._last_at, _LONGEST_FRAME), now
        if now < self._settled_at:
            return
        # Scaling blurs text. A screen keeps its pixels, and the transport leaves out frames.
        may_shrink = coded.qp > _COARSE_QP and not (detail and detail.is_screen)
        for step in range(len(self._formats)):
            gain = self._gain(step, coded, detail) if detail else 0.0
            if step > self.step and not may_shrink:
                gain = min(gain, 0.0)
            gain -= _DOUBT_OF_SMALLER if step > self.step else _DOUBT_OF_LARGER
            self._gains[step] = gain
            self._earned[step] = max(0.0, self._earned[step] + gain * seconds)

    def _gain(self, step: int, coded: Coarseness, detail: Detail) -> float:
        """In decibels, had this frame been of that size."""
        ratio = side_ratio(self._formats[step], self._formats[self.step])
        qp = coded.qp + _QP_PER_DOUBLING * math.log2(ratio)
        power = _POWER_PER_QP * max((qp + coded.qp) / 2 - _QP_OF_NO_POWER, 0.0)
        here = detail.scaling_errors[self.step] + coded.error
        there = detail.scaling_errors[step] + coded.error * ratio**power
        gain = 10 * math.log10((here + 0.1) / (there + 0.1))
        if step < self.step and qp < FINE_QP:
            return max(gain, _PULL_OF_DETAIL * (self.step - step))
        return gain

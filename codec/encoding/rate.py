"""Meets a size for each frame: a model picks the QP, the core steers while it codes, and a frame
that still misses is coded again with what that pass showed.

QPs here are fine ones, in eighths of a step.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._core import CodedFrame

FINE_STEPS = 8
MAX_FINE_QP = 90 * FINE_STEPS  # past QP 51 the core drops ever more of the residual

_TOLERANCE = 0.047
_MOST_PASSES = 4
_UNEVEN = 3 * FINE_STEPS  # a pass that began further off looks different at the top and the bottom
_INTRA_HALVING = 7 * FINE_STEPS  # the rise in QP that halves the bits
_INTER_HALVING = 4 * FINE_STEPS
_FIRST_QP = 26 * FINE_STEPS
_FIRST_INTRA_BITS = 120.0  # for a macroblock of ordinary video at _FIRST_QP
_SKIP_BITS = 0.05
_MOST_BITS = 3200  # of a macroblock
_LARGEST_CORRECTION = 24 * FINE_STEPS
_CORRECTIONS = range(-_LARGEST_CORRECTION, _LARGEST_CORRECTION + 1)
_INTRA_GROWTH = np.array([2 ** (c / _INTRA_HALVING) for c in _CORRECTIONS])
_INTER_GROWTH = np.array([2 ** (c / _INTER_HALVING) for c in _CORRECTIONS])

Bits = NDArray[np.float64]
Mask = NDArray[np.bool_]
CodePass = Callable[[int, NDArray[np.int32], CodedFrame | None], CodedFrame]
"""Takes a fine QP, each macroblock's expected bits in sixteenths, and the pass before."""


@dataclass(frozen=True)
class _Forecast:
    """Each macroblock's bits at `qp`, in the two parts that fall at different rates."""

    qp: int
    intra: Bits
    inter: Bits

    @classmethod
    def of_pass(cls, qp: int, coded: CodedFrame) -> "_Forecast":
        bits, index = coded.bits().astype(np.float64), coded.correction() + _LARGEST_CORRECTION
        intra = bits * coded.intra()
        inter = bits - intra
        return cls(qp, intra * _INTRA_GROWTH.take(index), inter * _INTER_GROWTH.take(index))

    def _factors(self, qp: int) -> tuple[float, float]:
        return 2 ** ((self.qp - qp) / _INTRA_HALVING), 2 ** ((self.qp - qp) / _INTER_HALVING)

    def sixteenths_at(self, qp: int) -> NDArray[np.int32]:
        intra_factor, inter_factor = self._factors(qp)
        bits = self.intra * intra_factor + self.inter * inter_factor
        return (16 * np.minimum(bits, _MOST_BITS)).astype(np.int32)

    def qp_for(self, target_bits: int) -> int:
        intra, inter = float(self.intra.sum()), float(self.inter.sum())
        qp = self.qp
        for _ in range(4):
            intra_factor, inter_factor = self._factors(qp)
            bits = intra * intra_factor + inter * inter_factor + 1
            qp += round(_INTER_HALVING * math.log2(bits / target_bits))
            qp = min(max(qp, 0), MAX_FINE_QP)
        return qp


class _Attempt(NamedTuple):
    fault: float
    coded: CodedFrame
    seen: _Forecast


class RateControl:
    def __init__(self, grid: tuple[int, int]) -> None:
        self._qp = _FIRST_QP
        # At self._qp: what each macroblock takes when it is forced to intra, and when it is free.
        self._forced_bits: Bits = np.full(grid, _FIRST_INTRA_BITS)
        self._free_bits: Bits | None = None

    def code(
        self, code_pass: CodePass, target_bits: int, forced: Mask | None, hurried: bool
    ) -> CodedFrame:
        """`forced` marks what must be intra. A `hurried` frame may miss by twice as much."""
        tolerance = 2 * _TOLERANCE if hurried else _TOLERANCE
        forecast = self._forecast(forced)
        qp = forecast.qp_for(target_bits)
        coded: CodedFrame | None = None
        attempts: list[_Attempt] = []
        lowest_qp = 0
        for _ in range(_MOST_PASSES):
            coded = code_pass(qp, forecast.sixteenths_at(qp), coded)
            forecast = _Forecast.of_pass(qp, coded)
            miss = int(coded.bits().sum()) / target_bits - 1
            better_qp = forecast.qp_for(target_bits)
            uneven = not hurried and len(attempts) < 2 and abs(better_qp - qp) > _UNEVEN
            # Too large a frame is late, which is worse than too small a one.
            fault = max(abs(miss), 2 * miss - tolerance, uneven * tolerance)
            attempts.append(_Attempt(fault, coded, forecast))
            out_of_reach = qp == (MAX_FINE_QP if miss > 0 else 0)
            if fault < tolerance or out_of_reach:
                break
            if miss > tolerance:
                # What was skipped to save the frame looks free to the forecast, but is not.
                lowest_qp = min(qp + FINE_STEPS * len(attempts), MAX_FINE_QP)
            qp = max(better_qp, lowest_qp)
        best = min(attempts, key=lambda attempt: attempt.fault)
        self._learn(best.seen, best.coded.intra(), forced)
        return best.coded

    def _forecast(self, forced: Mask | None) -> _Forecast:
        free = self._forced_bits / 4 if self._free_bits is None else self._free_bits
        if forced is None:
            return _Forecast(self._qp, np.zeros_like(free), free)
        return _Forecast(self._qp, self._forced_bits * forced, free * ~forced)

    def _learn(self, seen: _Forecast, intra: Mask, forced: Mask | None) -> None:
        rescaled = self._forced_bits * 2 ** ((self._qp - seen.qp) / _INTRA_HALVING)
        self._forced_bits = np.where(intra, seen.intra, rescaled)
        self._qp = seen.qp
        fresh = seen.intra + seen.inter + _SKIP_BITS
        free = np.True_ if forced is None else ~forced
        if not free.any():
            self._free_bits = None
            return
        # The newest frame sets the total; where the bits go is steadier as an average.
        older = fresh if self._free_bits is None else self._free_bits
        older = older * float((fresh * free).sum() / (older * free).sum())
        self._free_bits = np.where(free, (fresh + older) / 2, older)

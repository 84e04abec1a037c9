"""Meets a size for each frame: a model picks the QP, the core steers while it codes, and a frame
that still misses is coded again with what the first pass showed.

QPs here are fine ones, in eighths of a step.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._core import CodedFrame

FINE_STEPS = 8
MAX_FINE_QP = 90 * FINE_STEPS  # past QP 51 the core drops ever more of the residual
P: dict[str, Any] = {"slope": 32, "memory": 0.5, "tol": 0.05, "uneven": 24, "damp": 1.0}

_INTRA_HALVING = 7 * FINE_STEPS  # the rise in QP that halves the bits
_INTER_HALVING = 4 * FINE_STEPS
_MOST_PASSES = 4
_FIRST_QP = 26 * FINE_STEPS
_FIRST_INTRA_BITS = 120.0  # for a macroblock of ordinary video at _FIRST_QP
_LARGEST_CORRECTION = 24 * FINE_STEPS
_CORRECTIONS = range(-_LARGEST_CORRECTION, _LARGEST_CORRECTION + 1)
_INTRA_GROWTH = np.array([2 ** (c / _INTRA_HALVING) for c in _CORRECTIONS], np.float64)
_INTER_GROWTH = np.array([2 ** (c / _INTER_HALVING) for c in _CORRECTIONS], np.float64)

Bits = NDArray[np.float64]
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
        return cls(
            qp, intra * _INTRA_GROWTH.take(index), (bits - intra) * _INTER_GROWTH.take(index)
        )

    def _factors(self, qp: int) -> tuple[float, float]:
        return 2 ** ((self.qp - qp) / _INTRA_HALVING), 2 ** ((self.qp - qp) / _INTER_HALVING)

    def bits_at(self, qp: int) -> Bits:
        intra_factor, inter_factor = self._factors(qp)
        return self.intra * (intra_factor) + self.inter * (inter_factor)

    def qp_for(self, target_bits: int) -> int:
        intra, inter = float(self.intra.sum()), float(self.inter.sum())
        qp = self.qp
        for _ in range(4):
            intra_factor, inter_factor = self._factors(qp)
            bits = intra * intra_factor + inter * inter_factor + 1
            qp += round(_INTER_HALVING * math.log2(bits / target_bits))
            qp = min(max(qp, 0), MAX_FINE_QP)
        return qp


class RateControl:
    def __init__(self, grid: tuple[int, int]) -> None:
        self._qp = _FIRST_QP
        # At self._qp: what each macroblock takes when it is forced to intra, and when it is free.
        self._forced_bits: Bits = np.full(grid, _FIRST_INTRA_BITS, np.float64)
        self._free_bits: Bits | None = None
        self.passes = 0

    def code(
        self, code_pass: CodePass, target_bytes: int, forced: NDArray[np.bool_] | None, passes: int
    ) -> CodedFrame:
        """`forced` marks the macroblocks that must be intra."""
        target = 8 * target_bytes
        forecast = self._forecast(forced)
        qp = forecast.qp_for(target)
        coded: CodedFrame | None = None
        tried: list[tuple[float, CodedFrame, _Forecast]] = []
        for _ in range(passes):
            expected = np.minimum(forecast.bits_at(qp), 4096) * 16
            coded = code_pass(qp, expected.astype(np.int32), coded)
            self.passes += 1
            forecast = _Forecast.of_pass(qp, coded)
            miss = int(coded.bits().sum()) / target - 1
            better_qp = forecast.qp_for(target)
            uneven = abs(better_qp - qp) > P["uneven"]
            tried.append((abs(miss) + uneven * P["tol"] / 2, coded, forecast))
            if (abs(miss) <= P["tol"] and not uneven) or (
                better_qp == qp and qp in (0, MAX_FINE_QP)
            ):
                break
            qp = better_qp
        _, coded, forecast = min(tried, key=lambda attempt: attempt[0])
        self._learn(forecast, coded.intra(), forced)
        return coded

    def _forecast(self, forced: NDArray[np.bool_] | None) -> _Forecast:
        free = self._forced_bits / 4 if self._free_bits is None else self._free_bits
        if forced is None:
            return _Forecast(self._qp, np.zeros_like(free), free)
        return _Forecast(self._qp, self._forced_bits * forced, free * ~forced)

    def _learn(
        self, seen: _Forecast, intra: NDArray[np.bool_], forced: NDArray[np.bool_] | None
    ) -> None:
        rescaled = self._forced_bits * np.float64(2 ** ((self._qp - seen.qp) / _INTRA_HALVING))
        self._forced_bits = np.where(intra, seen.intra, rescaled)
        fresh = seen.intra + seen.inter + (0.05)
        if forced is not None and forced.all():
            self._free_bits = None
        elif self._free_bits is None:
            self._free_bits = fresh
        else:
            # The newest frame sets the total; where the bits go is steadier as an average.
            if forced is None:
                scale = fresh.sum() / self._free_bits.sum()
            else:
                scale = (fresh * ~forced).sum() / (self._free_bits * ~forced).sum()
            older = self._free_bits * scale
            if forced is not None:
                fresh = np.where(forced, older, fresh)
            self._free_bits = fresh + (older - fresh) * (P["memory"])
        self._qp = seen.qp

"""Absorbs the drift between two clocks, by playing sound a little faster or slower."""

import math

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from .samples import SAMPLE_RATE, Samples, silence

_SETTLING = 4 * SAMPLE_RATE  # an error shrinks by 1/e in this many samples
_MOST_STRETCH = 0.005  # a twelfth of a semitone
_FADE = 120  # samples, so that a jump does not click
_HALF, _PHASES = 8, 1024  # the filter's reach on each side, and its steps between two samples


def _windowed_sincs() -> Samples:
    distance = np.arange(1 - _HALF, _HALF + 1) - np.arange(_PHASES + 1)[:, None] / _PHASES
    taps = np.sinc(distance) * np.i0(7 * np.sqrt(1 - (distance / _HALF) ** 2))
    return (taps / taps.sum(1, keepdims=True)).astype(np.float32)


_TAPS = _windowed_sincs()


class Aligner:
    """Joins blocks end to end, and stretches them so that each lies near where it is wanted.

    One that would be more than `most_early` seconds early follows a gap. Once they are more than
    `most_late` late, samples are left out until they are on time.
    """

    def __init__(self, most_early: float, most_late: float) -> None:
        self._most_early, self._most_late = most_early * SAMPLE_RATE, most_late * SAMPLE_RATE
        self._end: int | None = None  # of the output so far
        self._held = silence(_HALF)
        self._phase = float(_HALF)  # where in `_held` the next output sample lies
        self._is_shedding = False

    def place(self, samples: Samples, wanted: float) -> tuple[int, Samples]:
        """The output and its position. Positions count samples of the other clock."""
        start = self._end
        early = math.inf if start is None else wanted - (start + len(self._held) - self._phase)
        if start is None or early > self._most_early:
            self._held, self._phase, self._is_shedding = silence(_HALF), float(_HALF), False
            start, samples, early = round(wanted), _faded_in(samples), 0.0
        elif self._is_shedding or -early > self._most_late:
            samples, early = _faded_in(samples[max(0, round(-early)) :]), 0.0
            self._is_shedding = not len(samples)
        stretch = min(max(early / _SETTLING, -_MOST_STRETCH), _MOST_STRETCH)
        out = self._resample(samples, 1 / (1 + stretch))
        self._end = start + len(out)
        return start, out

    def _resample(self, samples: Samples, step: float) -> Samples:
        held = np.concatenate([self._held, samples])
        count = math.ceil((len(held) - _HALF - self._phase) / step - 1e-6)
        if count <= 0:
            self._held = held
            return silence(0)
        positions = self._phase + step * np.arange(count)
        whole = positions.astype(np.intp)
        taps = _TAPS[np.rint((positions - whole) * _PHASES).astype(np.intp)]
        around = sliding_window_view(held, 2 * _HALF, axis=0)[whole + 1 - _HALF]
        phase = self._phase + step * count
        spent = int(phase) - _HALF
        self._held, self._phase = held[spent:], phase - spent
        return (around @ taps[:, :, None])[:, :, 0]


def _faded_in(samples: Samples) -> Samples:
    gain = np.minimum(np.arange(1, len(samples) + 1, dtype=np.float32) / _FADE, 1)
    return samples * gain[:, None]

"""Keeps a file or a pipe in the format that it started with."""

from collections.abc import Callable
from contextlib import closing, suppress
from dataclasses import replace
from fractions import Fraction

from ...codec.picture import Picture, VideoFormat
from ...common.cadence import measure
from ...common.limits import nearest_fps
from ...common.nal.access_unit import AccessUnit
from .base import MuxingSink, SinkClosed, TimedSink, Timing

_MOST_HELD, _LONGEST_HOLD = 12, 0.3  # pictures and seconds, while the rate is measured
_FASTEST_CAMERA = 240  # frames a second
_NEAR = 0.03


class FirstFormat:
    """Later pictures are scaled to the first size. With no rate stated, the first few show it."""

    def __init__(self, sink: TimedSink) -> None:
        self._sink = sink
        self._first: VideoFormat | None = None
        self._fit: Callable[[Picture, VideoFormat], Picture] | None = None
        self._held: list[tuple[Picture, VideoFormat, Timing]] = []
        self._next = Timing(0.0, None)  # for a picture that comes with none

    def write(self, picture: Picture, format: VideoFormat, timing: Timing | None = None) -> None:
        timing, period = timing or self._next, float(1 / nearest_fps(format.fps))
        self._next = Timing(timing.seconds + period, period)
        self._held.append((picture, format, timing))
        if self._first or timing.rate_is_stated or self._has_seen_enough():
            self._write_held()

    def close(self) -> None:
        with closing(self._sink), suppress(SinkClosed):
            self._write_held()

    @property
    def _steps(self) -> list[float]:
        return [timing.step for *_, timing in self._held[1:] if timing.step]

    def _has_seen_enough(self) -> bool:
        steps = self._steps
        if len(self._held) >= _MOST_HELD or sum(steps) >= _LONGEST_HOLD:
            return True
        agree = len(steps) > 1 and abs(steps[-1] / steps[-2] - 1) < _NEAR
        return agree and steps[-1] * _FASTEST_CAMERA >= 1 - _NEAR

    def _write_held(self) -> None:
        if self._first is None and self._held:
            _, format, timing = self._held[0]
            self._first = replace(format, fps=_rate(format.fps, timing.rate_is_stated, self._steps))
        held, self._held = self._held, []
        for picture, format, timing in held:
            first = self._first or format
            if replace(format, fps=first.fps) != first:
                self._fit = self._fit or _fitting(first)
                picture = self._fit(picture, format)
            self._sink.write(picture, first, timing)


class CopyOrFirstFormat(FirstFormat):
    """Encoded frames pass as they are."""

    def __init__(self, sink: MuxingSink) -> None:
        super().__init__(sink)
        self._muxing = sink

    def write_encoded(self, frame: AccessUnit, timing: Timing) -> None:
        self._write_held()
        self._muxing.write_encoded(frame, timing)

    def write_sound(self) -> None:
        self._muxing.write_sound()


def _rate(claimed: Fraction, is_stated: bool, steps: list[float]) -> Fraction:
    claimed = nearest_fps(claimed) if is_stated or 1 <= claimed <= _FASTEST_CAMERA else Fraction(30)
    if not steps:
        return claimed
    cadence = measure(steps[len(steps) // 2 :])  # a source often starts with a backlog
    seen = 1 / cadence.period
    if (
        abs(seen / claimed - 1) < _NEAR
        or not cadence.is_even
        or seen > _FASTEST_CAMERA * (1 + _NEAR)
    ):
        return claimed
    whole = max(1, round(seen))
    usual = min(Fraction(whole), Fraction(1000 * whole, 1001), key=lambda rate: abs(rate - seen))
    if abs(usual / seen - 1) < 0.0005:
        return usual
    return Fraction(whole) if abs(whole / seen - 1) < 0.01 else Fraction(round(10 * seen) or 1, 10)


def _fitting(target: VideoFormat) -> Callable[[Picture, VideoFormat], Picture]:
    from ..fitting import Fitter
    from ..frames import frame_of

    fitter = Fitter(target)
    return lambda picture, format: fitter.fit(frame_of(picture.planes, format), format.pixel_aspect)

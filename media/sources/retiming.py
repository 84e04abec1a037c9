"""From frames with any timestamps to a constant rate or a sound timeline, without looking ahead."""

import math
from collections.abc import Iterable, Iterator
from fractions import Fraction
from typing import TypeVar

Frame = TypeVar("Frame")

_SLACK = 0.75  # of a frame time: over a half, so that jitter cannot drop and repeat by turns
_EVEN_TO_UNEVEN = 10  # steps, in video whose rate is constant but for a lost frame now and then


def retime(
    frames: Iterable[tuple[float | None, Frame]],
    own_fps: Fraction,
    fps: Fraction,
    longest_gap: float = math.inf,
    longest_still: float = 0.0,
) -> Iterator[Frame]:
    """Drop and repeat frames, given with their times in seconds, which count as in `timeline`."""
    rate, usual_step = float(fps), float(1 / own_fps)
    early = _SLACK * min(1.0, usual_step * rate)
    position, slot = 0.0, 0
    last: list[Frame] = []
    for step, timed, frame in _steps(frames, usual_step, longest_gap, longest_still):
        position += rate * step
        while slot < position - _SLACK:
            yield from last
            slot += 1
        if position >= slot - early:
            yield frame
            slot += 1
        # The next step is known, so a live frame's repeats need not wait for the next frame.
        while not timed and slot < position + rate * usual_step - _SLACK:
            yield frame
            slot += 1
        last = [frame]
    while last and slot < position + rate * usual_step - _SLACK:
        yield from last
        slot += 1


def timeline(
    frames: Iterable[tuple[float | None, Frame]],
    own_fps: Fraction,
    longest_gap: float = math.inf,
    longest_still: float = 0.0,
) -> Iterator[tuple[float, Frame]]:
    """Every frame, with times that rise from zero.

    A time that is missing, runs backwards or leaps more than `longest_gap` counts as one frame on.
    Where the rate varies, as in a screen recording, a frame may also last up to `longest_still`.
    """
    time = 0.0
    for step, _, frame in _steps(frames, float(1 / own_fps), longest_gap, longest_still):
        time += step
        yield time, frame


def evenly(frames: Iterable[Frame], fps: Fraction) -> Iterator[tuple[float, Frame]]:
    return ((float(index / fps), frame) for index, frame in enumerate(frames))


def thinned(frames: Iterable[tuple[float, Frame]], fps: Fraction) -> Iterator[tuple[float, Frame]]:
    """Drops those that would take the rate over `fps`."""
    step, due, last = float(1 / fps), -math.inf, -math.inf
    for time, frame in frames:
        if time >= due - _SLACK * min(step, time - last):
            due = (due if time < due + step else time) + step
            yield time, frame
        last = time


def filled(frames: Iterable[tuple[float, Frame]], fps: Fraction) -> Iterator[tuple[float, Frame]]:
    """Repeats a frame that lasts long, so that a still picture is a stream all the same."""
    step = float(1 / fps)
    last: tuple[float, Frame] | None = None
    for time, frame in frames:
        while last is not None and time - last[0] > (1 + _SLACK) * step:
            yield (last := (last[0] + step, last[1]))
        yield (last := (time, frame))


def _steps(
    frames: Iterable[tuple[float | None, Frame]],
    usual_step: float,
    longest_gap: float,
    longest_still: float,
) -> Iterator[tuple[float, bool, Frame]]:
    """Each frame, after the seconds since the one before and whether it has a time of its own."""
    last, evenness = None, -2
    for index, (time, frame) in enumerate(frames):
        step = 0.0 if time is None or last is None else time - last
        if index:
            if not 0 < step <= max(longest_gap, longest_still if evenness <= 0 else 0):
                step = usual_step
            evenness += 1 if step < 1.5 * usual_step else -_EVEN_TO_UNEVEN
        yield step, time is not None, frame
        last = time

"""From frames with any timestamps to a constant rate, without looking ahead."""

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
    """Drop and repeat frames, given with their times in seconds.

    A time that is missing, runs backwards or leaps more than `longest_gap` counts as one frame on.
    Where the rate varies, as in a screen recording, a frame may also last up to `longest_still`.
    """
    rate, usual_step = float(fps), float(1 / own_fps)
    early = _SLACK * min(1.0, usual_step * rate)
    position, slot, evenness = 0.0, 0, -2
    last: tuple[float | None, Frame] | None = None
    for time, frame in frames:
        if last is not None:
            step = 0.0 if time is None or last[0] is None else time - last[0]
            if not 0 < step <= max(longest_gap, longest_still if evenness <= 0 else 0):
                step = usual_step
            evenness += 1 if step < 1.5 * usual_step else -_EVEN_TO_UNEVEN
            position += rate * step
            while slot < position - _SLACK:
                yield last[1]
                slot += 1
        if position >= slot - early:
            yield frame
            slot += 1
        last = time, frame
    while last is not None and slot < position + rate * usual_step - _SLACK:
        yield last[1]
        slot += 1

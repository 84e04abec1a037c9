"""Times that rise in the order of decoding, from times of display that may not."""

import heapq
from collections import deque
from collections.abc import Iterable, Iterator

from ....common.nal.access_unit import AccessUnit
from ..base import TimedFrame

_DEEPEST = 16  # frames that may overtake one

Stamped = tuple[float | None, AccessUnit]  # with its time of display, if it has one


def in_decoding_order(
    frames: Iterable[Stamped], period: float, longest_gap: float, live: bool
) -> Iterator[TimedFrame]:
    """The nth frame gets the nth time of display. A step back, or a leap, counts as `period`.

    A live frame cannot wait for later ones, so with B frames it gets the step of an earlier one.
    """
    time, last = -period, None
    for stamp, frame in _as_they_come(frames) if live else _looking_ahead(frames):
        step = period if stamp is None or last is None else stamp - last
        time, last = time + (step if 0 < step <= longest_gap else period), stamp
        yield time, frame


def _looking_ahead(frames: Iterable[Stamped]) -> Iterator[Stamped]:
    held: deque[AccessUnit] = deque()
    stamps: list[tuple[int, int, float | None]] = []  # a heap
    for number, (stamp, frame) in enumerate(frames):
        held.append(frame)
        heapq.heappush(stamps, (frame.order, number, stamp))
        if len(held) > _DEEPEST:
            yield heapq.heappop(stamps)[2], held.popleft()
    while held:
        yield heapq.heappop(stamps)[2], held.popleft()


def _as_they_come(frames: Iterable[Stamped]) -> Iterator[Stamped]:
    stamps: list[tuple[int, int, float | None]] = []
    depth, newest = 0, None
    for number, (stamp, frame) in enumerate(frames):
        depth = _DEEPEST if newest is not None and frame.order < newest else depth
        newest = frame.order
        heapq.heappush(stamps, (frame.order, number, stamp))
        yield heapq.heappop(stamps)[2] if len(stamps) > depth else None, frame

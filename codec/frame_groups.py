"""Finds where one frame ends and the next begins in a sequence of NAL units."""

from collections.abc import Iterable, Iterator
from itertools import chain, pairwise
from typing import NamedTuple

from . import _core

_SEI, _SPS, _PPS, _DELIMITER = 6, 7, 8, 9


class _Slice(NamedTuple):
    """A slice whose header parses."""

    unit: bytes
    place: _core.SlicePlace
    start: tuple[int, int]  # its first macroblock and its redundancy
    sets: list[bytes]  # the parameter sets since the slice before it
    announced: bool  # it follows a unit that comes only between frames


def group_frames(units: Iterable[bytes]) -> Iterator[list[bytes]]:
    """The slices and parameter sets of each frame that has a slice with a sound header."""
    group: list[bytes] = []
    starts: dict[tuple[int, int], bytes] = {}
    frame: _core.SlicePlace | None = None
    for current, following in pairwise(chain(_slices(units), [None])):
        assert current is not None
        if frame and _begins_frame(current, following, frame, starts):
            yield group
            group, starts, frame = [], {}, None
        frame = frame or current.place
        group += current.sets
        if starts.get(current.start) != current.unit:
            group.append(current.unit)
        starts[current.start] = current.unit
    if group:
        yield group


def _begins_frame(
    current: _Slice,
    following: _Slice | None,
    frame: _core.SlicePlace,
    starts: dict[tuple[int, int], bytes],
) -> bool:
    earlier = starts.get(current.start)
    if current.place.same_frame(frame):
        # Two frames can have equal headers when the one between them is lost.
        return earlier is not None and (current.announced or earlier != current.unit)
    # A lone slice with another header, amid the slices of one frame, is damaged.
    return not (following and following.place.same_frame(frame) and following.start not in starts)


def _slices(units: Iterable[bytes]) -> Iterator[_Slice]:
    finder = _core.FrameFinder()
    sets: list[bytes] = []
    announced = False
    for unit in units:
        kind = unit[0] & 31 if unit else 0
        place = finder.place(unit)
        announced |= kind in (_SEI, _SPS, _DELIMITER)
        if kind in (_SPS, _PPS):
            sets.append(unit)
        elif place:
            yield _Slice(unit, place, (place.first_macroblock, place.redundancy), sets, announced)
            sets, announced = [], False

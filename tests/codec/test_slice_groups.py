"""Each slice group map against H.264 8.2.2, seen through where decoded macroblocks land."""

from itertools import cycle, islice

import pytest

from mendcast.codec.decoder import Decoder
from support.bitstream import Stream, flag, levels, u, ue

COLUMNS, ROWS = 5, 3
SIZE = COLUMNS * ROWS
PLACES = [(address % COLUMNS, address // COLUMNS) for address in range(SIZE)]
# When each macroblock joins the box, clockwise and counter-clockwise.
SPIRALS = (
    [11, 2, 3, 4, 12, 10, 1, 0, 5, 13, 9, 8, 7, 6, 14],
    [12, 6, 5, 4, 11, 13, 7, 0, 3, 10, 14, 8, 1, 2, 9],
)


def assert_map(fields, expected, change_cycle="", rows=ROWS, frames_only=True):
    """One slice for each group, whose macroblocks carry the addresses that they should get."""
    stream = Stream(COLUMNS, rows, groups=fields, frames_only=frames_only)
    groups = [[at for at, each in enumerate(expected) if each == group] for group in set(expected)]
    slices = [stream.slice(0, own, first=own[0], idr=True, cycle=change_cycle) for own in groups]
    frame = Decoder().decode([*stream.sets(), *slices])
    assert levels(frame) == list(range(len(expected)))
    assert frame.exact


def test_interleaved():
    assert_map(ue(2, 0, 2, 0, 1), list(islice(cycle([0, 0, 0, 1, 2, 2]), SIZE)))


@pytest.mark.parametrize("count", range(2, 9))
def test_dispersed(count):
    assert_map(ue(count - 1, 1), [(x + y * count // 2) % count for x, y in PLACES])


def test_foreground_with_overlap():
    assert_map(ue(2, 2, 1, 7, 7, 13), [2, 0, 0, 2, 2, 2, 0, 0, 1, 2, 2, 2, 1, 1, 2])


@pytest.mark.parametrize("reverse", [0, 1])
@pytest.mark.parametrize("pattern", ["box-out", "raster", "wipe"])
def test_evolving(pattern, reverse):
    scan = [x * ROWS + y for x, y in PLACES] if pattern == "wipe" else range(SIZE)
    turns = [SIZE - 1 - place if reverse else place for place in scan]
    turns = SPIRALS[reverse] if pattern == "box-out" else turns
    kind = {"box-out": 3, "raster": 4, "wipe": 5}[pattern]
    for rate, width in ((1, 4), (4, 3), (15, 1)):
        for change in range(-(-SIZE // rate) + 1):
            expected = [int(turn >= change * rate) for turn in turns]
            assert_map(ue(1, kind) + flag(reverse) + ue(rate - 1), expected, u(width, change))


def test_explicit():
    expected = [address * 7 % 5 for address in range(SIZE)]
    assert_map(ue(4, 6, SIZE - 1) + "".join(u(3, group) for group in expected), expected)


def test_map_units_are_pairs_where_fields_are_allowed():
    expected = [(x + y // 2) % 2 for y in range(4) for x in range(COLUMNS)]
    assert_map(ue(1, 1), expected, rows=4, frames_only=False)


@pytest.mark.parametrize("fields", [ue(1, 2, 4, 5), ue(1, 2, 0, SIZE), ue(1, 6, 1) + "01"])
def test_a_map_that_does_not_fit_is_damage(fields):
    stream = Stream(COLUMNS, ROWS, groups=fields)
    assert Decoder().decode([*stream.sets(), stream.slice(0, [9], idr=True)]).concealed.all()

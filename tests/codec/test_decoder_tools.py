"""Tools that neither x264 nor our encoder uses, in streams written for the purpose."""

from dataclasses import replace

import numpy as np
import pytest

from mendcast.cli import main
from mendcast.codec.annexb import join_units
from mendcast.codec.decoder import Decoder, decode_stream
from support.bitstream import Copy, Stream, levels, se, u, ue
from support.x264 import ffmpeg_pictures

STREAM = Stream()
BACK, FORWARD, LONG = 0, 1, 2
DROP, DROP_LONG, MAKE_LONG, LIMIT_LONG, DROP_ALL, KEEP_LONG = range(1, 7)


def decode_checked(units):
    """The frames, which FFmpeg must give too."""
    frames = list(decode_stream(units))
    assert [f.picture.to_i420() for f in frames] == [p.to_i420() for p in ffmpeg_pictures(units)]
    assert all(frame.exact for frame in frames)
    return frames


def numbered(markings):
    """Frame n has the level 10 + n."""
    later = [STREAM.flat(n, 10 + n, marking=each) for n, each in enumerate(markings, 1)]
    return [*STREAM.sets(), STREAM.flat(0, 10, idr=True), *later]


LIMIT = (LIMIT_LONG, 3)


@pytest.mark.parametrize(
    ("markings", "changes", "expected"),
    [
        ([()] * 5, (), [15, 14, 13, 12]),
        ([()] * 17, (), [27, 26, 25, 24]),
        ([()] * 17, (BACK, 3, FORWARD, 1), [24, 26, 27, 25]),
        ([()] * 3, (BACK, 1, BACK, 15), [12, 12, 13, 11]),
        ([(), (), (), (DROP, 1)], (), [14, 13, 11, 10]),
        ([(*LIMIT, MAKE_LONG, 0, 2), *[()] * 5], (), [16, 15, 14, 10]),
        ([(*LIMIT, KEEP_LONG, 1), (KEEP_LONG, 0), ()], (), [13, 10, 12, 11]),
        ([(*LIMIT, KEEP_LONG, 1), (KEEP_LONG, 0), ()], (LONG, 1, BACK, 3), [11, 10, 13, 12]),
        ([(*LIMIT, KEEP_LONG, 1), (), (KEEP_LONG, 1), ()], (), [14, 12, 10, 13]),
        ([(*LIMIT, KEEP_LONG, 1), (), (DROP_LONG, 1), ()], (), [14, 13, 12, 10]),
        ([(*LIMIT, KEEP_LONG, 2), (KEEP_LONG, 0), (LIMIT_LONG, 2), ()], (), [14, 13, 10, 12]),
    ],
)
def test_the_reference_list(markings, changes, expected):
    showing_list = STREAM.slice(len(markings) + 1, [Copy(n) for n in range(4)], changes=changes)
    assert levels(decode_checked([*numbered(markings), showing_list])[-1]) == expected


def test_dropping_all_references_restarts_the_count():
    units = [*numbered([(), (), (DROP_ALL,)]), STREAM.flat(1, 99)]
    frames = decode_checked([*units, STREAM.slice(2, [Copy(0), Copy(1)] * 2)])
    assert levels(frames[-1]) == [99, 13, 99, 13]


def test_an_idr_frame_can_be_long_term_and_a_frame_can_be_no_reference():
    units = [*STREAM.sets(), STREAM.flat(0, 10, idr=True, long_term=True)]
    units += [STREAM.flat(n, 10 + n) for n in range(1, 6)] + [STREAM.flat(6, 99, reference=False)]
    frames = decode_checked([*units, STREAM.slice(6, [Copy(n) for n in range(4)])])
    assert levels(frames[-1]) == [15, 14, 13, 10]


def test_an_allowed_gap_moves_the_window_and_shows_no_frame():
    stream = replace(STREAM, gaps=True)
    units = [*stream.sets(), stream.flat(0, 10, idr=True), stream.flat(1, 11)]
    frames = decode_checked([*units, stream.slice(4, [Copy(2), Copy(3)] * 2)])
    assert [levels(frame) for frame in frames] == [[10] * 4, [11] * 4, [11, 10, 11, 10]]


def test_output_follows_the_order_count_across_its_wrap():
    stream = replace(STREAM, order=ue(0, 0))
    counts = [0, 6, 2, 4, 12, 8, 10, 18, 14, 16, 24, 20, 22]
    units = [stream.flat(n, c, idr=n == 0, order=u(4, c % 16)) for n, c in enumerate(counts)]
    frames = decode_stream([*stream.sets(), *units, *units[:3]])
    assert [levels(frame)[0] for frame in frames] == [*sorted(counts), 0, 2, 6]


def test_order_counts_from_a_cycle():
    stream = replace(STREAM, order=ue(1) + "0" + se(-3, 0) + ue(2) + se(4, 8))
    # References count 4, 12, 16, 24; any other frame counts 3 less than the reference before it.
    plan = [(1, True, 0, 4), (2, False, 0, 1), (2, True, 0, 12), (3, False, 1, 10)]
    plan += [(3, True, -5, 11), (4, True, 0, 24), (5, False, 0, 21)]
    units = [stream.flat(n, c, reference=kept, order=se(delta)) for n, kept, delta, c in plan]
    frames = decode_stream([*stream.sets(), stream.flat(0, 0, idr=True, order=se(0)), *units])
    assert [levels(frame)[0] for frame in frames] == [0, 1, 4, 10, 11, 12, 21, 24]


@pytest.mark.parametrize("vector", [(-8191, 3), (8190, 2047), (-75, -2047), (201, 131), (2, -94)])
def test_vectors_far_outside_the_picture(vector):
    stream = Stream(2, 2)
    noise = np.random.default_rng(1).integers(1, 256, (4, 384)).tolist()
    moved = stream.slice(1, [Copy(change=vector), Copy(), Copy(), Copy()])
    first, second = decode_checked([*stream.sets(), stream.slice(0, noise, idr=True), moved])
    assert first.picture.y[:16, :16].ravel().tolist() == noise[0][:256]
    assert not second.intra.any()


def test_several_sequences_with_their_own_size_and_crop():
    wide, tall = Stream(3, 1, crop=(8, 1, 0, 2)), Stream(1, 2, id=5)
    frames = [wide.slice(0, [1, 2, 3], idr=True), tall.flat(0, 7, idr=True)]
    decoded = list(decode_stream([*wide.sets(), *tall.sets(), *frames, *frames]))
    assert [frame.picture.y.shape for frame in decoded] == [(12, 30), (32, 16)] * 2
    assert [levels(frame) for frame in decoded] == [[2, 3], [7, 7]] * 2


@pytest.mark.parametrize(
    ("primaries", "expected"), [((0, 1), [1, 1, 2, 2]), ((0,), [1, 1, 9, 9]), ((), [9] * 4)]
)
def test_redundant_slices_fill_only_what_is_missing(primaries, expected):
    stream = replace(STREAM, redundancy=True)
    halves = [stream.slice(0, [1 + n] * 2, first=2 * n, idr=True) for n in primaries]
    frame = Decoder().decode([stream.flat(0, 9, idr=True, redundant=1), *stream.sets(), *halves])
    assert levels(frame) == expected
    assert not frame.concealed.any()
    assert frame.exact == (len(primaries) == 2)


def test_a_yuv_file_keeps_each_frames_size(tmp_path):
    streams = [Stream(3, 1), Stream(1, 2)]
    units = [unit for each in streams for unit in (*each.sets(), each.flat(0, each.rows, idr=True))]
    (tmp_path / "in.264").write_bytes(join_units(units))
    assert main(["decode", str(tmp_path / "in.264"), str(tmp_path / "out.yuv")]) == 0
    assert (tmp_path / "out.yuv").read_bytes() == b"\1" * 3 * 384 + b"\2" * 2 * 384

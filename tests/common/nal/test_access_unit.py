"""What is read from headers, against what the encoders say and FFmpeg decodes."""

import pytest

from mendcast.codec.annexb import split_units
from mendcast.common.nal.access_unit import AccessUnitReader
from mendcast.common.nal.display_order import DisplayOrder
from mendcast.common.nal.syntax import SYNTAXES
from support.cameras import (
    B_FRAMES,
    CODECS,
    NO_B_FRAMES,
    OPEN_GROUPS,
    camera_frames,
    camera_packets,
    decoded_digests,
)

pytestmark = pytest.mark.parametrize("codec", CODECS)


@pytest.mark.parametrize("params", [NO_B_FRAMES, B_FRAMES, OPEN_GROUPS])
def test_frames_get_the_times_that_the_encoder_gave_them(codec, params):
    order, placed = DisplayOrder(0 if params == NO_B_FRAMES else 2, 1), []
    for at, frame in enumerate(frames := camera_frames(codec, params)):
        placed += order.add(frame, at)
    placed += order.flush()
    assert [each.shown_at for each in placed] == [at for at, _ in camera_packets(codec, params)]
    assert all(each.decoded_at <= each.shown_at for each in placed)
    assert sum(frame.key for frame in frames) == 3


def test_a_depth_that_was_understated_is_learnt(codec):
    order = DisplayOrder(0, 1)
    placed = [each for at, f in enumerate(camera_frames(codec)) for each in order.add(f, at)]
    times = [each.shown_at for each in placed + order.flush()]
    assert times[15:] == [at for at, _ in camera_packets(codec)][15:]


def test_the_others_decode_the_same_without_the_disposable_frames(codec):
    frames = camera_frames(codec)
    kept = [frame for frame in frames if not frame.disposable]
    assert len(kept) < 0.7 * len(frames)
    assert len(set(decoded_digests(kept)) & set(decoded_digests(frames))) == len(kept)


def test_decoding_starts_at_any_key_frame_without_its_leading_frames(codec):
    frames = camera_frames(codec, OPEN_GROUPS)
    rest = frames[[at for at, frame in enumerate(frames) if frame.key][-1] :]
    kept = [frame for frame in rest if not frame.leading]
    assert len(kept) < len(rest)
    assert decoded_digests(kept) == decoded_digests(frames)[-len(kept) :]


def test_a_key_frame_is_given_the_parameter_sets_that_came_apart(codec):
    first = camera_frames(codec)[0]
    slices = [*filter(first.syntax.is_slice, split_units([camera_packets(codec)[0][1]]))]
    assert AccessUnitReader(SYNTAXES[codec]).read(slices) is None
    read = AccessUnitReader(SYNTAXES[codec], first.parameter_sets).read(slices)
    assert read.units == (*first.parameter_sets, *slices)

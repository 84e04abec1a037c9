from fractions import Fraction

import av
import numpy as np
import pytest

from mendcast.codec.decoder import Decoder
from mendcast.codec.display_size import DisplaySize
from mendcast.codec.encoder import FramePlan
from mendcast.codec.picture import VideoFormat
from mendcast.codec.scaling import scale, scale_mask, scale_plane
from mendcast.lab.metrics import psnr
from support.clips import natural_pictures
from support.encoding import assert_ffmpeg_agrees, encode_all, noise_pictures


def lanczos_matrix(before, after):
    """The textbook filter in floating point, with the edge samples repeated."""
    step = before / after
    places = np.arange(-400, before + 400)
    x = (places - ((np.arange(after)[:, None] + 0.5) * step - 0.5)) / max(step, 1)
    weights = np.sinc(x) * np.sinc(x / 4) * (abs(x) < 4)
    return weights / weights.sum(1, keepdims=True) @ np.eye(before)[places.clip(0, before - 1)]


@pytest.mark.parametrize("size", [(132, 108), (88, 72), (23, 17), (1, 1), (352, 288), (201, 100)])
def test_the_scaler_is_the_lanczos_filter_to_within_rounding(size):
    luma = natural_pictures(1)[0].y // 2 + 64  # so that nothing is clipped between the passes
    wanted = lanczos_matrix(144, size[1]) @ luma @ lanczos_matrix(176, size[0]).T
    error = scale_plane(luma, *size) - wanted
    assert abs(error).max() < 1.5
    assert error.size == 1 or abs(error.mean()) < 0.05


def test_the_scaler_puts_samples_where_ffmpeg_does():
    luma = natural_pictures(1)[0].y
    frame = av.VideoFrame.from_ndarray(luma, "gray").reformat(272, 208, interpolation="LANCZOS")
    assert psnr(frame.to_ndarray(), scale_plane(luma, 272, 208)) > 48


@pytest.mark.parametrize("value", [0, 1, 127, 128, 200, 255])
def test_a_flat_area_keeps_its_value(value):
    flat = np.full((96, 160), value, np.uint8)
    for size in (20, 12), (112, 80), (333, 217):
        assert (scale_plane(flat, *size) == value).all()


def test_black_and_white_do_not_wrap_round():
    luma = noise_pictures(1, 64, 48, extreme=True, grain=2)[0].y
    rows = (luma @ lanczos_matrix(64, 96).T).clip(0, 255)
    wanted = (lanczos_matrix(48, 72) @ rows).clip(0, 255)
    assert abs(scale_plane(luma, 96, 72) - wanted).max() < 1.5


def test_a_plane_may_have_any_strides():
    view = natural_pictures(1)[0].y[::-1, ::2]
    assert np.array_equal(scale_plane(view, 40, 50), scale_plane(view.copy(), 40, 50))


def test_a_mask_marks_every_macroblock_that_a_marked_one_touches():
    small, large = VideoFormat(240, 128), VideoFormat(630, 360)
    mask = np.random.default_rng(1).random(small.grid) < 0.2
    wanted = np.zeros(large.grid, bool)
    for row, column in np.argwhere(mask):
        top, bottom = row * 360 / 128, (row + 1) * 360 / 128
        left, right = column * 630 / 240, (column + 1) * 630 / 240
        wanted[int(top) : int(np.ceil(bottom)), int(left) : int(np.ceil(right))] = True
    assert np.array_equal(scale_mask(mask, small, large), wanted)


def two_sizes():
    first, second = natural_pictures(2)
    plan = FramePlan(qp=24, slices="row")
    return encode_all([first], plan), encode_all([scale(second, 128, 112)], plan, sequence_id=3)


def test_ffmpeg_plays_a_stream_with_another_sequence_id():
    plans = [FramePlan(qp=30, constrained_intra=bool(at % 2)) for at in range(4)]
    assert_ffmpeg_agrees(*encode_all(natural_pictures(4), plans, sequence_id=31))


def test_slices_of_a_new_size_are_not_read_with_the_old_parameter_sets():
    (old, [first]), (_, [second]) = two_sizes()
    decoder = Decoder()
    decoder.decode(old.parameter_sets + first.slices)
    frame = decoder.decode(second.slices)
    assert frame.concealed.all()
    assert np.array_equal(frame.picture.y, first.picture.y)


def test_what_is_lost_at_a_new_size_is_concealed_from_the_old():
    (old, [first]), (new, [second]) = two_sizes()
    decoder = Decoder()
    decoder.decode(old.parameter_sets + first.slices)
    frame = decoder.decode(new.parameter_sets + second.slices[:1])
    assert frame.concealed[1:].all()
    assert not frame.exact
    assert psnr(second.picture.y, frame.picture.y) > 26


@pytest.mark.parametrize("size", [(1280, 720, Fraction(1)), (768, 2, Fraction(256, 3))])
def test_the_display_size_survives_the_wire(size):
    unit = bytes(DisplaySize(*size))
    assert DisplaySize.parse(unit) == DisplaySize(*size)
    assert DisplaySize.parse(unit[:-3]) is None


@pytest.mark.parametrize("size", [(0, 720), (641, 360), (8194, 16), (8192, 8192)])
def test_a_display_size_that_no_picture_can_have_is_ignored(size):
    assert DisplaySize.parse(bytes(DisplaySize(*size, Fraction(1)))) is None

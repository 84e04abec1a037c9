import numpy as np
import pytest
from PIL import Image, ImageDraw

from mendcast.codec.picture import VideoFormat
from mendcast.server.settings import SenderSettings
from mendcast.server.video.detail import Detail, shows_a_screen
from mendcast.server.video.size_choice import Coarseness, SizeChoice
from mendcast.server.video.sizes import coded_formats
from support.clips import natural_pictures
from support.encoding import noise_pictures

HD = VideoFormat(1280, 720)
FORMATS = coded_formats(HD, SenderSettings())
SOFT = Detail((0, 0.3, 1, 3, 12, 30), is_screen=False)
SHARP = Detail((0, 60, 150, 220, 300, 400), is_screen=False)
COARSE, FINE = Coarseness(46, 60), Coarseness(24, 2)


def steps(frames, detail, start=0):
    """The step that is wanted after each frame, had none been taken."""
    choice = SizeChoice(FORMATS)
    choice.note_key_frame(start, -2)
    for at, coded in enumerate(frames):
        choice.note_frame(coded, detail, at / 30)
        yield choice.wanted(key_frame_is_due=False)


def test_every_size_is_shown_in_the_sources_shape():
    assert [(each.width, each.height) for each in FORMATS[:3]] == [
        (1280, 720),
        (960, 544),
        (640, 352),
    ]
    assert all(9 * each.width * each.pixel_aspect == 16 * each.height for each in FORMATS)


@pytest.mark.parametrize(
    "setting",
    [
        {"adapt_size": False},
        {"qp": 40},
        {"congestion": "tfrc"},
        {"slices": "row"},
        {"fmo": "dispersed"},
        {"refresh": "adaptive"},
        {"refresh_count": 5},
        {"one_way_loss": 0.1},
    ],
)
def test_the_size_is_fixed_by(setting):
    assert coded_formats(HD, SenderSettings(**setting)) == [HD]


def test_a_coarse_picture_goes_down_several_steps_at_once():
    assert next(step for step in steps([COARSE] * 30, SOFT) if step) >= 3


def test_a_picture_that_scaling_would_blur_keeps_its_size():
    assert not any(steps([COARSE] * 600, SHARP))


def test_short_dips_change_nothing():
    assert not any(steps(([COARSE] * 8 + [FINE] * 60) * 10, SOFT))


def test_the_full_size_comes_back_even_if_it_adds_nothing_measurable():
    blurred = Detail((0,) * 6, is_screen=False)
    assert [*steps([Coarseness(15, 0.5)] * 150, blurred, start=2)][-1] == 0


def test_text_is_a_screen_and_cameras_and_noise_are_not():
    page = Image.new("L", (320, 240), 255)
    for line in range(16):
        ImageDraw.Draw(page).text((4, 14 * line), f"{line}: total = sum(width * height)", fill=0)
    assert shows_a_screen(np.asarray(page))
    others = [
        natural_pictures(1)[0],
        natural_pictures(1, 640, 272, "bikes")[0],
        *noise_pictures(1, 320, 240),
    ]
    assert not any(shows_a_screen(picture.y) for picture in others)
    assert not shows_a_screen(np.zeros((240, 320), np.uint8))


def test_a_screen_keeps_its_pixels_however_coarse():
    assert not any(steps([COARSE] * 600, Detail(SOFT.scaling_errors, is_screen=True)))

"""A source's own sound, with pictures that are captured on a made-up clock."""

from contextlib import closing
from itertools import islice

import numpy as np
import pytest

from mendcast.media.sound.soundtrack import Soundtrack
from mendcast.media.sources.opening import open_source
from support.clips import clip_path, natural_pictures
from support.sounds import beep_times, write_clapper


@pytest.mark.parametrize(
    ("name", "storing", "reading"),
    [
        ("a.mp4", {}, {}),
        ("a.mp4", {}, {"loop": True, "fps": 60}),
        ("a.ts", {"codec": "mp2"}, {"fps": 10}),
        ("a.mkv", {"sound_delay": 0.7, "options": {"max_interleave_delta": "1"}}, {}),
    ],
)
def test_each_beep_comes_when_its_flash_is_captured(tmp_path, name, storing, reading):
    path, sound, flashes, beeps = (
        write_clapper(tmp_path / name, 1.5, **storing),
        Soundtrack(),
        [],
        [],
    )
    with closing(open_source(str(path), sound=sound, **reading)) as source:
        fps = float(source.format.fps)
        for time, picture in islice(source.timed(), round(3.4 * fps)):
            sound.note_capture(picture, 50 + time)
            flashes += [50 + time] * bool(picture.y.mean() > 200)
            for samples, at in sound.take(50 + time + 1 / fps):
                assert at > 50 + time - 0.05
                beeps += [*beep_times(samples, at)]
    flashes, beeps = (np.extract(np.diff(x, prepend=0) > 0.2, x) for x in (flashes, beeps))
    assert len(flashes) == (7 if "loop" in reading else 3)
    assert beeps == pytest.approx(flashes, abs=0.015)


def test_a_picture_that_is_taken_late_keeps_its_place_unless_the_source_has_paused():
    sound, pictures = Soundtrack(), natural_pictures(4)
    for index, picture in enumerate(pictures):
        sound.mark(picture, index / 10)
    stamps = map(sound.note_capture, pictures, (5.0, 5.18, 5.2, 6.0))
    assert [*stamps] == pytest.approx([5.0, 5.1, 5.2, 6.0])


def test_a_file_with_no_sound_says_so():
    sound = Soundtrack()
    with closing(open_source(str(clip_path("carphone_pristine")), sound=sound)) as source:
        assert next(iter(source)).width == 176
    assert not sound.is_present

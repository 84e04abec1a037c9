"""The window on a virtual X display, looked at through the display's frame buffer."""

import os
import shutil
import sys
import threading
from contextlib import closing
from functools import partial

import av
import pytest

from mendcast.codec.picture import VideoFormat
from mendcast.common.errors import MediaError
from mendcast.media.frames import picture_of
from mendcast.media.sinks.display import display_available
from mendcast.media.sinks.opening import open_sink
from support.commands import free_address, running, wait_for_stats
from support.media import quadrants
from support.servers import needs, press_until, quadrant_area, wait_until, xdotool, xvfb

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="needs X")


@pytest.fixture(autouse=True)
def no_display(monkeypatch):
    monkeypatch.delenv("DISPLAY", raising=False)
    monkeypatch.delenv("WAYLAND_DISPLAY", raising=False)
    display_available.cache_clear()
    yield
    display_available.cache_clear()


@pytest.fixture
def screen(tmp_path, monkeypatch):
    """A function that gives the area of the smallest quadrant on the display."""
    if not shutil.which("Xvfb"):
        pytest.skip("needs Xvfb")
    with xvfb("-screen", "0", "400x300x24", "-fbdir", tmp_path) as display:
        monkeypatch.setenv("DISPLAY", display)
        yield partial(quadrant_area, tmp_path, 400, 300)


def test_no_display_says_what_to_use():
    assert not display_available()
    with pytest.raises(MediaError, match=r"no display.*--output"):
        open_sink(None)


def test_missing_libgl_is_named(tmp_path, monkeypatch):
    (tmp_path / "cv2.py").write_text("raise ImportError('libGL.so.1: cannot open shared object')")
    monkeypatch.setenv("PYTHONPATH", str(tmp_path), prepend=os.pathsep)
    monkeypatch.setenv("DISPLAY", "unused")
    with pytest.raises(MediaError, match=r"libgl1.*--output"):
        open_sink(None)


def quadrant_picture():
    frame = av.VideoFrame.from_ndarray(quadrants(160, 120), "rgb24")
    picture = picture_of(frame.reformat(format="yuv420p", dst_colorspace=1, dst_color_range=2))
    return picture, VideoFormat(160, 120, full_range=True, matrix=1)


def test_the_window_shows_true_colours_with_av_loaded(screen):
    try:
        window = open_sink(None)
    except MediaError as error:
        pytest.skip(str(error))
    with closing(window):
        window.write(*quadrant_picture())
        wait_until(lambda: screen() >= 4000)


@needs("openbox", "xdotool")
@pytest.mark.parametrize("key", ["q", "Escape", "alt+F4"])
def test_closing_is_noticed_while_no_pictures_come(screen, tmp_path, key):
    """Alt+F4 makes the window manager send what its close button sends."""
    ready, closed = tmp_path / "ready", threading.Event()
    with running("--sm-disable", "--startup", f"touch {ready}", program="openbox"):
        wait_until(ready.exists)
        with closing(open_sink(None, on_closed=closed.set)):
            wait_until(lambda: xdotool("getactivewindow", "getwindowname") == "mendcast")
            assert not closed.is_set()
            press_until(key, closed.is_set)


@needs("xdotool")
def test_a_receiver_that_has_no_sender_ends_with_its_window(screen, tmp_path):
    with running("receive", free_address(), "--stats", tmp_path / "stats") as receiver:
        wait_for_stats(tmp_path / "stats")
        press_until("q", lambda: receiver.poll() is not None)
        assert (receiver.returncode, receiver.stderr.read()) == (0, b"")

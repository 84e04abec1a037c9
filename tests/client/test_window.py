"""The window on a virtual X display, looked at through the display's frame buffer."""

import os
import shutil
import subprocess
import sys
import time
from contextlib import closing

import av
import numpy as np
import pytest

from mendcast.client.sinks.display import display_available
from mendcast.client.sinks.opening import open_sink
from mendcast.codec.picture import VideoFormat
from mendcast.common.errors import MediaError
from mendcast.common.frames import picture_of
from support.media import QUADRANTS, quadrants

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
    """A function that gives the RGB of every pixel on the display."""
    if not shutil.which("Xvfb"):
        pytest.skip("needs Xvfb")
    command = ["Xvfb", "-displayfd", "1", "-screen", "0", "400x300x24", "-fbdir", tmp_path]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as server:
        try:
            monkeypatch.setenv("DISPLAY", f":{int(server.stdout.readline())}")
            memory = tmp_path / "Xvfb_screen0"
            yield lambda: np.fromfile(memory, np.uint8)[-400 * 300 * 4 :].reshape(-1, 4)[:, 2::-1]
        finally:
            server.terminate()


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


def test_the_window_shows_true_colours_with_av_loaded(screen):
    frame = av.VideoFrame.from_ndarray(quadrants(160, 120), "rgb24")
    picture = picture_of(frame.reformat(format="yuv420p", dst_colorspace=1, dst_color_range=2))

    def smallest_area():
        pixels = screen().astype(int)
        return min((abs(pixels - rgb).max(1) < 5).sum() for rgb in QUADRANTS.reshape(4, 3))

    try:
        window = open_sink(None)
    except MediaError as error:
        pytest.skip(str(error))
    with closing(window):
        window.write(picture, VideoFormat(160, 120, full_range=True, matrix=1))
        give_up = time.monotonic() + 10
        while smallest_area() < 4000 and time.monotonic() < give_up:
            time.sleep(0.05)
        assert smallest_area() >= 4000

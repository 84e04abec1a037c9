"""OpenCV's and FFmpeg's own V4L2 backends, on a simulated driver."""

import os
import subprocess
import sys
import time
from contextlib import closing
from itertools import islice
from pathlib import Path

import pytest
from PIL import Image

from mendcast.common.errors import MediaError
from mendcast.media.sources import reconnecting
from mendcast.media.sources.camera import devices
from mendcast.media.sources.opening import open_source
from support.commands import MENDCAST, free_address
from support.media import QUADRANTS, corner_colours, quadrants

pytestmark = pytest.mark.skipif(
    not os.path.exists("/usr/include/linux/videodev2.h"), reason="needs Linux and its headers"
)


@pytest.fixture(scope="module")
def driver(tmp_path_factory):
    library = tmp_path_factory.mktemp("driver") / "fake_camera.so"
    code = Path(__file__).parents[2] / "support" / "fake_camera.cpp"
    subprocess.run(["c++", "-std=c++20", "-shared", "-fPIC", code, "-o", library], check=True)
    return library


@pytest.fixture(params=["desktop", "no libGL"])
def camera(request, driver, tmp_path, monkeypatch):
    """Child processes see a camera at this path."""
    if request.param == "no libGL":
        (tmp_path / "cv2.py").write_text("raise ImportError('libGL.so.1: cannot open')")
        monkeypatch.setenv("PYTHONPATH", str(tmp_path), prepend=os.pathsep)
    path = tmp_path / "video2"
    path.symlink_to("/dev/zero")
    Image.fromarray(quadrants(320, 240)).save(tmp_path / "frame.jpg", quality=95)
    monkeypatch.setenv("LD_PRELOAD", str(driver))
    monkeypatch.setenv("FAKE_CAMERA_PATH", str(path))
    monkeypatch.setenv("FAKE_CAMERA_JPEG", str(tmp_path / "frame.jpg"))
    return path


def test_a_slow_reader_gets_the_newest_picture_until_the_plug_is_pulled(camera, caplog):
    with closing(open_source(f"camera:{camera}", (160, 120), reconnect=False)) as source:
        assert "160x120 at 30 fps\n" in caplog.text
        pictures = iter(source)
        before = int(next(pictures).y[0, 0])
        time.sleep(1)
        assert 5 <= (int(next(pictures).y[0, 0]) - before) % 200 < 100
        camera.unlink()
        with pytest.raises(MediaError, match="video2 was unplugged"):
            list(pictures)


def test_a_camera_that_is_plugged_in_again_carries_on(camera, monkeypatch, on_notice):
    notices = []

    def plug_in(text):
        notices.append(text)
        if not camera.exists():
            camera.symlink_to("/dev/zero")

    monkeypatch.setattr(reconnecting, "_RETRY_SECONDS", 0.01)
    with closing(open_source(f"camera:{camera}", (160, 120))) as source:
        on_notice(plug_in)
        camera.unlink()
        assert next(picture for picture in source if len(notices) >= 3).width == 160
    assert notices[::2] == [
        f"camera {camera} was unplugged; reconnecting",
        f"camera {camera} is back",
    ]


def test_mjpeg_is_asked_for_where_raw_video_is_slow(camera, caplog):
    with closing(open_source(f"camera:{camera}", (240, 180))) as source:
        format, picture = source.format, next(iter(source))
    assert "320x240 MJPEG at 30 fps" in caplog.text
    assert (format.fps, picture.width, picture.height) == (30, 240, 180)
    assert abs(corner_colours(picture, format) - QUADRANTS).max() < 6


def test_the_real_frame_rate_is_used(camera, monkeypatch, caplog):
    monkeypatch.setenv("FAKE_CAMERA_DIM", "1")
    with closing(open_source(f"camera:{camera}")) as source:
        assert source.format.fps == 15
        assert len(list(islice(source, 2))) == 2
    assert "at 15 fps (it claims 30" in caplog.text


def test_a_busy_camera_gets_one_line(camera, monkeypatch):
    monkeypatch.setenv("FAKE_CAMERA_BUSY", "1")
    command = [MENDCAST, "send", f"camera:{camera}", free_address()]
    result = subprocess.run(command, capture_output=True, text=True, timeout=60)
    assert (result.returncode, result.stderr.count("\n")) == (1, 1)
    assert "busy" in result.stderr


def test_the_list_leaves_out_nodes_that_are_not_cameras(camera, tmp_path):
    for name, device in (("video10", "zero"), ("video3", "full"), ("video0", "null")):
        (tmp_path / name).symlink_to(f"/dev/{device}")
    script = (
        f"from {devices.__name__} import *\n"
        f"for camera in list_cameras(Path({str(tmp_path)!r})): print(*vars(camera).values())"
    )
    listed = subprocess.check_output([sys.executable, "-c", script], text=True)
    assert listed.splitlines() == [f"{camera} Fake Cam", f"{tmp_path}/video10 Fake Cam"]


def test_cameras_are_counted_by_their_place_in_the_list(monkeypatch):
    found = [devices.Camera(f"/dev/video{number}", "") for number in (0, 2)]
    monkeypatch.setattr(devices, "list_cameras", lambda: found)
    assert devices.find_device("1") == "/dev/video2"
    with pytest.raises(MediaError, match=r"no camera:2.*mendcast cameras"):
        open_source("camera:2")
    found.clear()
    with pytest.raises(MediaError, match="no camera found"):
        open_source("camera")


def test_why_a_device_does_not_open(tmp_path):
    assert "no such device" in devices.why_unusable(str(tmp_path / "video0"))
    assert "not a camera" in devices.why_unusable(os.devnull)

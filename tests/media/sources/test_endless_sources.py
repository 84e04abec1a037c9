"""Files that loop, and streams that reconnect."""

import signal
import subprocess
from contextlib import ExitStack, closing, contextmanager
from http.server import BaseHTTPRequestHandler
from itertools import cycle, groupby, islice
from pathlib import Path

import numpy as np
import pytest

from mendcast.common.errors import BadSetting
from mendcast.media.sources import container, reconnecting
from mendcast.media.sources.opening import open_source
from support.commands import running
from support.media import write_video
from support.servers import free_tcp_port, http_server, needs, wait_for_listener

SYSTEM_PYTHON = "/usr/bin/python3"


@pytest.mark.parametrize(("name", "codec"), [("a.mp4", "libx264"), ("a.y4m", "rawvideo")])
@pytest.mark.parametrize("fps", [25, 30, 10])
def test_every_pass_takes_the_length_of_the_clip(tmp_path, name, codec, fps):
    shades = [np.full((16, 16, 3), 40 * index, np.uint8) for index in range(7)]
    path = write_video(tmp_path / name, shades, codec, rate=25)
    with closing(open_source(path, fps=fps, loop=True)) as source:
        shown = [round((int(p.y[0, 0]) - 16) / 34.35) for p in islice(source, 4 * fps)]
    behind = [(shade - frame * 25 / fps + 3.5) % 7 - 3.5 for frame, shade in enumerate(shown)]
    assert len(shown) == 4 * fps
    assert max(map(abs, behind)) <= (0 if fps == 25 else 1)


def test_a_clip_with_no_frames_does_not_spin(tmp_path):
    (tmp_path / "a.y4m").write_bytes(b"YUV4MPEG2 W16 H16 F30:1\n")
    with closing(open_source(str(tmp_path / "a.y4m"), loop=True)) as source:
        assert list(source) == []


@pytest.mark.parametrize("name", ["-", "camera"])
def test_only_a_file_loops(name):
    with pytest.raises(BadSetting, match="--loop needs a file"):
        open_source(name, loop=True)


@pytest.mark.parametrize("reconnect", [True, False])
def test_a_live_url_that_ends(tmp_path, monkeypatch, caplog, reconnect):
    monkeypatch.setenv("no_proxy", "*")
    monkeypatch.setattr(reconnecting, "_RETRY_SECONDS", 0.01)
    images = np.zeros((48, 64, 3), np.uint8), np.full((24, 32, 3), 255, np.uint8)
    streams = cycle(
        Path(write_video(tmp_path / "a.ts", [image] * 5, "libx264")).read_bytes()
        for image in images
    )

    class Camera(BaseHTTPRequestHandler):
        def do_GET(self):
            self.wfile.write(b"HTTP/1.0 200 OK\r\n\r\n" + next(streams))

    with (
        http_server(Camera) as host,
        closing(open_source(f"http://me:secret@{host}/secret", reconnect=reconnect)) as source,
    ):
        shown = [(picture.width, picture.y[9, 9] > 128) for picture in islice(source, 10)]
    assert shown == [(64, False)] * 5 + [(64, True)] * 5 * reconnect
    said = [f"http://{host} ended its stream; reconnecting", f"http://{host} is back"]
    assert caplog.messages == said * reconnect


@contextmanager
def rtsp_camera(port, width, colour):
    script = Path(__file__).parents[2] / "support" / "rtsp_camera.py"
    with running("-I", script, str(port), str(width), colour, program=SYSTEM_PYTHON) as server:
        wait_for_listener(port)
        yield server


@needs(SYSTEM_PYTHON)
def test_an_rtsp_camera_that_hangs_is_picked_up_again(monkeypatch, on_notice):
    probe = "import gi; gi.require_version('GstRtspServer', '1.0')"
    if subprocess.run([SYSTEM_PYTHON, "-c", probe], capture_output=True).returncode:
        pytest.skip("needs GStreamer's RTSP server")
    monkeypatch.setattr(container, "_RTSP_TIMEOUT", 0.7)
    monkeypatch.setattr(reconnecting, "_RETRY_SECONDS", 0.1)
    port, notices = free_tcp_port(), []
    with (
        rtsp_camera(port, 64, "ff000000") as first,
        closing(open_source(f"rtsp://me:secret@127.0.0.1:{port}/live")) as source,
        ExitStack() as later,
    ):

        def replace_the_camera(text):
            notices.append(text)
            if len(notices) == 1:
                first.kill()
                first.wait()
                later.enter_context(rtsp_camera(port, 128, "ffffffff"))

        on_notice(replace_the_camera)
        shades = groupby(source, lambda picture: (picture.width, int(picture.y[9, 9]) > 128))
        assert next(shades)[0] == (64, False)
        first.send_signal(signal.SIGSTOP)
        assert next(shades)[0] == (64, True)
    name = f"rtsp://127.0.0.1:{port}"
    assert notices[:2] == [f"{name} sent nothing for 0.7 s; reconnecting", f"{name} is back"]

"""Servers that answer and then send no video, and SRT, which the ffmpeg program carries."""

import re
import socketserver
import threading
import time
from contextlib import closing, contextmanager, suppress
from itertools import islice
from pathlib import Path
from types import SimpleNamespace

import pytest

from mendcast.common.errors import MediaError
from mendcast.media.sources import container, watchdog
from mendcast.media.sources.base import Pace
from mendcast.media.sources.opening import open_source
from support.commands import free_address, running
from support.media import QUADRANTS, corner_colours, quadrants, write_video
from support.servers import needs

SDP = b"v=0\r\ns=x\r\nm=video 0 RTP/AVP 96\r\na=rtpmap:96 H264/90000\r\na=control:t\r\n"
STUFFING = b"\x47\x1f\xff\x10" + bytes(184)  # an MPEG-TS packet that carries nothing


@contextmanager
def tcp_server(serve):
    def handle(connection, *_):
        with suppress(OSError):
            serve(connection)

    with socketserver.ThreadingTCPServer(("127.0.0.1", 0), handle) as server:
        server.daemon_threads = True
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        try:
            yield f"127.0.0.1:{server.server_address[1]}"
        finally:
            server.shutdown()


def mute_camera(connection):
    while number := re.search(rb"CSeq: \d+\r\n", request := connection.recv(4096)):
        body = SDP * request.startswith(b"DESCRIBE")
        headers = b"Session: 1\r\nTransport: RTP/AVP/TCP;interleaved=0-1\r\n" + number[0]
        length = b"Content-Length: %d\r\n\r\n" % len(body)
        connection.sendall(b"RTSP/1.0 200 OK\r\n" + headers + length + body)


def stuffing_after(video):
    def serve(connection):
        connection.sendall(b"HTTP/1.0 200 OK\r\n\r\n" + video)
        while True:
            connection.sendall(STUFFING)
            time.sleep(0.01)

    return serve


@pytest.mark.parametrize(
    ("scheme", "serve"), [("rtsp", mute_camera), ("http", stuffing_after(b""))]
)
def test_one_limit_covers_every_step_of_opening(monkeypatch, scheme, serve):
    monkeypatch.setenv("no_proxy", "*")
    monkeypatch.setattr(container, "_TIMEOUT", 0.2)
    with tcp_server(serve) as host, pytest.raises(MediaError, match=r"sent nothing for 0\.2 s"):
        open_source(f"{scheme}://{host}/live")


def test_bytes_that_are_not_video_count_as_silence(tmp_path, monkeypatch):
    monkeypatch.setenv("no_proxy", "*")
    video = Path(write_video(tmp_path / "a.ts", [quadrants()] * 60, "libx264")).read_bytes()
    with (
        tcp_server(stuffing_after(video)) as host,
        closing(open_source(f"http://{host}/live", reconnect=False)) as source,
    ):
        source._silence = source._watchdog.limit = 0.2
        with pytest.raises(MediaError, match=r"sent nothing for 0\.2 s"):
            list(source)


def test_the_limit_runs_from_the_last_video(monkeypatch):
    clock = SimpleNamespace(monotonic=iter([100, 110, 124, 125]).__next__)
    monkeypatch.setattr(watchdog, "time", clock)
    watching = watchdog.Watchdog("camera", 15)
    watching.feed()
    assert watching.time_left() == 1
    with pytest.raises(MediaError, match="camera sent nothing for 15 s"):
        watching.time_left()


@contextmanager
def srt_sender(folder, url):
    clip = write_video(folder / "a.ts", [quadrants()] * 10, "libx264")
    playing = "-v", "fatal", "-nostdin", "-readrate", "4", "-stream_loop", "-1", "-i", clip
    with running(*playing, "-c", "copy", "-f", "mpegts", url, program="ffmpeg"):
        yield


@needs("ffmpeg")
@pytest.mark.parametrize(("ours", "theirs"), [("caller", "listener"), ("listener", "caller")])
def test_srt(tmp_path, ours, theirs):
    url = f"srt://{free_address()}?passphrase=a-long-secret&connect_timeout=30000&mode="
    with srt_sender(tmp_path, url + theirs), closing(open_source(url + ours)) as source:
        pictures = [*islice(source, 5)]
    assert (source.pace, source.format.fps, len(pictures)) == (Pace.REAL_TIME, 25, 5)
    assert abs(corner_colours(pictures[-1], source.format) - QUADRANTS).max() < 8


@needs("ffmpeg")
def test_srt_with_the_wrong_passphrase(tmp_path):
    url = f"srt://{free_address()}?passphrase=a-long-secret"
    with (
        srt_sender(tmp_path, f"{url}&mode=listener"),
        pytest.raises(MediaError, match=r"check .* the passphrase") as caught,
    ):
        open_source(f"{url}-too")
    assert "secret" not in str(caught.value)


def test_srt_needs_ffmpeg(monkeypatch):
    monkeypatch.setenv("PATH", "")
    with pytest.raises(MediaError, match="an srt:// source needs the ffmpeg program"):
        open_source("srt://127.0.0.1:9")

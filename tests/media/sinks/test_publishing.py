"""URL outputs, against nginx and a listening ffmpeg."""

import os
import select
import socket
import subprocess
import time
from contextlib import closing
from itertools import cycle

import numpy as np
import pytest

from mendcast.codec.picture import VideoFormat
from mendcast.common.errors import BadSetting, MediaError
from mendcast.lab.metrics import psnr
from mendcast.media.sinks import publishing, uplink
from mendcast.media.sinks.base import Timing
from mendcast.media.sinks.opening import open_sink
from support.cameras import CODECS, camera_frames, decoded_digests, digests
from support.clips import clip_path, natural_pictures
from support.commands import free_address, lumas, running, wait_for_stats
from support.media import read_frames
from support.servers import NGINX_RTMP, free_tcp_port, needs, nginx, wait_for_listener

FORMAT = VideoFormat(176, 144)
LUMA_BYTES = 176 * 144


def viewer(url, *options):
    """Writes one picture of the stream, and leaves."""
    start = "-v", "fatal", "-nostdin", "-probesize", "32", *options, "-i", url
    end = "-frames:v", "1", "-f", "rawvideo", "-"
    return running(*start, *end, program="ffmpeg", stdout=subprocess.PIPE)


def assert_sees_the_clip(watching):
    luma = np.frombuffer(watching.stdout.read(LUMA_BYTES), np.uint8).reshape(144, 176)
    assert max(psnr(luma, picture.y) for picture in natural_pictures(120)) > 34


def feed(sink, until):
    give_up = time.monotonic() + 30
    for picture in cycle(natural_pictures(30)):
        sink.write(picture, FORMAT)
        if until():
            return
        assert time.monotonic() < give_up
        time.sleep(0.003)


def show(sink, watching):
    feed(sink, until=lambda: select.select([watching.stdout], [], [], 0)[0])
    assert_sees_the_clip(watching)


@needs("ffmpeg", "nginx", NGINX_RTMP)
def test_a_receiver_feeds_nginx_and_a_file_at_once(tmp_path):
    address, port, stats = free_address(), free_tcp_port(), tmp_path / "stats"
    url, recording = f"rtmp://127.0.0.1:{port}/live/key", tmp_path / "out.mkv"
    outputs = "--output", url, "--output", recording
    with (
        nginx(tmp_path, port),
        viewer(url) as watching,
        running("receive", address, *outputs, "--latency", "1s", "--stats", stats) as far,
    ):
        wait_for_stats(stats)
        with running("send", clip_path("carphone_pristine"), address, "--loop", "--qp", "22"):
            assert_sees_the_clip(watching)
        far.terminate()
        assert (far.communicate(timeout=30)[1], far.returncode) == (b"", 0)
    assert psnr(lumas(recording)[0], natural_pictures(1)[0].y) > 36


@needs("ffmpeg", "nginx", NGINX_RTMP)
def test_a_server_that_restarts_is_fed_again(tmp_path, monkeypatch, caplog):
    monkeypatch.setattr(publishing, "_RETRY_SECONDS", 0.1)
    port = free_tcp_port()
    url = f"rtmp://127.0.0.1:{port}/live/secret"
    with closing(open_sink(url)) as sink:
        for _ in range(2):
            with nginx(tmp_path, port), viewer(url) as watching:
                show(sink, watching)
    notices = "\n".join(caplog.messages)
    assert notices.startswith(f"lost rtmp://127.0.0.1:{port}: ")
    assert "secret" not in notices


@needs("ffmpeg")
def test_rtsp():
    port = free_tcp_port()
    url = f"rtsp://127.0.0.1:{port}/live"
    with viewer(url, "-rtsp_flags", "listen") as watching, closing(open_sink(url)) as sink:
        wait_for_listener(port)
        show(sink, watching)


@needs("ffmpeg")
def test_srt_with_a_passphrase():
    address = free_address()
    url = f"srt://{address}?passphrase=a-long-secret"
    with viewer(f"{url}&mode=listener") as watching, closing(open_sink(url)) as sink:
        wait_for_listener(int(address.split(":")[1]), "udp")
        show(sink, watching)


@pytest.mark.parametrize(
    ("url", "listens", "cause"),
    [
        ("rtsp://me:secret@{}/secret", False, "refused"),
        ("rtmp://{}/live/secret", True, "does not respond"),
    ],
)
def test_a_server_that_never_works_is_an_error(monkeypatch, url, listens, cause):
    with socket.socket() as server:
        server.bind(("127.0.0.1", 0))
        if listens:
            server.listen()
            monkeypatch.setattr(uplink, "_STALL_SECONDS", 0.2)
        with (
            closing(open_sink(url.format("{}:{}".format(*server.getsockname())))) as sink,
            pytest.raises(MediaError, match=f"cannot publish to .*{cause}") as caught,
        ):
            feed(sink, until=lambda: False)
    assert "secret" not in str(caught.value)


def test_what_cannot_work_is_refused_at_once(monkeypatch):
    with pytest.raises(BadSetting, match=r"to ftp://media\.test: use rtmp"):
        open_sink("ftp://media.test/secret.mp4")
    monkeypatch.setenv("PATH", os.devnull)
    with pytest.raises(MediaError, match="needs the ffmpeg program"):
        open_sink("srt://media.test:9000")


@needs("ffmpeg")
@pytest.mark.parametrize("codec", CODECS)
def test_a_copied_stream_reaches_a_server_as_it_is(codec, tmp_path):
    port, frames, kept = free_tcp_port(), camera_frames(codec), tmp_path / f"a.{codec}"
    url = f"rtsp://127.0.0.1:{port}/live"
    listening = "-v", "fatal", "-nostdin", "-rtsp_flags", "listen", "-i", url, "-c", "copy", kept
    with running(*listening, program="ffmpeg") as server, closing(open_sink(url)) as sink:
        wait_for_listener(port)
        for at, frame in enumerate(cycle(frames)):
            if (kept.exists() and at % len(frames) == 0) or at > 10_000:
                break
            sink.write_encoded(frame, Timing(at / 30, 1 / 30))
            time.sleep(0.002)
        sink.close()
        server.wait(30)
    assert digests(read_frames(kept))[: len(frames)] == decoded_digests(frames)

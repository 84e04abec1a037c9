"""Against the real FFmpeg and GStreamer, where they are installed."""

import shutil
import subprocess

import numpy as np
import pytest

from mendcast.lab.metrics import psnr
from support.clips import clip_path, natural_pictures
from support.commands import free_address, lumas, running, wait_for_stats

CLIP = str(clip_path("carphone_pristine"))
FRAME_BYTES = 176 * 144 * 3 // 2
RTP_CAPS = "application/x-rtp,media=video,clock-rate=90000,encoding-name=H264,payload=96"


def needs(program):
    return pytest.mark.skipif(not shutil.which(program), reason=f"{program} is not installed")


def best_psnr(luma):
    return max(psnr(luma, picture.y) for picture in natural_pictures(120))


def play_late(tmp_path, player):
    """Joins a stream that has no key frame left, and returns the last of 75 pictures."""
    address, stats, sdp = free_address(), tmp_path / "stats", tmp_path / "stream.sdp"
    clip = tmp_path / "long.y4m"
    frames = (b"FRAME\n" + picture.to_i420() for picture in natural_pictures(120) * 5)
    clip.write_bytes(b"YUV4MPEG2 W176 H144 F30:1\n" + b"".join(frames))
    with running("send", clip, address, "--qp", "22", "--sdp", sdp, "--stats", stats):
        wait_for_stats(stats, lambda row: row["frames"] > 10)
        program, *arguments = player(sdp, address.split(":")[1])
        with running(*arguments, program=program, stdout=subprocess.PIPE) as playing:
            data = playing.stdout.read(75 * FRAME_BYTES)
    assert len(data) == 75 * FRAME_BYTES
    return np.frombuffer(data[-FRAME_BYTES:], np.uint8)[: 176 * 144].reshape(144, 176)


@needs("ffmpeg")
@pytest.mark.parametrize("plain", [False, True], ids=["our sdp", "plain sdp"])
@pytest.mark.slow
def test_ffmpeg_joins_late_and_gets_a_clean_picture(tmp_path, plain):
    def ffmpeg(sdp, port):
        if plain:
            lines = "v=0", "c=IN IP4 127.0.0.1", f"m=video {port} RTP/AVP 96"
            sdp.write_text("\n".join([*lines, "a=rtpmap:96 H264/90000\n"]))
        source = "-protocol_whitelist", "file,udp,rtp", "-localaddr", "127.0.0.1", "-i", sdp
        return "ffmpeg", "-v", "fatal", "-nostdin", *source, "-f", "rawvideo", "-"

    assert best_psnr(play_late(tmp_path, ffmpeg)) > 39


@needs("gst-launch-1.0")
@pytest.mark.slow
def test_gstreamer_joins_late_and_gets_a_clean_picture(tmp_path):
    def gstreamer(_sdp, port):
        source = f"udpsrc address=127.0.0.1 port={port} caps={RTP_CAPS}"
        return f"gst-launch-1.0 -q {source} ! rtph264depay ! avdec_h264 ! fdsink".split()

    assert best_psnr(play_late(tmp_path, gstreamer)) > 39


def receive_from(tmp_path, sender):
    address, stats, output = free_address(), tmp_path / "stats", tmp_path / "out.y4m"
    with running(
        "receive", address, "--latency", "1s", "--output", output, "--stats", stats
    ) as far:
        wait_for_stats(stats)
        subprocess.run(sender(*address.split(":")), check=True, capture_output=True)
        wait_for_stats(stats, lambda row: row["exact_frames"] >= 25)
        far.terminate()
        notices = far.communicate(timeout=30)[1].decode()
    return lumas(output), notices


@needs("ffmpeg")
@pytest.mark.parametrize("profile", ["baseline", "high"])
def test_we_play_what_ffmpeg_sends(tmp_path, profile):
    def ffmpeg(host, port):
        encoder = f"-frames:v 30 -c:v libx264 -profile:v {profile} -qp 18 -f rtp".split()
        return ["ffmpeg", "-nostdin", "-re", "-i", CLIP, *encoder, f"rtp://{host}:{port}"]

    shown, notices = receive_from(tmp_path, ffmpeg)
    assert (
        min(psnr(luma, p.y) for luma, p in zip(shown[:25], natural_pictures(25), strict=True)) > 39
    )
    assert ("FFmpeg" in notices) == (profile == "high")


@needs("gst-launch-1.0")
def test_we_play_what_gstreamer_sends(tmp_path):
    def gstreamer(host, port):
        y4m = tmp_path / "in.y4m"
        frames = (b"FRAME\n" + picture.to_i420() for picture in natural_pictures(30))
        y4m.write_bytes(b"YUV4MPEG2 W176 H144 F30:1 C420\n" + b"".join(frames))
        return (
            f"gst-launch-1.0 filesrc location={y4m} ! y4mdec "
            "! x264enc tune=zerolatency pass=quant quantizer=18 "
            "! video/x-h264,profile=constrained-baseline "
            f"! rtph264pay mtu=600 aggregate-mode=zero-latency ! udpsink host={host} port={port}"
        ).split()

    shown, _ = receive_from(tmp_path, gstreamer)
    assert (
        min(psnr(luma, p.y) for luma, p in zip(shown[:25], natural_pictures(25), strict=True)) > 39
    )

"""--audio, as a user runs it."""

import socket

import numpy as np
import pytest

from mendcast.cli import main
from mendcast.common.rtp.rtcp import Compound, is_rtcp
from support.clips import clip_path
from support.commands import free_address, running, wait_for_stats
from support.servers import needs, wait_until
from support.sounds import beep_times, pitch_of, played, write_clapper


def test_a_files_sound_is_recorded_at_the_other_end(tmp_path):
    address, stats, recording = free_address(), tmp_path / "stats", tmp_path / "out.mp4"
    source = write_clapper(tmp_path / "in.mp4", 1.2)
    with running("receive", address, "--once", "--output", recording, "--stats", stats) as receiver:
        wait_for_stats(stats)
        assert main(["send", str(source), address, "--audio"]) == 0
        assert (receiver.wait(30), receiver.stderr.read()) == (0, b"")
    _, samples, _ = played(recording)
    assert pitch_of(samples) == pytest.approx(300, abs=3)
    assert len(beep_times(samples)) >= 2


@needs("ffmpeg")
def test_ffmpeg_plays_the_described_sound_and_the_video_port_has_only_video(tmp_path):
    source, sdp = write_clapper(tmp_path / "in.mp4", 1), tmp_path / "stream.sdp"
    with socket.socket(type=socket.SOCK_DGRAM) as video:
        video.bind(("127.0.0.1", 0))
        video.settimeout(30)
        target = f"127.0.0.1:{video.getsockname()[1]}"
        with running("send", source, target, "--audio", "--loop", "--sdp", sdp):
            wait_until(lambda: sdp.exists() and sdp.read_text())
            head, _video, sound = sdp.read_text().split("m=")
            sdp.write_text(f"{head}m={sound}")  # the test holds the video's port
            start = "-v", "error", "-nostdin", "-protocol_whitelist", "file,udp,rtp", "-i", sdp
            with running(
                *start, "-t", "0.5", "-f", "f32le", "-", program="ffmpeg", stdout=-1
            ) as ff:
                heard = np.frombuffer(ff.stdout.read(), np.float32).reshape(-1, 2)
            datagrams = [video.recv(2000) for _ in range(40)]
    assert pitch_of(heard) == pytest.approx(300, abs=5)
    assert {data[1] & 0x7F for data in datagrams if not is_rtcp(data)} == {96}
    assert len({Compound.parse(data).ssrc for data in datagrams if is_rtcp(data)}) == 1


def test_a_source_with_no_sound_costs_one_line():
    with running("send", clip_path("carphone_pristine"), free_address(), "--audio") as sender:
        assert sender.stderr.readline().startswith(b"mendcast: the source has no sound; the video")
        assert sender.poll() is None


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("send scene 127.0.0.1:9 --audio USB microphone", "one device"),
        ("receive 127.0.0.1:0 --audio --mute", "not both"),
    ],
)
def test_bad_flags_are_named(arguments, words, capfd):
    assert main(arguments.split()) != 0
    assert words in capfd.readouterr().err

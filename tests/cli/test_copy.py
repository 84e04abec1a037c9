"""`send --copy` and the outputs that are not coded again, with FFmpeg at the other ends."""

import subprocess

import pytest

from mendcast.cli import main
from support.cameras import NO_B_FRAMES, byte_stream, camera_frames, decoded_digests, digests
from support.commands import free_address, running, wait_for_stats
from support.media import read_frames
from support.servers import needs, wait_for_listener


def receiving(address, folder, *names):
    outputs = (word for name in names for word in ("--output", folder / name))
    return running("receive", address, *outputs, "--once", "--stats", folder / "stats")


def test_a_pipe_reaches_every_kind_of_file_as_it_was(tmp_path):
    frames, address, names = camera_frames("h264"), free_address(), ("a.h264", "a.mp4", "a.yuv")
    with receiving(address, tmp_path, *names) as far:
        wait_for_stats(tmp_path / "stats")
        with running("send", "-", address, "--copy", stdin=subprocess.PIPE) as near:
            near.communicate(byte_stream(frames), 30)
        assert (near.returncode, far.wait(30)) == (0, 0)
    assert (tmp_path / "a.h264").read_bytes() == byte_stream(frames)
    assert digests(read_frames(tmp_path / "a.mp4")) == decoded_digests(frames)
    assert (tmp_path / "a.yuv").stat().st_size > 0


@needs("ffmpeg")
def test_h265_from_ffmpeg_s_rtp_to_ffmpeg_by_our_description(tmp_path):
    frames, local, far = camera_frames("h265", NO_B_FRAMES), free_address(), free_address()
    (clip := tmp_path / "a.h265").write_bytes(byte_stream(frames) * 40)
    camera = (
        "-v",
        "fatal",
        "-re",
        "-i",
        clip,
        "-c",
        "copy",
        "-f",
        "rtp",
        f"rtp://{local}?pkt_size=300",
    )
    player = "-v fatal -protocol_whitelist pipe,udp,rtp -probesize 32 -f sdp -i pipe:0 -frames:v 20"
    flags = "--copy", "--mtu", "300", "--sdp", "-"
    with running("send", f"rtp://{local}", far, *flags, stdout=subprocess.PIPE) as near:
        wait_for_listener(int(local.split(":")[1]), "udp")
        with running(*camera, program="ffmpeg", stdout=subprocess.DEVNULL):
            description = near.stdout.read1()
            command = ["ffmpeg", *player.split(), "-vsync", "passthrough", tmp_path / "out.y4m"]
            subprocess.run(command, input=description, check=True, timeout=60)
    assert b"H265/90000" in description
    assert digests(read_frames(tmp_path / "out.y4m"))[-1] in decoded_digests(frames)


@pytest.mark.parametrize(
    "flags", ["--size 64x48", "--fps 10", "--qp 30", "--keyint 9", "--fixed-size", "--fec unequal"]
)
def test_a_flag_for_our_encoder_is_refused_in_one_line(flags, capsys):
    assert main(["send", "clip.mp4", free_address(), "--copy", *flags.split()]) == 2
    (line,) = capsys.readouterr().err.splitlines()
    assert "--copy" in line
    assert flags.split()[0] in line

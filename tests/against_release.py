"""Release 0.1.0 at one end of a lossy link, and today's code at the other: `make test-release`."""

import asyncio
import json
import subprocess
from contextlib import closing
from pathlib import Path

import numpy as np
import pytest

from mendcast.api import BlockingReceiver, BlockingSender
from mendcast.common.net.address import Address
from mendcast.lab.metrics import psnr
from mendcast.netem.relay import Relay
from mendcast.netem.settings import LinkSettings
from support.cameras import byte_stream, camera_frames, decoded_digests, digests
from support.clips import natural_pictures
from support.commands import MENDCAST, free_address, lumas, running, wait_for_stats
from support.media import read_frames
from support.udp import ANY_PORT

RELEASE = Path(__file__).parents[1] / "build" / "release"
PROGRAMS = {"release": RELEASE / "bin" / "mendcast", "today": MENDCAST}
LINK = LinkSettings(loss=0.1, delay=0.02, seed=1)
KEY = "--key", "correct horse"


def test_the_release_runs_its_own_code():
    script = "import mendcast.cli as a, mendcast.codec._core as b; print(a.__file__, b.__file__)"
    found = subprocess.check_output([RELEASE / "bin" / "python", "-Pc", script], text=True)
    assert found.count(str(RELEASE)) == 2


def play(sender, receiver, key, flags, listen, target, folder):
    """Small, slow pictures and a long latency leave a busy machine time for every repair."""
    stats = folder / "stats"
    far = "--output", folder / "out.y4m", "--once", "--latency", "3s", "--stats", stats, *key
    near = folder / "in.y4m", target, "--max-bitrate", "600k", *key, *flags
    with running("receive", listen, *far, program=PROGRAMS[receiver]) as receiving:
        wait_for_stats(stats)
        with running("send", *near, program=PROGRAMS[sender]) as sending:
            for process in (sending, receiving):
                assert process.wait(90) == 0, process.stderr.read()
    return json.loads(stats.read_text().splitlines()[-1])


@pytest.mark.parametrize(
    ("key", "flags"),
    [((), ()), (KEY, ()), (KEY, ("--one-way", "20%"))],
    ids=["clear", "key", "key, one way"],
)
@pytest.mark.parametrize(("sender", "receiver"), [("release", "today"), ("today", "release")])
async def test_lost_packets_are_repaired(sender, receiver, key, flags, tmp_path):
    pictures = natural_pictures(120)[::2]
    frames = (b"FRAME\n" + picture.to_i420() for picture in pictures)
    (tmp_path / "in.y4m").write_bytes(b"YUV4MPEG2 W176 H144 F10:1\n" + b"".join(frames))
    listen = free_address()
    target = Address("127.0.0.1", int(listen.partition(":")[2]))
    with closing(await Relay.start(ANY_PORT, target, LINK)) as relay:
        ends = sender, receiver, key, flags, listen, str(relay.address)
        counts = await asyncio.to_thread(play, *ends, tmp_path)

    shown = lumas(tmp_path / "out.y4m")
    likeness = np.array([[psnr(picture.y, luma) for picture in pictures] for luma in shown])
    recognised = likeness.argmax(axis=1)[likeness.max(axis=1) > 35]
    assert list(recognised) == sorted(recognised)
    assert len(set(recognised)) >= 0.7 * len(pictures)
    assert counts["exact_frames"] >= 0.7 * len(pictures)
    # One packet in ten is lost, so without repair hardly a frame would be exact.
    assert counts["lost_packets"] >= 5
    assert counts["rebuilt_packets"] + counts["resent_packets"] >= 0.8 * counts["lost_packets"]


@pytest.mark.parametrize("key", [(), KEY], ids=["clear", "key"])
def test_a_bonded_sender_uses_one_path_and_says_why(key, tmp_path):
    listen, heard, sent = free_address(), tmp_path / "heard", tmp_path / "sent"
    far = "--output", tmp_path / "out.y4m", "--latency", "1s", "--stats", heard, *key
    near = "scene", listen, "--size", "176x144", "--stats", sent, *key
    with running("receive", listen, *far, program=PROGRAMS["release"]):
        wait_for_stats(heard)
        with running("send", *near, "--via", "127.0.0.1", "--via", "127.0.0.2") as sending:
            wait_for_stats(heard, lambda row: row["exact_frames"] > 90)
            sending.terminate()
            said = sending.communicate(timeout=30)[1].decode().splitlines()
    assert [line for line in said if "bond" in line] == [
        "mendcast: the receiver's mendcast is too old to bond links: using one at a time"
    ]
    paths = json.loads(sent.read_text().splitlines()[-1])["paths"]
    less, more = sorted(path["sent_bytes"] for path in paths)
    assert less < 0.05 * more


def test_a_viewer_that_dials_the_release_says_what_it_lacks(tmp_path):
    address, heard = free_address(), tmp_path / "heard"
    output = "--output", tmp_path / "out.y4m", "--overwrite"
    with running("receive", address, *output, "--stats", heard, program=PROGRAMS["release"]) as old:
        wait_for_stats(heard)
        with running("receive", "--connect", address, *output) as viewer:
            assert b"send --listen`, which 0.1.0 lacks" in viewer.stderr.readline()
        assert old.poll() is None


@pytest.mark.parametrize("key", [(), KEY], ids=["clear", "key"])
@pytest.mark.parametrize(("sender", "receiver"), [("release", "today"), ("today", "release")])
def test_a_tunnel_says_what_is_missing_and_the_video_flows(sender, receiver, key, tmp_path):
    listen, stats = free_address(), tmp_path / "stats"
    flags = {"release": key, "today": (*key, "--data-listen", free_address())}
    far = "--output", tmp_path / "out.y4m", "--latency", "1s", "--stats", stats, *flags[receiver]
    near = "scene", listen, "--size", "176x144", *flags[sender]
    with (
        running("receive", listen, *far, program=PROGRAMS[receiver]) as receiving,
        running("send", *near, program=PROGRAMS[sender]) as sending,
    ):
        wait_for_stats(stats, lambda row: row["exact_frames"] > 60)
        today = sending if sender == "today" else receiving
        today.terminate()
        said = today.communicate(timeout=30)[1].decode()
    assert said.count("the other end's mendcast is too old for data: only video flows") == 1


def test_the_release_plays_a_program_that_gives_metadata(tmp_path, caplog):
    listen, stats = free_address(), tmp_path / "stats"
    far = "--output", tmp_path / "out.y4m", "--latency", "1s", "--once", "--stats", stats
    with running("receive", listen, *far, program=PROGRAMS["release"]) as receiving:
        wait_for_stats(stats)
        with BlockingSender(listen, fps=10) as sender:
            for picture in natural_pictures(20):
                sender.send(picture.y, capture_time=1e9, metadata=bytes(1024))
        assert receiving.wait(30) == 0
    assert (
        json.loads(stats.read_text().splitlines()[-1])["exact_frames"] == sender.statistics.frames
    )
    assert caplog.text.count("too old for capture times and metadata") == 1


def test_frames_from_the_release_have_an_age_and_no_capture_time():
    with BlockingReceiver("127.0.0.1:0") as receiver:
        near = "scene", f"127.0.0.1:{receiver.port}", "--size", "176x144"
        with running("send", *near, program=PROGRAMS["release"]):
            frame = receiver.read(60)
            assert (frame.capture_time, frame.metadata) == (None, None)
            assert 0 < frame.age < 30


@pytest.mark.parametrize(("codec", "said"), [("h264", "for --copy"), ("h265", "coded again")])
def test_the_release_plays_a_copied_stream_or_one_that_is_coded_for_it(codec, said, tmp_path):
    listen, stats, clip = free_address(), tmp_path / "stats", tmp_path / f"a.{codec}"
    clip.write_bytes(byte_stream(frames := camera_frames(codec)))
    far = "--output", tmp_path / "out.y4m", "--latency", "1s", "--once", "--stats", stats
    with running("receive", listen, *far, program=PROGRAMS["release"]) as receiving:
        wait_for_stats(stats)
        with running("send", clip, listen, "--copy") as sending:
            (line,) = sending.communicate(timeout=60)[1].decode().splitlines()
        assert (sending.returncode, receiving.wait(30)) == (0, 0)
    assert "too old" in line
    assert said in line
    shown = read_frames(tmp_path / "out.y4m")
    assert len(shown) >= 40
    assert codec == "h265" or set(digests(shown)) <= set(decoded_digests(frames))

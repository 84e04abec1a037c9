"""Microphones and speakers, against a real sound server with null sinks."""

import asyncio
import subprocess
import time
from contextlib import closing

import numpy as np
import pytest

from mendcast.media.sound import devices
from mendcast.media.sound.devices import Microphone, Speaker
from support.commands import running
from support.servers import needs, wait_until
from support.sounds import pitch_of, sound_server, tone

FLOATS = "--raw", "--format=float32le", "--rate=48000", "--latency-msec=20"

pytestmark = needs("pulseaudio", "pacat")


@pytest.fixture
def server(tmp_path, monkeypatch):
    with sound_server(tmp_path) as address:
        monkeypatch.setenv("PULSE_SERVER", address)
        yield


@pytest.fixture
def notices(on_notice):
    on_notice((lines := []).append)
    return lines


async def test_a_microphone_hears_what_another_program_plays(server, tmp_path):
    (path := tmp_path / "tone").write_bytes(tone(30, 700).tobytes())
    with (
        running(*FLOATS, "--device=hall", path, program="pacat"),
        closing(Microphone("hall.monitor")) as microphone,
    ):
        blocks = []
        async with asyncio.timeout(30):
            async for samples, at in microphone:
                blocks += [samples] * bool(samples.any())
                if len(blocks) == 20:
                    assert at < time.monotonic() < at + 30
                    break
    assert pitch_of(np.concatenate(blocks)) == pytest.approx(700, abs=10)


def test_another_program_hears_what_a_speaker_plays(server):
    listening = "--record", "--device=room.monitor", *FLOATS
    with (
        running(*listening, program="pacat", stdout=subprocess.PIPE) as listener,
        closing(Speaker("", latency=0.15)) as speaker,
    ):
        blocks = []
        for index in range(1500):
            speaker.put(tone(0.02, 500), index * 0.02)
            block = np.frombuffer(listener.stdout.read(8 * 960), np.float32).reshape(-1, 2)
            blocks += [block] * bool(block.std() > 0.3)
            if len(blocks) == 10:
                break
    assert pitch_of(np.concatenate(blocks)) == pytest.approx(500, abs=50)


def test_a_wrong_name_lists_the_right_ones(server, notices):
    with closing(Microphone("kitchen")):
        wait_until(lambda: notices)
    assert "none is called 'kitchen'; there are: 0 'Monitor of" in notices[0]


def test_a_missing_device_costs_one_line_and_is_taken_up_when_it_comes(
    tmp_path, monkeypatch, notices, capfd
):
    monkeypatch.setattr(devices, "_FIRST_RETRY", 0.05)
    monkeypatch.setenv("PULSE_SERVER", f"unix:{tmp_path / 'socket'}")
    with closing(Microphone("room.monitor")):
        wait_until(lambda: notices)
        with sound_server(tmp_path):
            wait_until(lambda: len(notices) > 1)
    assert notices[0].startswith("no microphone: ")
    assert notices[1] == "the microphone works now"
    assert capfd.readouterr().err == ""

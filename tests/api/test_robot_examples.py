"""The examples for a robot, run as programs."""

import runpy
import struct
import sys
from contextlib import suppress
from pathlib import Path

import cv2
import numpy as np
import pytest

from mendcast.api import BlockingReceiver, BlockingSender
from support.commands import free_address, running
from support.servers import needs, press_until, xvfb

EXAMPLES = Path(__file__).parents[2] / "examples"
WAIT = 60


class Webcam:
    def __init__(self, _):
        self.images = [np.full((48, 64, 3), (200, 120, 40), np.uint8)] * 3

    def get(self, _):
        return 0.0  # as some drivers do

    def read(self):
        return (True, self.images.pop()) if self.images else (False, None)


def test_the_webcam_loop_sends_true_colours_in_ten_lines(monkeypatch):
    example = EXAMPLES / "webcam.py"
    assert len([*filter(None, example.read_text().splitlines())]) <= 10
    with BlockingReceiver("127.0.0.1:0", latency=5) as receiver:
        monkeypatch.setattr(cv2, "VideoCapture", Webcam)
        monkeypatch.setattr(sys, "argv", ["", f"127.0.0.1:{receiver.port}"])
        runpy.run_path(str(example))
        assert np.allclose(receiver.read(WAIT).to_ndarray()[24, 32], (40, 120, 200), atol=6)


def test_the_rover_drives_as_it_is_told():
    with (
        BlockingReceiver("127.0.0.1:0", latency=5) as receiver,
        running(EXAMPLES / "rover.py", f"127.0.0.1:{receiver.port}", program=sys.executable),
    ):
        pose = 240, 160, 0
        while pose == (240, 160, 0):
            receiver.send_message(b"\1\0")
            if metadata := receiver.read(WAIT).metadata:
                pose = struct.unpack("!fff", metadata)
    assert pose[0] > 240
    assert pose[1:] == (160, 0)


@pytest.mark.skipif(sys.platform != "linux", reason="needs X")
@needs("Xvfb", "xdotool")
def test_a_key_press_becomes_a_command(monkeypatch):
    listen, commands = free_address(), set()
    with xvfb("-screen", "0", "600x400x24") as display, BlockingSender(listen) as rover:
        monkeypatch.setenv("DISPLAY", display)

        def turns_left():
            rover.send(np.zeros((48, 64), np.uint8), metadata=bytes(12))
            with suppress(TimeoutError):
                while True:
                    commands.add(rover.receive_message(timeout=0))
            return b"\1\xff" in commands

        with running(EXAMPLES / "steer.py", listen, program=sys.executable) as steer:
            press_until("a", turns_left)
            press_until("q", lambda: steer.poll() is not None)
            assert steer.returncode == 0, steer.stderr.read()

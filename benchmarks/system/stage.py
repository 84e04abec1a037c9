"""Feeds a live system in real time and notes only what comes out, and when."""

import pickle
import shlex
import socket
import subprocess
import sys
import threading
import time
from collections.abc import Sequence
from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path
from typing import IO

import numpy as np

from mendcast.codec.picture import Plane, VideoFormat
from mendcast.lab.clips import Clip
from mendcast.netem.model import LinkSettings

Screen = tuple[float, Plane]
START_UP = 3.0  # seconds for the programs to load
_PIPES = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}


@dataclass(frozen=True)
class Entry:
    """Command lines. The sender reads pictures and the receiver writes them.

    One program may do both. Such a one, and each helper, first writes a line when it is ready.
    """

    ports: tuple[int, int]  # where the link listens, and where it delivers
    sender: Sequence[str]
    receiver: Sequence[str] | None = None
    helpers: Sequence[Sequence[str]] = ()
    y4m: bool = False  # or bare I420


@dataclass(frozen=True)
class Showing:
    captures: list[float]
    screens: list[Screen]


def free_port() -> int:
    with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def script(name: str) -> list[str]:
    return [sys.executable, str(Path(__file__).with_name(f"{name}.py"))]


def start(closing: ExitStack, command: Sequence[str], **pipes: int) -> subprocess.Popen[bytes]:
    process = subprocess.Popen(command, stderr=subprocess.DEVNULL, bufsize=0, **pipes)
    closing.callback(process.wait)
    closing.callback(process.terminate)
    return process


def feed(pipe: IO[bytes], clip: Clip, y4m: bool) -> list[float]:
    format, captures = clip.format, []
    if y4m:
        pipe.write(f"YUV4MPEG2 W{format.width} H{format.height} F{format.fps}:1\n".encode())
    begin = time.monotonic() + 0.1
    for index, picture in enumerate(clip.pictures):
        data = b"FRAME\n" * y4m + picture.to_i420()
        captures.append(begin + index / float(format.fps))
        time.sleep(max(0.0, captures[-1] - time.monotonic()))
        pipe.write(data)
    return captures


def watch(pipe: IO[bytes], format: VideoFormat, y4m: bool, screens: list[Screen]) -> None:
    size, marker = format.width * format.height, len(b"FRAME\n") * y4m
    with open(pipe.fileno(), "rb", closefd=False) as stream:
        if y4m:
            stream.readline()
        while len(data := stream.read(marker + size * 3 // 2)) > size:
            luma = np.frombuffer(data, np.uint8, size, marker).reshape(format.height, -1)
            screens.append((time.monotonic(), luma))


def _await_line(process: subprocess.Popen[bytes]) -> None:
    if not process.stdout.readline():
        raise SystemExit(f"it ended before it was ready: {shlex.join(process.args)}")


def perform(entry: Entry, link: LinkSettings, clip: Clip) -> Showing:
    """The link is perfect but for its delay until the first frame, so that all meet it alike."""
    screens: list[Screen] = []
    with ExitStack() as closing:
        lines = [*script("wire"), *map(str, entry.ports)], *entry.helpers
        wire, *helpers = (start(closing, line, **_PIPES) for line in lines)
        pickle.dump(link, wire.stdin)
        for process in wire, *helpers:
            _await_line(process)
        far = entry.receiver and start(closing, entry.receiver, stdout=subprocess.PIPE)
        near = start(closing, entry.sender, **_PIPES)
        if not far:
            _await_line(near)
        arguments = (far or near).stdout, clip.format, entry.y4m, screens
        threading.Thread(target=watch, args=arguments, daemon=True).start()
        time.sleep(START_UP / 2 if far else 0)
        try:
            wire.stdin.write(b"\n")
            captures = feed(near.stdin, clip, entry.y4m)
        except BrokenPipeError:
            raise SystemExit(f"it or its link ended early: {shlex.join(entry.sender)}") from None
        time.sleep(0.3)
        if far and far.poll() is not None:
            raise SystemExit(f"it ended early: {shlex.join(entry.receiver)}")
        return Showing(captures, [*screens])

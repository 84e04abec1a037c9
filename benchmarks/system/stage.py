"""Feeds a live system in real time and judges only what comes out, and when."""

import socket
import subprocess
import threading
import time
from collections.abc import Sequence
from contextlib import ExitStack
from dataclasses import dataclass
from itertools import pairwise
from typing import IO

import numpy as np

from mendcast.codec.picture import Plane, VideoFormat
from mendcast.lab.clips import Clip
from mendcast.lab.metrics import psnr
from mendcast.lab.score import FREEZE

Screen = tuple[float, Plane]
START_UP = 3.0  # seconds for the programs to load


@dataclass(frozen=True)
class Entry:
    """Command lines. The sender reads pictures and the receiver writes them; one may do both."""

    sender: Sequence[str]
    receiver: Sequence[str] | None = None
    link: Sequence[str] | None = None
    y4m: bool = False  # or bare I420


@dataclass(frozen=True)
class Showing:
    captures: list[float]
    screens: list[Screen]


def free_port() -> int:
    with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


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


def perform(entry: Entry, clip: Clip) -> Showing:
    screens: list[Screen] = []
    with ExitStack() as closing:
        if entry.link:
            start(closing, entry.link)
        far = entry.receiver and start(closing, entry.receiver, stdout=subprocess.PIPE)
        time.sleep(START_UP / 2)
        near = start(closing, entry.sender, stdin=subprocess.PIPE, stdout=subprocess.PIPE)
        arguments = (far or near).stdout, clip.format, entry.y4m, screens
        threading.Thread(target=watch, args=arguments, daemon=True).start()
        time.sleep(START_UP / 2)
        captures = feed(near.stdin, clip, entry.y4m)
        time.sleep(0.5)
    return Showing(captures, screens)


def judge(showing: Showing, clip: Clip, latency: float, skip_seconds: float) -> dict[str, float]:
    """A frame earns the PSNR of the best picture on screen from its capture to its deadline."""
    first = round(skip_seconds * clip.format.fps)
    grey = np.full_like(clip.pictures[0].y, 128)
    times, lumas = zip(*[(-np.inf, grey), *showing.screens], strict=True)
    marks = []
    for captured, picture in zip(showing.captures[first:], clip.pictures[first:], strict=True):
        since, until = np.searchsorted(times, [captured, captured + latency])
        marks.append(max(psnr(picture.y, luma) for luma in lumas[since - 1 : until]))
    begin, end = showing.captures[first], showing.captures[-1]
    moves = [b[0] for a, b in pairwise(showing.screens) if not np.array_equal(a[1], b[1])]
    stills = np.diff([begin, *(moment for moment in moves if begin < moment < end), end])
    frozen = stills[stills > FREEZE + 1 / clip.format.fps].sum() / (end - begin)
    return {"psnr": np.mean(marks), "p5": np.percentile(marks, 5), "frozen": frozen}

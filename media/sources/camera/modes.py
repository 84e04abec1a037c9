"""Opens a camera in the mode that comes closest to a wish. Only the grabber loads this."""

import os
import time
from dataclasses import dataclass
from itertools import pairwise
from statistics import fmean

from .messages import SAME_RATE
from .opencv import cv2

_MJPEG = cv2.VideoWriter.fourcc(*"MJPG")
_WARM_UP_FRAMES, _FEWEST_FRAMES, _MOST_FRAMES = 2, 5, 16
_MEASURING_SECONDS = 0.5
_COMMON_RATES = 5, 7.5, 10, 12.5, 15, 20, 24, 25, 30, 50, 60


@dataclass(frozen=True)
class Wish:
    size: tuple[int, int] | None
    fps: float


@dataclass(frozen=True)
class Mode:
    size: tuple[int, int]
    fps: float  # measured
    claimed_fps: float
    mjpeg: bool

    def merit(self, wish: Wish) -> tuple[float, float]:
        """1 for a size that needs no enlarging, and 1 for a rate that needs no repeats."""
        width, height = wish.size or self.size
        rate = self.fps / wish.fps
        return (
            min(1, self.size[0] / width, self.size[1] / height),
            1 if rate > 1 - SAME_RATE else rate,
        )


def open_best(device: str, wish: Wish) -> tuple[cv2.VideoCapture, Mode] | None:
    """Raw video is sharper and needs no decoding, but USB 2 carries 720p of it at only 10 fps."""
    capture = _open(device, wish, mjpeg=False)
    raw = _measure(capture)
    if raw and (raw.mjpeg or raw.merit(wish) == (1, 1) or os.path.isfile(device)):
        return capture, raw
    capture.release()
    capture = _open(device, wish, mjpeg=True)
    packed = _measure(capture)
    if packed and (raw is None or packed.merit(wish) >= raw.merit(wish)):
        return capture, packed
    capture.release()
    return (_open(device, wish, mjpeg=False), raw) if raw else None


def _open(device: str, wish: Wish, mjpeg: bool) -> cv2.VideoCapture:
    if os.path.isfile(device):
        return cv2.VideoCapture(device, cv2.CAP_FFMPEG)
    if device.isdecimal():
        capture = cv2.VideoCapture(int(device))
    else:
        capture = cv2.VideoCapture(device, cv2.CAP_V4L2)
    if mjpeg:
        capture.set(cv2.CAP_PROP_FOURCC, _MJPEG)
    if wish.size:
        capture.set(cv2.CAP_PROP_FRAME_WIDTH, wish.size[0])
        capture.set(cv2.CAP_PROP_FRAME_HEIGHT, wish.size[1])
    if mjpeg:  # again, as a camera may have it only at some sizes
        capture.set(cv2.CAP_PROP_FOURCC, _MJPEG)
    capture.set(cv2.CAP_PROP_FPS, max(1, round(wish.fps)))
    return capture


def _measure(capture: cv2.VideoCapture) -> Mode | None:
    """A camera's word is not enough: in dim light, many give half of the rate that they claim."""
    if not all(capture.grab() for _ in range(_WARM_UP_FRAMES)):
        return None
    arrivals: list[float] = []
    stamps: list[float] = []
    end = time.monotonic() + _MEASURING_SECONDS
    while len(stamps) < (_MOST_FRAMES if time.monotonic() < end else _FEWEST_FRAMES):
        if not capture.grab():
            return None
        arrivals.append(time.monotonic())
        stamps.append(capture.get(cv2.CAP_PROP_POS_MSEC) / 1000)
    decoded, image = capture.retrieve()
    if not decoded:
        return None
    stamped = all(earlier < later for earlier, later in pairwise(stamps))
    claimed = capture.get(cv2.CAP_PROP_FPS)
    return Mode(
        (image.shape[1] & ~1, image.shape[0] & ~1),
        _frame_rate(stamps if stamped else arrivals, claimed),
        claimed,
        capture.get(cv2.CAP_PROP_FOURCC) == _MJPEG,
    )


def _frame_rate(times: list[float], claimed: float) -> float:
    steps = sorted(later - earlier for earlier, later in pairwise(times))
    outliers = len(steps) // 4
    rate = 1 / max(fmean(steps[outliers : len(steps) - outliers]), 1e-3)
    nearest = min(_COMMON_RATES, key=lambda common: abs(common - rate))
    likely = (known for known in (claimed, nearest) if abs(known / rate - 1) < SAME_RATE)
    return next(likely, max(1, round(rate)))

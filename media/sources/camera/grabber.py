"""The program behind a camera: writes its mode, then its pictures, to standard output.

It is a process of its own because OpenCV's read cannot be interrupted, its JPEG decoder prints
over the status line, and macOS grants a camera only to a main thread.
Arguments: DEVICE FPS [WIDTH HEIGHT]. With none, it prints how many cameras open.
"""

import os
import sys
import time
from collections.abc import Iterator
from itertools import count

from .messages import GRABBED_AT, MODE
from .modes import Mode, Wish, open_best
from .opencv import cv2

_DRIVER_BUFFERS = 4
_MOST_BAD_FRAMES = 30


def _serve(device: str, wish: Wish) -> None:
    if (opened := open_best(device, wish)) is None:
        return
    capture, mode = opened
    grabs = _played if os.path.isfile(device) else _newest
    with open(1, "wb", closefd=False) as pipe:
        pipe.write(MODE.pack(*mode.size, mode.fps, mode.claimed_fps, mode.mjpeg))
        pipe.flush()
        bad_frames = 0
        for grabbed_at in grabs(capture, 1 / mode.fps):
            planes = _planes(capture, mode)
            bad_frames = bad_frames + 1 if planes is None else 0
            if planes is not None:
                pipe.write(GRABBED_AT.pack(grabbed_at))
                pipe.write(planes)
                pipe.flush()
            elif bad_frames > _MOST_BAD_FRAMES:
                return


def _newest(capture: cv2.VideoCapture, interval: float) -> Iterator[float]:
    """Grabs a frame for each step. After a slow one, those that the driver kept are passed over."""
    behind = False
    while True:
        for _ in range(1 + _DRIVER_BUFFERS * behind):
            asked_at = time.monotonic()
            if not capture.grab():
                return
            if time.monotonic() - asked_at > interval / 10:
                break
        grabbed_at = time.monotonic()
        yield grabbed_at
        behind = time.monotonic() - grabbed_at > interval


def _played(capture: cv2.VideoCapture, interval: float) -> Iterator[float]:
    """A file stands in for a camera, so its frames come at their own rate."""
    for due in count(time.monotonic(), interval):
        if not capture.grab():
            return
        time.sleep(max(0.0, due - time.monotonic()))
        yield due


def _planes(capture: cv2.VideoCapture, mode: Mode) -> memoryview | None:
    """None for a damaged frame, which a crowded USB bus makes now and then."""
    try:
        decoded, image = capture.retrieve()
    except cv2.error:
        return None
    width, height = mode.size
    if not decoded or (image.shape[1] & ~1, image.shape[0] & ~1) != mode.size:
        return None
    return cv2.cvtColor(image[:height, :width], cv2.COLOR_BGR2YUV_I420).data


def _main(arguments: list[str]) -> None:
    cv2.setNumThreads(1)
    if not arguments:
        print(next(number for number in count() if not cv2.VideoCapture(number).isOpened()))
        return
    device, fps, *size = arguments
    _serve(device, Wish((int(size[0]), int(size[1])) if size else None, float(fps)))


if __name__ == "__main__":
    _main(sys.argv[1:])

"""The program behind a window: shows the BGR images that come on standard input.

It is a process of its own because OpenCV's windows hang once `av` is loaded (each wheel brings its
own libxcb), want the main thread on macOS, and abort the process when the display goes away.
"""

import contextlib
import ctypes
import os
import struct
import sys
import threading
from collections import deque

import numpy as np
from numpy.typing import NDArray

HEADER = struct.Struct("<HH")  # rows and columns of the image that follows
READY = b"ready\n"

_CLOSING_KEYS = (ord("q"), ord("Q"), 27)
_WAITING_SHAPE = 360, 640, 3
_LARGEST_AT_FIRST = 900, 1600
_IDLE_SECONDS = 0.03


class _Inbox:
    """Holds only the newest image, so a slow display never builds up delay."""

    def __init__(self) -> None:
        self.newest: deque[NDArray[np.uint8]] = deque([np.zeros(_WAITING_SHAPE, np.uint8)], 1)
        self.changed = threading.Event()
        self.reader = threading.Thread(target=self._read, daemon=True)
        self.reader.start()

    def _read(self) -> None:
        with open(0, "rb", closefd=False) as pipe:
            while len(header := pipe.read(HEADER.size)) == HEADER.size:
                image = np.empty((*HEADER.unpack(header), 3), np.uint8)
                if pipe.readinto(image.data) == image.size:
                    self.newest.append(image)
                    self.changed.set()


def _prefer_system_xlib_bridge() -> None:
    """OpenCV's copy is too old for today's libX11, which then takes events that are meant for Qt.

    A window that loses the news of its own mapping stays blank.
    """
    with contextlib.suppress(OSError):
        ctypes.CDLL("libX11-xcb.so.1", ctypes.RTLD_GLOBAL)


def _show(title: str) -> None:
    _prefer_system_xlib_bridge()
    import cv2

    cv2.namedWindow(title, cv2.WINDOW_KEEPRATIO | cv2.WINDOW_GUI_NORMAL)
    os.write(1, READY)
    inbox, shape, seen = _Inbox(), None, False
    while inbox.reader.is_alive():
        if inbox.newest:
            image = inbox.newest.pop()
            if image.shape != shape:
                rows, columns, _ = shape = image.shape
                scale = min(1, _LARGEST_AT_FIRST[0] / rows, _LARGEST_AT_FIRST[1] / columns)
                cv2.resizeWindow(title, round(columns * scale), round(rows * scale))
            cv2.imshow(title, image)
        key = cv2.waitKey(1) & 0xFF
        visible = cv2.getWindowProperty(title, cv2.WND_PROP_VISIBLE) >= 1
        if key in _CLOSING_KEYS or (seen and not visible):
            return
        seen = seen or visible
        inbox.changed.wait(_IDLE_SECONDS)
        inbox.changed.clear()


if __name__ == "__main__":
    _show(sys.argv[1])

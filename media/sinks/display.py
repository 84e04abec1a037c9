"""Starts the viewer, or says why there can be no window here."""

import os
import select
import subprocess
import sys
import tempfile
from functools import cache

from ...common.errors import MediaError
from ..children import module_command, opencv_fault, start_child, stop_child
from . import viewer

_START_SECONDS, _STOP_SECONDS = 30, 2


@cache
def display_available() -> bool:
    try:
        stop_viewer(start_viewer("mendcast"))
    except MediaError:
        return False
    return True


def start_viewer(title: str) -> subprocess.Popen[bytes]:
    if not (sys.platform == "darwin" or os.getenv("DISPLAY") or os.getenv("WAYLAND_DISPLAY")):
        raise _no_window("there is no display")
    with tempfile.TemporaryFile() as complaints:
        process = start_child(module_command(viewer.__name__, title), complaints)
        assert process.stdout
        with process.stdout as answer:
            if (
                select.select([answer], [], [], _START_SECONDS)[0]
                and answer.readline() == viewer.READY
            ):
                return process
        stop_viewer(process)
        raise _no_window(opencv_fault(complaints) or "OpenCV cannot use this display")


def stop_viewer(process: subprocess.Popen[bytes]) -> None:
    stop_child(process, _STOP_SECONDS)


def _no_window(cause: str) -> MediaError:
    return MediaError(
        f"cannot open a window: {cause}; use --output FILE.mp4, or --output - for Y4M"
    )

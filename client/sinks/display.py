"""Starts the viewer, or says why there can be no window here."""

import contextlib
import os
import select
import subprocess
import sys
import tempfile
from functools import cache

from ...common.errors import MediaError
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
        process = subprocess.Popen(
            [sys.executable, "-P", "-m", viewer.__name__, title],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=complaints,
            start_new_session=True,  # Ctrl-C is for us; the viewer ends with its input
        )
        assert process.stdout
        with process.stdout as answer:
            if (
                select.select([answer], [], [], _START_SECONDS)[0]
                and answer.readline() == viewer.READY
            ):
                return process
        stop_viewer(process)
        complaints.seek(0)
        raise _no_window(_cause(complaints.read()))


def stop_viewer(process: subprocess.Popen[bytes]) -> None:
    assert process.stdin
    with contextlib.suppress(BrokenPipeError):
        process.stdin.close()
    try:
        process.wait(_STOP_SECONDS)
    except subprocess.TimeoutExpired:
        process.kill()
        process.wait()


def _cause(complaints: bytes) -> str:
    if b"libGL" in complaints:
        return "libGL is missing (Debian and Ubuntu call it libgl1)"
    if b"ImportError" in complaints or b"ModuleNotFoundError" in complaints:
        return "OpenCV does not load"
    return "OpenCV cannot use this display"


def _no_window(cause: str) -> MediaError:
    return MediaError(
        f"cannot open a window: {cause}; use --output FILE.mp4, or --output - for Y4M"
    )

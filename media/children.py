"""Child processes, for library calls that can hang or abort."""

import contextlib
import shutil
import subprocess
import sys
from collections.abc import Sequence
from typing import IO

from ..common.errors import MediaError


def module_command(module: str, *arguments: str) -> list[str]:
    return [sys.executable, "-P", "-m", module, *arguments]


def require_ffmpeg(what: str) -> None:
    if not shutil.which("ffmpeg"):
        raise MediaError(f"{what} needs the ffmpeg program, which is not installed")


def start_child(command: Sequence[str], complaints: IO[bytes]) -> subprocess.Popen[bytes]:
    """It gets a session of its own: Ctrl-C is for us, and a child ends with its pipes."""
    pipe = subprocess.PIPE
    return subprocess.Popen(
        command, stdin=pipe, stdout=pipe, stderr=complaints, start_new_session=True
    )


def stop_child(process: subprocess.Popen[bytes], patience: float) -> None:
    """Ends its input, and kills it if it has not left after `patience` seconds."""
    assert process.stdin
    with contextlib.suppress(BrokenPipeError):
        process.stdin.close()
    try:
        process.wait(patience)
    except subprocess.TimeoutExpired:
        process.kill()
        process.wait()


def opencv_fault(complaints: IO[bytes]) -> str | None:
    """Why a child could not load OpenCV, if that is what it complained of."""
    complaints.seek(0)
    text = complaints.read()
    if b"ImportError" not in text and b"ModuleNotFoundError" not in text:
        return None
    if b"libGL" in text:
        return "libGL is missing (Debian and Ubuntu call it libgl1)"
    return "OpenCV does not load"

"""Whether a window can be opened here."""

import os
import subprocess
import sys
from functools import cache

_PROBE = "import cv2; cv2.namedWindow('mendcast')"
_PROBE_SECONDS = 30


def display_available() -> bool:
    return display_problem() is None


@cache
def display_problem() -> str | None:
    """Tries in a child process, because the toolkit aborts when it cannot reach the display."""
    if sys.platform == "darwin":
        return "there is no display" if "SSH_CONNECTION" in os.environ else None
    if not (os.environ.get("DISPLAY") or os.environ.get("WAYLAND_DISPLAY")):
        return "there is no display"
    try:
        probe = subprocess.run(
            [sys.executable, "-P", "-c", _PROBE],
            stdin=subprocess.DEVNULL,
            capture_output=True,
            timeout=_PROBE_SECONDS,
        )
    except subprocess.TimeoutExpired:
        return "the display does not answer"
    if b"libGL" in probe.stderr:
        return "libGL is missing (Debian and Ubuntu call it libgl1)"
    if b"ImportError" in probe.stderr or b"ModuleNotFoundError" in probe.stderr:
        return "OpenCV does not load"
    return "OpenCV cannot open a window on this display" if probe.returncode else None

"""Which cameras there are, and why one does not open. On Linux, V4L2 is asked directly."""

import errno
import os
import re
import struct
import subprocess
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path

from ....common.errors import MediaError
from ...children import module_command, opencv_fault

GRABBER = f"{__package__}.grabber"

_QUERY_CAPABILITIES, _REQUEST_BUFFERS = 0x80685600, 0xC0145608
_CAPABILITIES = struct.Struct("16x32s32x4xII12x")  # name; of the whole device; of this node
_NO_BUFFERS = struct.pack("III8x", 0, 1, 1)  # none, for capture, mapped
_CAPTURES, _HAS_NODE_CAPABILITIES = 0x1 | 0x1000, 0x80000000


@dataclass(frozen=True)
class Camera:
    device: str  # a path on Linux, and elsewhere OpenCV's number
    description: str


def list_cameras(folder: Path = Path("/dev")) -> list[Camera]:
    """Without the nodes for metadata and codecs, which Linux also calls video."""
    if sys.platform != "linux":
        return [Camera(str(number), "") for number in range(_count_by_opening())]
    nodes = [path for path in folder.glob("video*") if re.fullmatch(r"video\d+", path.name)]
    cameras: list[Camera] = []
    for path in sorted(nodes, key=lambda path: int(path.name.removeprefix("video"))):
        try:
            if (name := _camera_name(str(path))) is not None:
                cameras.append(Camera(str(path), name))
        except OSError as error:
            cameras.append(Camera(str(path), f"({_reason(error)})"))
    return cameras


def find_device(which: str) -> str:
    """`which` is a place in the list of cameras, or a path."""
    if not which.isdecimal():
        return os.path.abspath(which)
    if sys.platform != "linux":
        return which
    cameras = list_cameras()
    if not cameras:
        raise MediaError("no camera found: plug one in, or send a file or the built-in `scene`")
    if int(which) >= len(cameras):
        raise MediaError(f"there is no camera:{which}; `mendcast cameras` lists those there are")
    return cameras[int(which)].device


def why_unusable(device: str) -> str:
    """OpenCV says only that it failed."""
    if device.isdecimal():
        return "it is missing or busy, or this terminal is not allowed to use cameras"
    if os.path.isfile(device):
        return "OpenCV finds no video in that file"
    try:
        if _camera_name(device) is None:
            return "it is not a camera; `mendcast cameras` lists those there are"
        _ask(device, _REQUEST_BUFFERS, _NO_BUFFERS)
    except OSError as error:
        return _reason(error)
    return "it gives no pictures that OpenCV can read"


def _camera_name(path: str) -> str | None:
    try:
        name, whole, node = _CAPABILITIES.unpack(
            _ask(path, _QUERY_CAPABILITIES, bytes(_CAPABILITIES.size))
        )
    except OSError as error:
        if error.errno in (errno.ENOTTY, errno.EINVAL):
            return None
        raise
    captures = (node if whole & _HAS_NODE_CAPABILITIES else whole) & _CAPTURES
    text = name.partition(b"\0")[0].decode(errors="replace")
    return "".join(filter(str.isprintable, text)) if captures else None


def _ask(path: str, request: int, question: bytes) -> bytes:
    import fcntl

    descriptor = os.open(path, os.O_RDWR | os.O_NONBLOCK | os.O_NOCTTY)
    try:
        return fcntl.ioctl(descriptor, request, question)
    finally:
        os.close(descriptor)


def _reason(error: OSError) -> str:
    return {
        errno.EBUSY: "it is busy; close the other program that is using it",
        errno.EACCES: "permission denied; add your user to the group `video`",
        errno.ENOENT: "there is no such device",
    }.get(error.errno or 0, str(error.strerror))


def _count_by_opening() -> int:
    with tempfile.TemporaryFile() as complaints:
        counted = subprocess.run(module_command(GRABBER), stdout=subprocess.PIPE, stderr=complaints)
        if counted.returncode:
            raise MediaError(f"cannot list cameras: {opencv_fault(complaints) or 'OpenCV failed'}")
    return int(counted.stdout)

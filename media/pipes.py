"""Pipes, whose other end may be slow or absent."""

import contextlib
import errno
import select
import sys
from pathlib import Path

_SIZES = (4 << 20, 1 << 20)  # the second is what Linux grants without privileges


def enlarge_pipe(descriptor: int) -> None:
    """The usual 64 KiB would wake both ends many times a frame. Anything else is left alone."""
    if sys.platform == "linux":
        import fcntl

        for size in _SIZES:
            with contextlib.suppress(OSError):
                fcntl.fcntl(descriptor, fcntl.F_SETPIPE_SZ, size)
                return


def has_no_reader(path: str, error: OSError) -> bool:
    """Whether a non-blocking `open` failed only because nobody reads this named pipe yet."""
    return error.errno == errno.ENXIO and Path(path).is_fifo()


def has_room(descriptor: int) -> bool:
    """Whether a line can be written without waiting."""
    return bool(select.select([], [descriptor], [], 0)[1])

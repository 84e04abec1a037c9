"""Pipes that carry whole frames."""

import contextlib
import sys

_SIZES = (4 << 20, 1 << 20)  # the second is what Linux grants without privileges


def enlarge_pipe(descriptor: int) -> None:
    """The usual 64 KiB would wake both ends many times a frame. Anything else is left alone."""
    if sys.platform == "linux":
        import fcntl

        for size in _SIZES:
            with contextlib.suppress(OSError):
                fcntl.fcntl(descriptor, fcntl.F_SETPIPE_SZ, size)
                return

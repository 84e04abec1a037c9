"""Files and pipes that are written without a buffer, so a crash loses nothing."""

import contextlib
import os
import select
import stat

from ..common.errors import MediaError
from .pipes import enlarge_pipe, has_no_reader

STANDARD_OUTPUT = "-"


class Output:
    """Claims its path at once, but an older file is kept until there is something to write.

    A named pipe is opened at the first write, since that waits for a reader.
    """

    def __init__(self, path: str, overwrite: bool) -> None:
        self._path = path
        self._piped = path == STANDARD_OUTPUT
        self._created = not self._piped and not os.path.lexists(path)
        self._started = False
        self._descriptor: int | None = None
        if not (self._piped or overwrite) and os.path.isfile(path):
            raise MediaError(f"{path} already exists: pass --overwrite to replace it")
        try:
            self._open(os.O_NONBLOCK)
        except OSError as error:
            if not has_no_reader(path, error):
                raise self.failure(error.strerror) from error
        self.is_file = self._descriptor is not None and is_file(self._descriptor)
        self.is_own_file = self.is_file and not self._piped  # written from its start

    def write(self, *parts: bytes | memoryview) -> None:
        """A file gets all of the parts or none.

        Raises BrokenPipeError when the reader has left, and MediaError for any other fault.
        """
        try:
            descriptor = self._open(0) if self._descriptor is None else self._descriptor
            if self.is_file and not (self._started or self._piped):
                os.ftruncate(descriptor, 0)
            self._started = True
            write_whole(descriptor, *parts)
        except BrokenPipeError:
            raise
        except OSError as error:
            raise self.failure(error.strerror) from error

    def patch(self, offset: int, data: bytes) -> None:
        """Replaces bytes that a file already has."""
        assert self._descriptor is not None
        try:
            os.pwrite(self._descriptor, data, offset)
        except OSError as error:
            raise self.failure(error.strerror) from error

    def close(self) -> None:
        if self._descriptor is None:
            return
        empty = self._created and not os.fstat(self._descriptor).st_size
        os.close(self._descriptor)
        self._descriptor = None
        if empty:
            with contextlib.suppress(OSError):
                os.unlink(self._path)

    def failure(self, reason: str | None) -> MediaError:
        return MediaError(
            f"cannot write {'standard output' if self._piped else self._path}: {reason}"
        )

    def _open(self, flags: int) -> int:
        flags |= os.O_WRONLY | os.O_CREAT | (os.O_EXCL if self._created else 0)
        self._descriptor = os.dup(1) if self._piped else os.open(self._path, flags, 0o666)
        if os.isatty(self._descriptor):
            self.close()
            raise self.failure("it is a terminal; pipe it to a player or name a file")
        enlarge_pipe(self._descriptor)
        return self._descriptor


def is_file(descriptor: int) -> bool:
    return stat.S_ISREG(os.fstat(descriptor).st_mode)


def write_whole(descriptor: int, *parts: bytes | memoryview) -> None:
    """If the disk fills up, the part that was written is taken back."""
    rest, done = [memoryview(part).cast("B") for part in parts], 0
    while rest:
        try:
            written = os.writev(descriptor, rest)
        except BlockingIOError:
            select.select([], [descriptor], [])
            continue
        except OSError:
            if done:
                with contextlib.suppress(OSError):  # a pipe cannot
                    os.ftruncate(descriptor, os.lseek(descriptor, -done, os.SEEK_CUR))
            raise
        done += written
        while rest and written >= len(rest[0]):
            written -= len(rest.pop(0))
        if rest:
            rest[0] = rest[0][written:]

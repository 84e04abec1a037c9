"""Files and pipes that are written without a buffer, so a crash loses nothing."""

import contextlib
import os
import select
import stat

from .errors import MediaError
from .pipes import enlarge_pipe

STANDARD_OUTPUT = "-"


class Output:
    """Claims its path at once, but an older file is kept until there is something to write."""

    def __init__(self, path: str, overwrite: bool) -> None:
        self.path = path
        self._piped = path == STANDARD_OUTPUT
        self._created = not self._piped and not os.path.lexists(path)
        self._started = False
        if not (self._piped or overwrite) and os.path.isfile(path):
            raise MediaError(f"{path} already exists: pass --overwrite to replace it")
        flags = os.O_WRONLY | os.O_CREAT | (os.O_EXCL if self._created else 0)
        try:
            self._descriptor = os.dup(1) if self._piped else os.open(path, flags, 0o666)
        except OSError as error:
            raise self.failure(error.strerror) from error
        if os.isatty(self._descriptor):
            self.close()
            raise self.failure("it is a terminal; pipe it to a player or name a file")
        enlarge_pipe(self._descriptor)

    def start(self) -> None:
        """From here on the file is ours; `write` calls this by itself."""
        if not (self._started or self._piped) and stat.S_ISREG(os.fstat(self._descriptor).st_mode):
            os.ftruncate(self._descriptor, 0)
        self._started = True

    def write(self, *parts: bytes | memoryview) -> None:
        """Raises BrokenPipeError when the reader has left, and MediaError for any other fault."""
        try:
            self.start()
            self._write_all([memoryview(part).cast("B") for part in parts])
        except BrokenPipeError:
            raise
        except OSError as error:
            raise self.failure(error.strerror) from error

    def close(self) -> None:
        if self._descriptor < 0:
            return
        os.close(self._descriptor)
        self._descriptor = -1
        if self._created and not self._started:
            with contextlib.suppress(OSError):
                os.unlink(self.path)

    def failure(self, reason: str | None) -> MediaError:
        return MediaError(
            f"cannot write {'standard output' if self._piped else self.path}: {reason}"
        )

    def _write_all(self, parts: list[memoryview]) -> None:
        while parts:
            try:
                written = os.writev(self._descriptor, parts)
            except BlockingIOError:  # the pipe was handed to us in non-blocking mode
                select.select([], [self._descriptor], [])
                continue
            while parts and written >= len(parts[0]):
                written -= len(parts.pop(0))
            if parts:
                parts[0] = parts[0][written:]

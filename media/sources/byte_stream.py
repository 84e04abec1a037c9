"""A file or pipe read with no buffer in between, whose reads another thread can end."""

import os
import select
import stat
import threading

from ...common.errors import MediaError
from ..pipes import enlarge_pipe


class ByteStream:
    """Once closed, it reads as if it had ended."""

    def __init__(self, path: str) -> None:
        self.name = "standard input" if path == "-" else path
        try:
            self._descriptor = os.dup(0) if path == "-" else os.open(path, os.O_RDONLY)
        except OSError as error:
            raise self._failure(error.strerror) from error
        self.live = not stat.S_ISREG(os.fstat(self._descriptor).st_mode)
        self._peeked = memoryview(b"")
        self._closed = False
        self._reading = threading.Lock()
        self._closing = threading.Lock()
        self._woken, self._wake = os.pipe()
        if os.isatty(self._descriptor):
            self.close()
            raise self._failure("it is a terminal; pipe Y4M into it or name a file")
        enlarge_pipe(self._descriptor)

    def read(self, size: int) -> bytes:
        """As soon as there is anything, at most `size` bytes of it."""
        buffer = memoryview(bytearray(size))
        return bytes(buffer[: self._read_into(buffer)])

    def has_more(self, within: float) -> bool:
        """Whether a read would return, now or within so many seconds."""
        with self._reading:
            if self._peeked or self._closed:
                return True
            return bool(select.select([self._descriptor, self._woken], [], [], within)[0])

    def read_exactly(self, size: int) -> bytes:
        """Fewer bytes only at the end."""
        buffer = memoryview(bytearray(size))
        return bytes(buffer[: self.fill(buffer)])

    def peek(self, size: int) -> bytes:
        start = self.read_exactly(size)
        self.unread(start)
        return start

    def unread(self, data: bytes) -> None:
        self._peeked = memoryview(data + self._peeked)

    def fill(self, buffer: memoryview) -> int:
        filled = 0
        while filled < len(buffer) and (count := self._read_into(buffer[filled:])):
            filled += count
        return filled

    def seekable(self) -> bool:
        return not self.live

    def seek(self, offset: int, whence: int = os.SEEK_SET) -> int:
        unread, self._peeked = len(self._peeked), memoryview(b"")
        relative = whence == os.SEEK_CUR
        with self._reading:
            return (
                0
                if self._closed
                else os.lseek(self._descriptor, offset - unread * relative, whence)
            )

    def tell(self) -> int:
        return self.seek(0, os.SEEK_CUR)

    def close(self) -> None:
        with self._closing:
            if self._closed:
                return
            self._closed = True
            os.close(self._wake)
            with self._reading:
                os.close(self._woken)
                os.close(self._descriptor)

    def _read_into(self, buffer: memoryview) -> int:
        if self._peeked:
            count = min(len(buffer), len(self._peeked))
            buffer[:count], self._peeked = self._peeked[:count], self._peeked[count:]
            return count
        with self._reading:
            if self.live and not self._closed:
                select.select([self._descriptor, self._woken], [], [])
            try:
                return 0 if self._closed else os.readv(self._descriptor, [buffer])
            except OSError as error:
                raise self._failure(error.strerror) from error

    def _failure(self, reason: str | None) -> MediaError:
        return MediaError(f"cannot read {self.name}: {reason}")

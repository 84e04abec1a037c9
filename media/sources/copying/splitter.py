"""Cuts a byte stream into frames. It does no I/O."""

from ....codec.annexb import MAX_UNIT_BYTES
from ....codec.errors import MalformedStream
from ....common.nal.syntax import Syntax
from .joining import syntax_of_sps

_START_CODE = b"\0\0\1"
_VPS = b"\x40\x01"  # which comes before H.265's SPS
_TELLING_BYTES = 3  # of a unit, which show whether it opens a frame
_PROOFS = 30  # pauses in a row that came between two frames
_PAGE = 4096  # bytes; a writer with a buffer, or a full pipe, pauses at multiples of it
_MOST_UNITS = 16_384  # in a frame


class FrameSplitter:
    """A frame ends where the next begins, or at a pause once the writer's have proved right.

    That saves a frame time. The codec is that of the first SPS, before which all is passed over.
    """

    def __init__(self) -> None:
        self.syntax: Syntax | None = None
        self._pending = bytearray()  # from a start code on
        self._searched = 0
        self._units: list[bytes] = []
        self._bytes = self._since_pause = 0
        self._has_slice = self._has_paused = False
        self._proofs: int | None = 0  # None once a pause has come within a frame

    @property
    def trusts_pauses(self) -> bool:
        return (self._proofs or 0) >= _PROOFS

    def add(self, chunk: bytes) -> list[list[bytes]]:
        """Returns the units of each frame that has ended."""
        if self._has_paused and self._proofs is not None:
            self._proofs = self._proofs + 1 if self._opens_frame(chunk) else None
        self._has_paused, self._since_pause = False, self._since_pause + len(chunk)
        pending, frames, start = self._pending, list[list[bytes]](), 0
        pending += chunk
        while (end := pending.find(_START_CODE, max(self._searched, start + 1))) >= 0:
            frames += self._take(bytes(pending[start:end]))
            start = end
        del pending[:start]
        self._searched = max(len(pending) - len(_START_CODE) + 1, 0)
        if len(pending) + self._bytes > MAX_UNIT_BYTES or len(self._units) > _MOST_UNITS:
            raise MalformedStream(f"a frame is longer than {MAX_UNIT_BYTES >> 20} MiB")
        return frames + (self._close() if self._opens_frame(bytes(pending[:8])) else [])

    def pause(self) -> list[list[bytes]]:
        """The writer has stopped for now."""
        has_slice = self._has_slice or self._is_slice(bytes(self._pending[:8]))
        if not has_slice or self._since_pause % _PAGE == 0:
            return []
        self._has_paused, self._since_pause = True, 0
        return self.end() if self.trusts_pauses else []

    def end(self) -> list[list[bytes]]:
        last, self._pending, self._searched = bytes(self._pending), bytearray(), 0
        return self._take(last) + self._close()

    def _take(self, framed: bytes) -> list[list[bytes]]:
        if not (unit := _unit_in(framed).rstrip(b"\0")):
            return []
        self.syntax = self.syntax or syntax_of_sps(unit)
        if self.syntax is None:
            self._units = [unit] if unit.startswith(_VPS) else []
            return []
        frames = self._close() if self.syntax.opens_frame(unit) else []
        self._units.append(unit)
        self._bytes += len(unit)
        self._has_slice |= self.syntax.is_slice(unit)
        return frames

    def _close(self) -> list[list[bytes]]:
        if not self._has_slice:
            return []
        units, self._units, self._bytes, self._has_slice = self._units, [], 0, False
        return [units]

    def _opens_frame(self, framed: bytes) -> bool:
        unit = _unit_in(framed[:16])
        return bool(self.syntax and len(unit) >= _TELLING_BYTES and self.syntax.opens_frame(unit))

    def _is_slice(self, framed: bytes) -> bool:
        return bool(self.syntax and (unit := _unit_in(framed)) and self.syntax.is_slice(unit))


def _unit_in(framed: bytes) -> bytes:
    """Empty unless a start code comes first."""
    rest = framed.lstrip(b"\0")
    return rest[1:] if len(framed) - len(rest) >= 2 and rest[:1] == b"\1" else b""

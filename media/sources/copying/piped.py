"""A pipe of Annex B, as `rpicam-vid` writes. FFmpeg would hold each frame until the next."""

from collections.abc import Iterator
from itertools import chain, count

from ....codec.errors import MalformedStream
from ....common.errors import MediaError
from ....common.nal.access_unit import AccessUnit
from ..base import Pace, TimedFrame
from ..byte_stream import ByteStream
from .joining import Joiner, format_of, no_start
from .splitter import FrameSplitter

_CHUNK_BYTES = 1 << 16
_PAUSE = 0.002  # seconds
START_BYTES = 5


def is_annex_b(start: bytes) -> bool:
    """MPEG's other streams have start codes too, followed by a high bit."""
    unit = start.removeprefix(b"\0\0\0\1").removeprefix(b"\0\0\1")
    return unit != start and b"\0" < unit[:1] < b"\x80" and unit[:1] != b"f"  # of MP4's `ftyp`


class PipedSource:
    pace = Pace.COUNTED

    def __init__(self, stream: ByteStream) -> None:
        self._stream = stream
        frames = self._read()
        if (first := next(frames, None)) is None:
            raise no_start(stream.name)
        self.format, self._frames = format_of(first), chain([first], frames)

    def timed(self) -> Iterator[TimedFrame]:
        return zip(count(0.0, float(1 / self.format.fps)), self._frames, strict=False)

    def close(self) -> None:
        self._stream.close()

    def _read(self) -> Iterator[AccessUnit]:
        splitter, joiner, name = FrameSplitter(), None, self._stream.name
        try:
            for units in self._split(splitter):
                assert splitter.syntax
                joiner = joiner or Joiner(splitter.syntax)
                if frame := joiner.read(units, name):
                    yield frame
        except MalformedStream as error:
            raise MediaError(f"cannot read {name}: {error}") from error

    def _split(self, splitter: FrameSplitter) -> Iterator[list[bytes]]:
        while chunk := self._stream.read(_CHUNK_BYTES):
            yield from splitter.add(chunk)
            if not self._stream.has_more(within=_PAUSE):
                yield from splitter.pause()
        yield from splitter.end()

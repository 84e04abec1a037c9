"""YUV4MPEG2 from a pipe or a file. Plain 4:2:0 is read straight into the picture."""

from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction

import numpy as np

from ...codec.picture import Picture, Plane
from ...common.errors import MediaError
from ..y4m import FRAME_MARK, MAGIC, Y4mHeader, parse_header
from .base import Pace, Timed
from .byte_stream import ByteStream
from .retiming import evenly, retime

_LONGEST_LINE = 4096


class Y4mSource:
    """A new header, even within a frame, starts a new stream, which is fitted to the first."""

    def __init__(
        self, stream: ByteStream, size: tuple[int, int] | None, fps: Fraction | None
    ) -> None:
        self._stream = stream
        self._header: Y4mHeader | None = self._read_header()
        self.pace = Pace.COUNTED if stream.live else Pace.FILE
        self.format = replace(self._header.format, fps=fps or self._header.format.fps)
        if size or not _is_plain(self._header):
            from ..fitting import natural_format, resized
            from ..frames import blank_frame

            frame = blank_frame(self.format, self._header.pixel_format)
            own = natural_format(frame, self.format.fps, self.format.pixel_aspect)
            self.format = resized(own, size)

    def __iter__(self) -> Iterator[Picture]:
        while header := self._header:
            frames = ((None, planes) for planes in self._frames(header))
            timed = retime(frames, header.format.fps, self.format.fps)
            if _is_plain(header) and replace(header.format, fps=self.format.fps) == self.format:
                yield from (Picture(*planes) for planes in timed)
            else:
                yield from self._converted(timed, header)

    def timed(self) -> Iterator[Timed]:
        return evenly(self, self.format.fps)

    def close(self) -> None:
        self._stream.close()

    def _frames(self, header: Y4mHeader) -> Iterator[list[Plane]]:
        """Ends at the next header, or with the input; a last frame that is cut short is dropped."""
        self._header, samples = None, np.empty(0, np.uint8)
        while (line := self._line(len(FRAME_MARK))).startswith(b"FRAME") and line.endswith(b"\n"):
            samples = np.empty(header.frame_bytes, np.uint8)
            if self._stream.fill(samples.data) < samples.size:
                return
            yield _split(samples, header)
        if len(line) < (_LONGEST_LINE if line.startswith(b"FRAME") else len(FRAME_MARK)):
            return
        # A writer that was killed and restarted has put its header into the last frame.
        _, magic, rest = (samples.tobytes() + line).rpartition(MAGIC)
        if not magic:
            raise MediaError(f"the frames of {self._stream.name} do not match its Y4M header")
        self._stream.unread(magic + rest)
        self._header = self._read_header()

    def _read_header(self) -> Y4mHeader:
        line = self._line(len(MAGIC))
        if len(line) > _LONGEST_LINE:
            raise MediaError(f"{self._stream.name} is not valid Y4M: a header has no end")
        return parse_header(line)

    def _converted(self, frames: Iterator[list[Plane]], header: Y4mHeader) -> Iterator[Picture]:
        from ..fitting import Fitter
        from ..frames import frame_of
        from .deinterlacing import deinterlace

        fitter = Fitter(self.format)
        wrapped = (frame_of(planes, header.format, header.pixel_format) for planes in frames)
        for frame in deinterlace(wrapped, header.field_order):
            yield fitter.fit(frame, header.format.pixel_aspect)

    def _line(self, shortest: int) -> bytes:
        line = self._stream.read_exactly(shortest)
        while len(line) <= _LONGEST_LINE and not line.endswith(b"\n"):
            if not (more := self._stream.read(1)):
                break
            line += more
        return line


def _is_plain(header: Y4mHeader) -> bool:
    odd = header.format.width % 2 or header.format.height % 2
    return header.pixel_format == "yuv420p" and not odd and not header.field_order


def _split(samples: Plane, header: Y4mHeader) -> list[Plane]:
    planes: list[Plane] = []
    for rows, row_bytes in header.plane_shapes:
        planes.append(samples[: rows * row_bytes].reshape(rows, row_bytes))
        samples = samples[rows * row_bytes :]
    return planes

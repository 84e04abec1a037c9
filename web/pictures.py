"""A frame as the page gets it: a JPEG, and a mark for each macroblock."""

import struct
from collections.abc import Iterable
from enum import IntEnum
from fractions import Fraction
from typing import cast

import av
import numpy as np
from av.video.reformatter import ColorRange

from ..client.video.shown import ShownFrame
from ..codec.picture import VideoFormat
from ..media.filters import Filter, FilterChain
from ..media.frames import frame_of

# Stream, width and height as decoded, and the shape to show them in. static/screen.js reads it.
HEADER = struct.Struct("!BHHf")
_LONGEST_SIDE = 1280
_SMALL_ENOUGH = 320  # a side that is not worth halving
_TICK = Fraction(1, 30)  # the encoder wants a clock, though a JPEG has none
_MATRICES = {1: "bt709", 7: "smpte240m", 9: "bt2020ncl"}
_QUANTISER = 3  # so fine that the page shows the stream's faults, and not JPEG's


class Mark(IntEnum):
    NONE = 0
    REFRESHED = 1
    RECOVERED = 2
    CONCEALED = 3


class PicturePacker:
    """For one stream, on one thread at a time."""

    def __init__(self, stream: int) -> None:
        self._stream = stream
        self._jpeg: _Jpeg | None = None

    def pack(self, frame: ShownFrame, small: bool = False) -> bytes:
        format = frame.format
        if self._jpeg is None or (self._jpeg.format, self._jpeg.small) != (format, small):
            self._jpeg = _Jpeg(frame, small)
        shape = float(format.pixel_aspect * format.width / format.height)
        header = HEADER.pack(self._stream, format.width, format.height, shape)
        return header + _marks(frame) + self._jpeg.encode(frame)


def bundle(pictures: Iterable[bytes]) -> bytes:
    """One message, with each picture's length before it."""
    return b"".join(len(picture).to_bytes(4) + picture for picture in pictures)


def _marks(frame: ShownFrame) -> bytes:
    masks = [frame.concealed, frame.recovered, frame.intra]
    marks = np.select(masks, [Mark.CONCEALED, Mark.RECOVERED, Mark.REFRESHED], Mark.NONE)
    rows, columns = frame.format.grid  # a stream may crop whole macroblocks away
    return marks[:rows, :columns].astype(np.uint8).tobytes()


class _Jpeg:
    def __init__(self, first: ShownFrame, small: bool) -> None:
        self.small = small
        self.format: VideoFormat = first.format
        sides = self.format.width, self.format.height
        longest = min(max(sides), _LONGEST_SIDE)
        scale = min(1.0, (max(longest / 2, _SMALL_ENOUGH) if small else longest) / max(sides))
        width, height = (max(2, round(scale * side / 2) * 2) for side in sides)
        method = "fast_bilinear" if small else "bicubic"
        shrink: list[Filter] = [("scale", f"{width}:{height}:flags={method}")] if scale < 1 else []
        filters = [*shrink, _to_jpeg_colours(self.format)]
        self._chain = FilterChain(frame_of(first.picture.planes, self.format), filters)
        self._codec = codec = av.CodecContext.create("mjpeg", "w")
        codec.width, codec.height, codec.pix_fmt = width, height, "yuv420p"
        codec.time_base, codec.color_range = _TICK, ColorRange.JPEG
        codec.qmin = codec.qmax = _QUANTISER
        codec.thread_count, codec.options = 1, {"huffman": "default"}
        self._count = 0

    def encode(self, frame: ShownFrame) -> bytes:
        self._chain.push(frame_of(frame.picture.planes, self.format))
        converted = self._chain.pull()
        converted.pts, converted.time_base = self._count, _TICK
        self._count += 1
        packets = cast(list[bytes], self._codec.encode(converted))  # pyright: ignore[reportUnknownMemberType]
        return b"".join(packets)


def _to_jpeg_colours(format: VideoFormat) -> Filter:
    """Browsers take every JPEG to be full-range BT.601. `scale` would go there through RGB."""
    matrix = _MATRICES.get(format.matrix, "smpte170m")
    own = f"ispace={matrix}:irange={'pc' if format.full_range else 'tv'}"
    return "colorspace", f"iall=bt709:{own}:all=bt709:space=smpte170m:range=pc:fast=1"

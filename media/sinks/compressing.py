"""Pictures into a container, through x264."""

import struct
from dataclasses import replace
from fractions import Fraction
from typing import Any

import av
from av.container import OutputContainer
from av.video.codeccontext import VideoCodecContext
from av.video.reformatter import ColorRange

from ...codec.picture import Picture, VideoFormat
from ..frames import frame_of
from .quality import Quality

TICK = Fraction(1, 90_000)
SHORTEST_STEP = 90  # ticks; Matroska and FLV count milliseconds
_NO_DELAY = {"tune": "zerolatency", "threads": "1"}
_LUMA_ERROR = struct.Struct("<8xQ")  # in FFmpeg's quality statistics


class CompressedTrack:
    """Every picture has the same format, and keeps its own time. None is held back."""

    def __init__(self, container: OutputContainer, format: VideoFormat, quality: Quality) -> None:
        self._format = _recordable(format)
        self._container: Any = container  # as the packets in av's stubs are untyped
        self._quality = quality
        self._ticks = -SHORTEST_STEP
        self._stream = container.add_stream("libx264", self._format.fps)  # pyright: ignore[reportUnknownMemberType]
        self._set_up(self._stream.codec_context)
        self._since_key = 0

    def write(self, picture: Picture, seconds: float) -> None:
        self._container.start_encoding()
        if self._options != self._quality.options:
            encoder = av.CodecContext.create("libx264", "w")
            assert isinstance(encoder, VideoCodecContext)
            encoder.flags = self._stream.codec_context.flags
            self._set_up(encoder)
        frame = frame_of(picture.planes, self._format)
        self._ticks = max(round(seconds / TICK), self._ticks + SHORTEST_STEP)
        frame.pts, frame.time_base = self._ticks, TICK
        for packet in self._encoder.encode(frame):
            self._since_key = 1 if packet.is_keyframe else self._since_key + 1
            if len(statistics := bytes(packet.get_sidedata("quality_stats"))) >= _LUMA_ERROR.size:
                error = _LUMA_ERROR.unpack_from(statistics)[0] / picture.y.size
                self._quality.note(error, self._since_key == self._encoder.gop_size)
            packet.stream, packet.duration = self._stream, round(1 / self._format.fps / TICK)
            self._container.mux(packet)

    def _set_up(self, codec: VideoCodecContext) -> None:
        format, self._options = self._format, self._quality.options
        codec.options = {**_NO_DELAY, **self._options}
        codec.width, codec.height, codec.pix_fmt = format.width, format.height, "yuv420p"
        codec.framerate, codec.time_base = format.fps, TICK
        codec.gop_size = max(1, round(self._quality.key_seconds * format.fps))
        codec.sample_aspect_ratio = format.pixel_aspect
        codec.color_range = ColorRange.JPEG if format.full_range else ColorRange.MPEG
        codec.color_primaries, codec.color_trc = format.primaries, format.transfer
        codec.colorspace = format.matrix
        self._encoder: Any = codec


def _recordable(format: VideoFormat) -> VideoFormat:
    """A stream may claim ratios that no container can hold."""
    fps = format.fps.limit_denominator(1001)
    aspect = min(max(format.pixel_aspect, Fraction(1, 16)), Fraction(16)).limit_denominator(4095)
    return replace(format, fps=fps, pixel_aspect=aspect)

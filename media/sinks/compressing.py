"""Pictures into a container, through x264."""

from collections.abc import Mapping
from dataclasses import replace
from fractions import Fraction
from typing import Any

import av
from av.container import OutputContainer
from av.video.reformatter import ColorRange

from ...codec.picture import Picture, VideoFormat
from ..frames import frame_of

_NO_DELAY = {"tune": "zerolatency", "threads": "1"}
_KEY_SECONDS = 2
_TICK = Fraction(1, 90_000)
_SHORTEST_STEP = 90  # ticks; Matroska and FLV count milliseconds


class Compressor:
    """Every picture has the same format, and keeps its own time."""

    def __init__(
        self, container: OutputContainer, format: VideoFormat, options: Mapping[str, str]
    ) -> None:
        format = self._format = _recordable(format)
        self._container = container
        self._start: float | None = None
        self._ticks = -_SHORTEST_STEP
        self._stream = container.add_stream("libx264", format.fps, {**_NO_DELAY, **options})  # pyright: ignore[reportUnknownMemberType]
        codec = self._stream.codec_context
        codec.width, codec.height, codec.pix_fmt = format.width, format.height, "yuv420p"
        codec.time_base = _TICK
        codec.gop_size = max(1, round(_KEY_SECONDS * format.fps))
        codec.sample_aspect_ratio = format.pixel_aspect
        codec.color_range = ColorRange.JPEG if format.full_range else ColorRange.MPEG
        codec.color_primaries, codec.color_trc = format.primaries, format.transfer
        codec.colorspace = format.matrix

    def write(self, picture: Picture, seconds: float) -> None:
        frame = frame_of(picture.planes, self._format)
        self._start = seconds if self._start is None else self._start
        self._ticks = max(round((seconds - self._start) / _TICK), self._ticks + _SHORTEST_STEP)
        frame.pts, frame.time_base = self._ticks, _TICK
        _append(self._container, self._stream, frame, round(1 / self._format.fps / _TICK))

    def close(self) -> None:
        """The encoder holds no frame back, so there is nothing to flush."""
        self._container.close()


def _recordable(format: VideoFormat) -> VideoFormat:
    """A stream may claim ratios that no container can hold."""
    fps = format.fps.limit_denominator(1001)
    aspect = min(max(format.pixel_aspect, Fraction(1, 16)), Fraction(16)).limit_denominator(4095)
    return replace(format, fps=fps, pixel_aspect=aspect)


def _append(container: Any, stream: Any, frame: av.VideoFrame, ticks: int) -> None:  # noqa: ANN401
    """Untyped, as the packets in av's stubs are."""
    for packet in stream.encode(frame):
        packet.duration = ticks
        container.mux(packet)

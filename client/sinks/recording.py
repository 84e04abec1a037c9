"""A near-lossless H.264 file, written in pieces so that it plays however the process ends."""

import contextlib
from dataclasses import replace
from fractions import Fraction
from typing import Any

import av
from av.container import OutputContainer
from av.error import FFmpegError
from av.video.reformatter import ColorRange
from av.video.stream import VideoStream

from ...codec.picture import Picture, VideoFormat
from ...common.frames import frame_of
from ...common.output import Output
from .base import SinkClosed

_ENCODER = {"preset": "ultrafast", "tune": "zerolatency", "qp": "10", "threads": "1"}
_MUXER = {
    "flush_packets": "1",
    "movflags": "empty_moov+default_base_moof+frag_keyframe",
    "frag_duration": "500000",
    "cluster_time_limit": "500",
}
_KEY_SECONDS = 2
_TICK = Fraction(1, 90_000)


class RecordingSink:
    """The frame rate may change from picture to picture; the rest of the format may not."""

    def __init__(self, output: Output, container_format: str) -> None:
        self._output = output
        self._container_format = container_format
        self._open: tuple[OutputContainer, VideoStream] | None = None
        self._time = Fraction(0)

    def write(self, picture: Picture, format: VideoFormat) -> None:
        format = _recordable(format)
        frame = frame_of(picture.planes, format)
        frame.pts, frame.time_base = round(self._time / _TICK), _TICK
        self._time += 1 / format.fps
        try:
            self._open = self._open or self._start(format)
            _append(*self._open, frame, round(self._time / _TICK) - frame.pts)
        except FFmpegError as error:
            with contextlib.suppress(FFmpegError):
                self._finish()
            if isinstance(error, BrokenPipeError):
                raise SinkClosed from error
            raise self._output.failure(error.strerror) from error

    def close(self) -> None:
        try:
            self._finish()
        except FFmpegError as error:
            raise self._output.failure(error.strerror) from error
        finally:
            self._output.close()

    def _finish(self) -> None:
        """The encoder holds no frame back, so there is nothing to flush."""
        was_open, self._open = self._open, None
        if was_open:
            was_open[0].close()

    def _start(self, format: VideoFormat) -> tuple[OutputContainer, VideoStream]:
        self._output.start()
        path = f"file:{self._output.path}"
        container = av.open(path, "w", self._container_format, container_options=dict(_MUXER))
        stream = container.add_stream("libx264", format.fps, dict(_ENCODER))  # pyright: ignore[reportUnknownMemberType]
        codec = stream.codec_context
        codec.width, codec.height, codec.pix_fmt = format.width, format.height, "yuv420p"
        codec.time_base = _TICK
        codec.gop_size = max(1, round(_KEY_SECONDS * format.fps))
        codec.sample_aspect_ratio = format.pixel_aspect
        codec.color_range = ColorRange.JPEG if format.full_range else ColorRange.MPEG
        codec.color_primaries, codec.color_trc = format.primaries, format.transfer
        codec.colorspace = format.matrix
        return container, stream


def _recordable(format: VideoFormat) -> VideoFormat:
    """A stream may claim ratios that no container can hold."""
    fps = min(max(format.fps, Fraction(1, 100)), Fraction(1000)).limit_denominator(1001)
    aspect = min(max(format.pixel_aspect, Fraction(1, 16)), Fraction(16)).limit_denominator(4095)
    return replace(format, fps=fps, pixel_aspect=aspect)


def _append(container: Any, stream: Any, frame: av.VideoFrame, ticks: int) -> None:  # noqa: ANN401
    """Untyped, as the packets in av's stubs are."""
    for packet in stream.encode(frame):
        packet.duration = ticks
        container.mux(packet)

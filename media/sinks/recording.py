"""A video file, written in pieces so that it plays however the process ends."""

import contextlib

import av
from av.error import FFmpegError

from ...codec.picture import Picture, VideoFormat
from ...common.nal.access_unit import AccessUnit
from ..output import Output
from .base import SinkClosed, StreamChanged, Timing
from .muxer import Muxer, Video, can_start
from .pieces import Pieces
from .quality import FixedQuality, JustEnough

_NEAR_LOSSLESS = {"preset": "ultrafast", "qp": "10"}
_MUXER = {
    "flush_packets": "1",
    "movflags": "empty_moov+default_base_moof+frag_keyframe",
    "frag_duration": "500000",
    "cluster_time_limit": "500",
}


class RecordingSink:
    def __init__(self, output: Output, container_format: str, near_lossless: bool) -> None:
        self._output = output
        self._container_format = container_format
        self._file = Pieces(output)
        self._quality = FixedQuality(_NEAR_LOSSLESS) if near_lossless else JustEnough()
        self._muxer: Muxer | None = None

    def write(self, picture: Picture, format: VideoFormat, timing: Timing) -> None:
        self._write((picture, format), timing.seconds)

    def write_encoded(self, frame: AccessUnit, timing: Timing) -> None:
        self._write(frame, timing.seconds)

    def _write(self, video: Video, seconds: float) -> None:
        if not (self._muxer and self._muxer.takes(video)) and not can_start(video):
            return
        if self._muxer and not self._muxer.takes(video):
            raise StreamChanged(self._output.failure("the stream has changed its codec or size"))
        try:
            self._muxer = self._muxer or self._start(video, seconds)
            self._muxer.write(video, seconds)
        except FFmpegError as error:
            raise self._output.failure(error.strerror) from error
        try:
            self._file.commit()
        except BrokenPipeError as error:
            raise SinkClosed from error

    def close(self) -> None:
        muxer, self._muxer = self._muxer, None
        try:
            if muxer:
                muxer.close()
                with contextlib.suppress(BrokenPipeError):
                    self._file.commit()
        except FFmpegError as error:
            raise self._output.failure(error.strerror) from error
        finally:
            self._output.close()

    def _start(self, first: Video, seconds: float) -> Muxer:
        container = av.open(self._file, "w", self._container_format, container_options=dict(_MUXER))
        return Muxer(container, first, seconds, lambda _: self._quality)

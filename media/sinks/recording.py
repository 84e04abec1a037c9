"""A near-lossless H.264 file, written in pieces so that it plays however the process ends."""

import contextlib

import av
from av.error import FFmpegError

from ...codec.picture import Picture, VideoFormat
from ..output import Output
from .base import SinkClosed, Timing
from .compressing import Compressor
from .pieces import Pieces

_ENCODER = {"preset": "ultrafast", "qp": "10"}
_MUXER = {
    "flush_packets": "1",
    "movflags": "empty_moov+default_base_moof+frag_keyframe",
    "frag_duration": "500000",
    "cluster_time_limit": "500",
}


class RecordingSink:
    def __init__(self, output: Output, container_format: str) -> None:
        self._output = output
        self._container_format = container_format
        self._file = Pieces(output)
        self._compressor: Compressor | None = None

    def write(self, picture: Picture, format: VideoFormat, timing: Timing) -> None:
        try:
            self._compressor = self._compressor or self._start(format)
            self._compressor.write(picture, timing.seconds)
        except FFmpegError as error:
            raise self._output.failure(error.strerror) from error
        try:
            self._file.commit()
        except BrokenPipeError as error:
            raise SinkClosed from error

    def close(self) -> None:
        compressor, self._compressor = self._compressor, None
        try:
            if compressor:
                compressor.close()
                with contextlib.suppress(BrokenPipeError):
                    self._file.commit()
        except FFmpegError as error:
            raise self._output.failure(error.strerror) from error
        finally:
            self._output.close()

    def _start(self, format: VideoFormat) -> Compressor:
        container = av.open(self._file, "w", self._container_format, container_options=dict(_MUXER))
        return Compressor(container, format, _ENCODER)

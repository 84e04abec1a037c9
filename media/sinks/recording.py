"""A video file, written in pieces so that it plays however the process ends."""

import contextlib
from collections.abc import Generator

import av
from av.error import FFmpegError

from ...codec.picture import Picture, VideoFormat
from ...common.nal.access_unit import AccessUnit
from ..output import Output
from .base import SinkClosed, StreamChanged, Timing
from .muxer import INTERLEAVING, Muxer, Video, can_start
from .pieces import Pieces
from .quality import FixedQuality, JustEnough

_MUXER = {
    "flush_packets": "1",
    "movflags": "empty_moov+default_base_moof+frag_keyframe",
    "frag_duration": "500000",
    "cluster_time_limit": "500",
    **INTERLEAVING,
}


class RecordingSink:
    def __init__(self, output: Output, container_format: str, near_lossless: bool) -> None:
        self._output = output
        self._container_format = container_format
        self._file = Pieces(output)
        self._quality = _near_lossless if near_lossless else JustEnough
        self._muxer: Muxer | None = None

    def write(self, picture: Picture, format: VideoFormat, timing: Timing) -> None:
        self._write((picture, format), timing)

    def write_encoded(self, frame: AccessUnit, timing: Timing) -> None:
        self._write(frame, timing)

    def write_sound(self) -> None:
        if self._muxer:
            with self._committing():
                self._muxer.write_sound()

    def _write(self, video: Video, timing: Timing) -> None:
        fits = self._muxer is not None and self._muxer.takes(video, timing)
        if not (fits or can_start(video)):
            return
        if self._muxer and not fits:
            change = "the stream has changed its codec, size or sound"
            raise StreamChanged(self._output.failure(change))
        with self._committing():
            self._muxer = self._muxer or self._start(video, timing)
            self._muxer.write(video, timing)

    @contextlib.contextmanager
    def _committing(self) -> Generator[None]:
        try:
            yield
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

    def _start(self, first: Video, timing: Timing) -> Muxer:
        container = av.open(self._file, "w", self._container_format, container_options=dict(_MUXER))
        return Muxer(container, first, timing, self._quality, is_file=True)


def _near_lossless(_: VideoFormat) -> FixedQuality:
    return FixedQuality({"preset": "ultrafast", "qp": "10"})

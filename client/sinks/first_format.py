"""Keeps a file or a pipe in the format that it started with."""

from collections.abc import Callable
from dataclasses import replace

from ...codec.picture import Picture, VideoFormat
from .base import Sink


class FirstFormat:
    """Scales later pictures to the first size. Every picture is kept, whatever its frame rate."""

    def __init__(self, sink: Sink) -> None:
        self._sink = sink
        self._first: VideoFormat | None = None
        self._fit: Callable[[Picture, VideoFormat], Picture] | None = None

    def write(self, picture: Picture, format: VideoFormat) -> None:
        first = self._first = self._first or format
        kept = format if format.fps == first.fps else replace(format, fps=first.fps)
        if kept != first:
            self._fit = self._fit or _fitting(first)
            picture = self._fit(picture, format)
        self._sink.write(picture, replace(first, fps=format.fps))

    def close(self) -> None:
        self._sink.close()


def _fitting(target: VideoFormat) -> Callable[[Picture, VideoFormat], Picture]:
    from ...common.fitting import Fitter
    from ...common.frames import frame_of

    fitter = Fitter(target)
    return lambda picture, format: fitter.fit(frame_of(picture.planes, format), format.pixel_aspect)

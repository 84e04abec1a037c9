"""Keeps a file or a pipe in the format that it started with."""

from collections.abc import Callable
from dataclasses import replace

from ...codec.picture import Picture, VideoFormat
from ...common.limits import nearest_fps
from .base import Sink

_MOST_REPEATS = 300  # so that a stream which claims a very low rate cannot fill the disk


class FirstFormat:
    """Later pictures are scaled to the first size, and dropped or repeated for the first rate."""

    def __init__(self, sink: Sink) -> None:
        self._sink = sink
        self._first: VideoFormat | None = None
        self._fit: Callable[[Picture, VideoFormat], Picture] | None = None
        self._owed = 0.5  # frames of the first rate; the half rounds to the nearest

    def write(self, picture: Picture, format: VideoFormat) -> None:
        first = self._first = self._first or replace(format, fps=nearest_fps(format.fps))
        frames = min(float(first.fps / nearest_fps(format.fps)), _MOST_REPEATS)
        repeats, self._owed = divmod(self._owed + frames, 1)
        if repeats and replace(format, fps=first.fps) != first:
            self._fit = self._fit or _fitting(first)
            picture = self._fit(picture, format)
        for _ in range(int(repeats)):
            self._sink.write(picture, first)

    def close(self) -> None:
        self._sink.close()


def _fitting(target: VideoFormat) -> Callable[[Picture, VideoFormat], Picture]:
    from ..fitting import Fitter
    from ..frames import frame_of

    fitter = Fitter(target)
    return lambda picture, format: fitter.fit(frame_of(picture.planes, format), format.pixel_aspect)

"""A file, over and over."""

from collections.abc import Callable, Generator, Iterator
from contextlib import closing
from dataclasses import replace
from fractions import Fraction

from ...codec.picture import Picture
from ...common.errors import BadSetting
from .base import Pace, Source, Timed
from .read_ahead import ReadAhead
from .refitting import refitter
from .retiming import evenly, retime


class LoopingSource:
    """The frame rate is changed after the passes are joined, so that none is rounded off."""

    pace = Pace.FILE

    def __init__(self, open_pass: Callable[[], Source], fps: Fraction | None) -> None:
        first = open_pass()
        if first.pace is not Pace.FILE:
            first.close()
            raise BadSetting("--loop needs a file, and this source is live")
        self._own = first.format
        self.format = replace(self._own, fps=fps or self._own.fps)
        self._pictures = ReadAhead(self._passes(first, open_pass))  # hides the time of reopening

    def __iter__(self) -> Iterator[Picture]:
        untimed = ((None, picture) for picture in self._pictures)
        return retime(untimed, self._own.fps, self.format.fps)

    def timed(self) -> Iterator[Timed]:
        return evenly(self, self.format.fps)

    def close(self) -> None:
        self._pictures.close()

    def _passes(self, source: Source, open_pass: Callable[[], Source]) -> Generator[Picture]:
        while True:
            with closing(source):
                pictures = map(refitter(source.format, self._own), source)
                if (first := next(pictures, None)) is None:
                    return
                yield first
                yield from pictures
            source = open_pass()

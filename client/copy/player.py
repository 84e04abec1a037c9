"""Plays a copied stream, and decodes it only if something needs the pictures."""

from collections.abc import Callable, Iterator

from ...common.nal.access_unit import AccessUnit
from ...common.nal.syntax import Syntax
from ..jitter_buffer.frames import DecodeJob
from ..limits import MOST_PIXELS_AT_ONCE
from ..video.fallback import Fallback
from ..video.shown import ShownFrame
from .pictures import CopiedPictures
from .playout import CopiedPlayout


class CopiedPlayer:
    def __init__(
        self,
        syntax: Syntax,
        decoder: Fallback | None,
        pass_on: Callable[[AccessUnit, int, bool], None],
    ) -> None:
        """`pass_on` is given each frame, its timestamp and whether it is exact."""
        self.syntax = syntax
        self.playout = CopiedPlayout(syntax)
        self._pictures = decoder and CopiedPictures(decoder)
        self._pass_on = pass_on
        self._is_behind = False  # the decoder has missed frames since the last key frame

    def play(self, job: DecodeJob) -> Iterator[ShownFrame]:
        pictures, pixels = self._pictures, 0
        for whole in self.playout.play(job):
            self._pass_on(whole.frame, whole.timestamp, whole.exact)
            self._is_behind &= not whole.frame.key
            self._is_behind |= pixels > MOST_PIXELS_AT_ONCE
            if pictures and not self._is_behind:
                yield from pictures.decode(whole)
                pixels += pictures.pixels
        newest = self.playout.timestamp
        has_ended = job.ends and not self.playout.progress.open
        if pictures and (has_ended or (newest is not None and newest >= job.last_timestamp)):
            yield from pictures.flush()

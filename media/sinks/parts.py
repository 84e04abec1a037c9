"""A recording that goes on in a new file: after a time, or where the stream changes its kind."""

import logging
import math
import os
from collections.abc import Callable
from contextlib import closing
from itertools import count

from ...codec.picture import Picture, VideoFormat
from ...common.nal.access_unit import AccessUnit
from .base import AnySink, EncodedSink, Sink, SoundSink, StreamChanged, Timing

_log = logging.getLogger(__name__)

_ROUNDING = 0.001  # seconds


class Parts:
    """`call.mp4` has the parts `call-0001.mp4` and so on. With no `length`, the first is itself.

    A part that exists already is passed over, unless it may be overwritten.
    """

    def __init__(
        self, path: str, open_part: Callable[[str], AnySink], length: float | None, overwrite: bool
    ) -> None:
        stem, suffix = os.path.splitext(path)
        names = (f"{stem}-{number:04}{suffix}" for number in count(1 if length else 2))
        self._names = (name for name in names if overwrite or not os.path.lexists(name))
        self._open_part, self._length = open_part, length or math.inf
        self._name = next(self._names) if length else path
        self.sink = open_part(self._name)
        self._ends_at: float | None = None
        self._earlier: tuple[AnySink, list[tuple[AccessUnit, Timing]]] | None = None

    def write(self, picture: Picture, format: VideoFormat, timing: Timing | None = None) -> None:
        def write() -> None:
            assert isinstance(self.sink, Sink)
            self.sink.write(picture, format, timing)

        self._close_earlier()
        if timing and self._is_over(timing):
            self._begin_next().close()
        self._fitting(write)

    def write_encoded(self, frame: AccessUnit, timing: Timing) -> None:
        """Frames that are shown before a key frame but follow it belong to the earlier part."""
        if self._earlier and frame.leading:
            sink, owed = self._earlier
            for each in *owed, (frame, timing):
                _write_encoded(sink, *each)
            owed.clear()
            return
        self._close_earlier()
        if (frame.key or self._ends_at is None) and self._is_over(timing):
            self._earlier = self._begin_next(), [(frame, timing)]
        self._fitting(lambda: _write_encoded(self.sink, frame, timing))

    def write_sound(self) -> None:
        if isinstance(self.sink, SoundSink):
            self.sink.write_sound()

    def close(self) -> None:
        with closing(self.sink):
            self._close_earlier()

    def _is_over(self, timing: Timing) -> bool:
        """Parts end on a fixed beat, however late a key frame lets one begin."""
        if self._ends_at is None:
            self._ends_at = timing.seconds + self._length - _ROUNDING
        if (late := timing.seconds - self._ends_at) >= 0:
            self._ends_at += (late // self._length + 1) * self._length
        return late >= 0

    def _fitting(self, write: Callable[[], None]) -> None:
        try:
            write()
        except StreamChanged:
            self._begin_next().close()
            _log.warning(
                f"the stream has changed its codec, size or sound; recording to {self._name}"
            )
            write()

    def _begin_next(self) -> AnySink:
        """Returns the part before."""
        self._name = next(self._names)
        earlier, self.sink = self.sink, self._open_part(self._name)
        return earlier

    def _close_earlier(self) -> None:
        earlier, self._earlier = self._earlier, None
        if earlier:
            earlier[0].close()


def _write_encoded(sink: AnySink, frame: AccessUnit, timing: Timing) -> None:
    assert isinstance(sink, EncodedSink)
    sink.write_encoded(frame, timing)

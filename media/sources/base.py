"""The interface of a source."""

from collections.abc import Iterator
from enum import Enum, auto
from typing import Protocol

from ...codec.picture import Picture, VideoFormat
from ...common.nal.access_unit import AccessUnit
from ...common.nal.stream_format import StreamFormat

Timed = tuple[float, Picture]  # with its time in seconds, by the source's own account
TimedFrame = tuple[float, AccessUnit]


class Pace(Enum):
    """What is known of when a source's frames come."""

    FILE = auto()  # as soon as they are asked for
    COUNTED = auto()  # when they come, which may be ahead of time; their stated rate may be wrong
    STAMPED = auto()  # the same, but they carry timestamps
    REAL_TIME = auto()  # never ahead of time


class Source(Protocol):
    format: VideoFormat
    pace: Pace

    def __iter__(self) -> Iterator[Picture]:
        """One pass, blocking, with one picture of `format` for each frame time."""
        ...

    def timed(self) -> Iterator[Timed]:
        """The same pass, but with the frames as evenly or unevenly as they were captured."""
        ...

    def close(self) -> None:
        """May be called from any thread, and ends an iteration that is waiting for input."""
        ...


class CopiedSource(Protocol):
    """Frames as another encoder coded them."""

    format: StreamFormat
    pace: Pace

    def timed(self) -> Iterator[TimedFrame]:
        """One pass, blocking, from a key frame. Times rise in the order of decoding."""
        ...

    def close(self) -> None: ...

"""The interface of a sink."""

from dataclasses import dataclass
from typing import Protocol

from ...codec.picture import Picture, VideoFormat


class SinkClosed(Exception):
    """The viewer or the reader has left, which is a normal way to end."""


@dataclass(frozen=True)
class Timing:
    """When a picture belongs."""

    seconds: float  # it keeps rising from one stream to the next
    step: float | None  # since the stream's picture before, written or not; None for its first
    rate_is_stated: bool = True  # False where the format's frame rate may be anything


class Sink(Protocol):
    def write(self, picture: Picture, format: VideoFormat, timing: Timing | None = None) -> None:
        """Blocks until the picture is taken. Raises SinkClosed, or MediaError for a fault.

        With no `timing`, pictures follow each other at their format's rate.
        """
        ...

    def close(self) -> None: ...


class TimedSink(Protocol):
    """A file or a stream: every picture has the same format, and a time."""

    def write(self, picture: Picture, format: VideoFormat, timing: Timing) -> None: ...

    def close(self) -> None: ...

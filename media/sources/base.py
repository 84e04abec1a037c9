"""The interface of a source."""

from collections.abc import Iterator
from typing import Protocol

from ...codec.picture import Picture, VideoFormat


class Source(Protocol):
    format: VideoFormat
    live: bool  # a pipe or a stream, whose frames come when they come; a file never waits

    def __iter__(self) -> Iterator[Picture]:
        """One pass, blocking, with one picture of `format` for each frame time."""
        ...

    def close(self) -> None:
        """May be called from any thread, and ends an iteration that is waiting for input."""
        ...

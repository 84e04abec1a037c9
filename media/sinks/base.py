"""The interface of a sink."""

from typing import Protocol

from ...codec.picture import Picture, VideoFormat


class SinkClosed(Exception):
    """The viewer or the reader has left, which is a normal way to end."""


class Sink(Protocol):
    def write(self, picture: Picture, format: VideoFormat) -> None:
        """Blocks until the picture is taken. Raises SinkClosed, or MediaError for a fault."""
        ...

    def close(self) -> None: ...

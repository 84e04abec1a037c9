"""The interface of a sink."""

from dataclasses import dataclass
from typing import Protocol, runtime_checkable

from ...codec.picture import Picture, VideoFormat
from ...common.errors import MediaError
from ...common.nal.access_unit import AccessUnit
from .recent_sound import RecentSound


class SinkClosed(Exception):
    """The viewer or the reader has left, which is a normal way to end."""


class StreamChanged(MediaError):
    """This video cannot follow what a file already holds."""


@dataclass(frozen=True)
class Timing:
    """When a picture belongs."""

    seconds: float  # it keeps rising from one stream to the next
    step: float | None  # since the stream's picture before, written or not; None for its first
    rate_is_stated: bool = True  # False where the format's frame rate may be anything
    sound: RecentSound | None = None  # on the same timeline


@runtime_checkable
class Sink(Protocol):
    def write(self, picture: Picture, format: VideoFormat, timing: Timing | None = None) -> None:
        """Blocks until the picture is taken. Raises SinkClosed, or MediaError for a fault.

        With no `timing`, pictures follow each other at their format's rate.
        """
        ...

    def close(self) -> None: ...


@runtime_checkable
class EncodedSink(Protocol):
    """One that takes pictures too is given only the frames of a copied stream."""

    def write_encoded(self, frame: AccessUnit, timing: Timing) -> None:
        """Frames come in the order of decoding, and their times rise in it."""
        ...

    def close(self) -> None: ...


@runtime_checkable
class SoundSink(Protocol):
    """It takes its sound from each frame's `Timing`."""

    def write_sound(self) -> None:
        """Sound goes on, though the video has stalled."""
        ...


AnySink = Sink | EncodedSink


class TimedSink(Protocol):
    """A file or a stream: every picture has the same format, and a time."""

    def write(self, picture: Picture, format: VideoFormat, timing: Timing) -> None: ...

    def close(self) -> None: ...


class MuxingSink(TimedSink, EncodedSink, SoundSink, Protocol):
    """A container, which holds either kind of video."""

"""A bare H.264 or H.265 stream, in the byte stream format of their Annex B."""

from ...codec.annexb import join_units
from ...common.nal.access_unit import AccessUnit
from ...common.nal.syntax import Syntax
from ..output import Output
from .base import SinkClosed, Timing


class ElementarySink:
    """It starts at a key frame."""

    def __init__(self, output: Output, syntax: Syntax) -> None:
        self._output, self._syntax = output, syntax
        self._started = False

    def write_encoded(self, frame: AccessUnit, timing: Timing) -> None:
        if frame.syntax is not self._syntax:
            name, title = frame.syntax.name, frame.syntax.title
            raise self._output.failure(f"the stream is {title}, so use .{name}, .mp4 or .mkv")
        self._started |= frame.key
        try:
            if self._started:
                self._output.write(join_units(frame.units))
        except BrokenPipeError as error:
            raise SinkClosed from error

    def close(self) -> None:
        self._output.close()

"""Uncompressed video: Y4M, or bare I420 planes."""

from dataclasses import replace
from fractions import Fraction

import numpy as np

from ...codec.picture import Picture, VideoFormat
from ..output import Output
from ..y4m import FRAME_MARK, format_header
from .base import SinkClosed, Timing


class RawSink:
    def __init__(self, output: Output, headers: bool) -> None:
        self._output = output
        self._headers = headers
        self._started = False

    def write(self, picture: Picture, format: VideoFormat, timing: Timing | None = None) -> None:
        mark = FRAME_MARK if self._started else format_header(format) + FRAME_MARK
        self._started = True
        planes = (np.ascontiguousarray(plane).data for plane in picture.planes)
        try:
            self._output.write(mark if self._headers else b"", *planes)
        except BrokenPipeError as error:
            raise SinkClosed from error

    def restate(self, format: VideoFormat, fps: int) -> bool:
        """Puts another rate in a file's header, if it fits there."""
        old, new = format_header(format), format_header(replace(format, fps=Fraction(fps)))
        zeros = b"0" * ((len(old) - len(new)) // 2)
        new = new.replace(b" F%d:1 " % fps, b" F%d%b:1%b " % (fps, zeros, zeros))
        if fits := self._headers and self._output.is_own_file and len(new) == len(old):
            self._output.patch(0, new)
        return fits

    def close(self) -> None:
        self._output.close()

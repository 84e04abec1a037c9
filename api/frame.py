"""A received picture."""

import time
from fractions import Fraction
from typing import cast

import numpy as np
from av import VideoFrame
from numpy.typing import NDArray

from ..client.video.shown import ShownFrame
from ..common.rtp.packet import CLOCK_RATE
from ..media.frames import frame_of


class Frame:
    """A `Receiver` makes these. Conversions give new pixels, which the caller may change."""

    def __init__(self, shown: ShownFrame, ticks: int) -> None:
        self._shown = shown
        self._ticks = ticks

    @property
    def seconds(self) -> float:
        """Since the receiver's first frame. It keeps rising from one stream to the next."""
        return self._ticks / CLOCK_RATE

    @property
    def capture_time(self) -> float | None:
        """Unix time by the sender's clock, or None from a sender that does not tell it.

        A frame that is wholly a guess has that of the last one that was not.
        """
        return self._shown.capture.unix_time

    @property
    def age(self) -> float | None:
        """Seconds from its capture until now, whether or not the two clocks agree.

        None from a third-party sender.
        """
        return self._shown.capture.age(time.monotonic())

    @property
    def metadata(self) -> bytes | None:
        """What was given to `send` with this very frame, unless that was lost."""
        return self._shown.capture.metadata

    @property
    def concealed(self) -> NDArray[np.bool_]:
        """For each 16x16 macroblock, by row and column: whether it was lost and is a guess."""
        rows, columns = self._shown.format.grid
        return self._shown.concealed[:rows, :columns].copy()

    @property
    def exact(self) -> bool:
        """Whether it is just as the sender coded it, with no trace of an earlier loss either."""
        return self._shown.exact

    def to_av(self) -> VideoFrame:
        """In yuv420p, with its time and colours."""
        format = self._shown.format
        frame = frame_of(self._shown.picture.planes, format)
        frame.color_primaries, frame.color_trc = format.primaries, format.transfer
        frame.pts, frame.time_base = self._ticks, Fraction(1, CLOCK_RATE)
        return frame

    def to_ndarray(self, format: str = "rgb24") -> NDArray[np.uint8]:
        """Height x width x 3 for `rgb24` and `bgr24`, and height x width for `gray`."""
        return cast(NDArray[np.uint8], self.to_av().to_ndarray(format=format))

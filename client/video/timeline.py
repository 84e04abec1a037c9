"""Joins the clocks of successive streams, each of which starts at random."""

from dataclasses import replace

from ...common.rtp.packet import CLOCK_RATE
from .shown import ShownFrame


class Timeline:
    def __init__(self) -> None:
        self._last: tuple[object, ShownFrame, float] | None = None

    def place(self, frame: ShownFrame, stream: object, now: float) -> ShownFrame:
        """Gives the frame its `ticks` and `step`. Between two streams, our own clock counts."""
        if self._last is not None:
            last_stream, last, then = self._last
            step = frame.timestamp - last.timestamp if stream is last_stream else None
            passed = round((now - then) * CLOCK_RATE) if step is None else step
            frame = replace(frame, ticks=last.ticks + max(1, passed), step=step)
        self._last = stream, frame, now
        return frame

"""Gives each of a receiver's outputs what it takes: pictures, or frames as they were coded."""

from ...client.video.encoded import EncodedOutput, MendedFrame
from ...client.video.shown import ShownFrame
from ...common.rtp.packet import CLOCK_RATE
from ...media.sinks.base import Timing
from ...media.sinks.recent_sound import RecentSound
from ...media.sinks.writer import SinkWriter

_LONGEST_STEP = CLOCK_RATE  # a longer one is a gap, or lies between two streams


class Outputs:
    """Its methods are called on the decoder's thread."""

    def __init__(self, writers: list[SinkWriter], sound: RecentSound) -> None:
        self._writers, self._sound = writers, sound
        self._last: MendedFrame | None = None

    def encoded(self, is_watched: bool) -> EncodedOutput:
        """Once all writers are there. `is_watched` says that something else needs pictures."""
        return EncodedOutput(
            self._pass_on,
            takes_any=not all(writer.takes_pictures for writer in self._writers),
            needs_pictures=is_watched or not all(writer.takes_encoded for writer in self._writers),
        )

    def show(self, frame: ShownFrame) -> None:
        step = None if frame.step is None else frame.step / CLOCK_RATE
        timing = Timing(frame.ticks / CLOCK_RATE, step, frame.rate_is_stated, self._sound)
        for writer in self._writers:
            if writer.takes_pictures and not (frame.is_copied and writer.takes_encoded):
                writer.put(frame.picture, frame.format, timing)

    def _pass_on(self, mended: MendedFrame) -> None:
        last, self._last = self._last, mended
        ticks = mended.ticks - last.ticks if last else 0
        step = ticks / CLOCK_RATE if 0 < ticks <= _LONGEST_STEP else None
        timing = Timing(mended.ticks / CLOCK_RATE, step, sound=self._sound)
        for writer in self._writers:
            if writer.takes_encoded and (mended.is_copied or not writer.takes_pictures):
                writer.put_encoded(mended.frame, timing, has_key_frames=mended.is_copied)

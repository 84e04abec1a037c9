"""When a frame was captured, by the sender's clock and by ours."""

from dataclasses import dataclass

from ...common.rtp.frame_note import FrameNote
from ...common.rtp.packet import CLOCK_RATE


@dataclass(frozen=True, slots=True)
class Capture:
    unix_time: float | None = None  # by the sender's clock, if it has told us
    at: float | None = None  # by ours, as estimated
    metadata: bytes | None = None

    def age(self, now: float) -> float | None:
        return None if self.at is None else max(0.0, now - self.at)


@dataclass(frozen=True, slots=True)
class CaptureClock:
    """What timestamp 0 stands for on each clock. A third-party sender's is on neither."""

    own_origin: float | None = None
    unix_origin: float | None = None

    def capture(self, timestamp: int, note: FrameNote) -> Capture:
        seconds, unix_time = timestamp / CLOCK_RATE, note.capture_time
        if self.unix_origin is not None:
            unix_time = self.unix_origin + seconds if unix_time is None else unix_time
            seconds = unix_time - self.unix_origin
        at = None if self.own_origin is None else self.own_origin + seconds
        return Capture(unix_time, at, note.metadata)

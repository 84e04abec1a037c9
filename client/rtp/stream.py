"""One sender's stream: packets in, encoded frames and feedback out. It knows no pictures."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import ClassVar

from ...common.rtp.packet import Flow
from ...common.rtp.rtcp import Compound
from ...common.rtp.status import SenderStatus
from ...common.serial import unwrap
from ..jitter_buffer.capture_clock import CaptureClock
from ..jitter_buffer.deadline import Deadline
from ..jitter_buffer.frames import DecodeJob, Progress
from ..limits import PacketRate
from ..settings import ReceiverSettings
from ..statistics import ReceiverStatistics
from .feedback import Feedback
from .presence import Presence


class Stream(ABC):
    has_checksums: ClassVar[bool]  # as a mendcast sender's packets have

    def __init__(
        self,
        ssrc: int,
        own_ssrc: int,
        settings: ReceiverSettings,
        progress: Callable[[], Progress],
        now: float,
    ) -> None:
        """`progress` asks the decoder how far it is."""
        self.ssrc = ssrc
        self.deadline = Deadline(settings.latency, settings.even_pace)
        self.feedback = Feedback(ssrc)
        self.presence = Presence(now)
        self._own_ssrc = own_ssrc
        self._progress = progress
        self._delivered = self._too_fast = 0
        self._timestamp: int | None = None
        self._rate = PacketRate()

    @property
    def statistics(self) -> ReceiverStatistics:
        media = self.feedback.arrivals[Flow.MEDIA]
        return ReceiverStatistics(
            received_bytes=self.feedback.received_bytes,
            media_packets=media.expected,
            lost_packets=media.lost,
            delivered_packets=self._delivered,
            refused_packets=self._too_fast,
            round_trip_seconds=self.deadline.round_trip,
            paths=self.feedback.path_statistics(self.presence.heard_at),
        )

    @property
    def capture_clock(self) -> CaptureClock:
        return CaptureClock()

    @property
    @abstractmethod
    def picture_due(self) -> float:
        """When `next_job` must be called, if no packet comes first."""

    @abstractmethod
    def next_job(self, now: float) -> DecodeJob | None:
        """What the decoder can do now, if anything."""

    @abstractmethod
    def report(self, now: float, path: int | None) -> bytes: ...

    def take_report(self, compound: Compound, size: int, now: float) -> None:
        if not self._admits(now):
            return
        self.presence.heard_at = now
        self.feedback.note_path(compound.status and compound.status.path)
        if isinstance(compound.status, SenderStatus):
            self.feedback.note_condition(compound.status.condition)
        if compound.sender_info is not None:
            self.feedback.note_sender_report(compound.sender_info.ntp_timestamp, now)
        self.presence.left |= compound.bye
        self._heed(compound, now)
        self.feedback.note_datagram(size, urgent=True)

    @abstractmethod
    def _heed(self, compound: Compound, now: float) -> None:
        """Whatever else a report means to this kind of stream."""

    def _admits(self, now: float) -> bool:
        admitted = self._rate.admits(now)
        self._too_fast += not admitted
        return admitted

    def _unwrapped(self, timestamp: int) -> int:
        near = timestamp if self._timestamp is None else self._timestamp
        self._timestamp = unwrap(timestamp, near, 32)
        return self._timestamp

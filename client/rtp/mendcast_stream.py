"""A mendcast sender's stream, which is repaired until each frame's deadline and after it."""

import math
from collections.abc import Callable
from dataclasses import replace

from ...common.errors import MalformedPacket
from ...common.fec.payload import is_stripe
from ...common.nal.syntax import Syntax
from ...common.rtp.packet import CLOCK_RATE, Flow, MediaPacket, RtpPacket
from ...common.rtp.rtcp import Compound
from ...common.rtp.status import ReceiverFeatures, ReceiverStatus, SenderFeatures, SenderStatus
from ...common.serial import unwrap
from ..jitter_buffer.buffer import JitterBuffer
from ..jitter_buffer.capture_clock import CaptureClock
from ..jitter_buffer.frames import DamagedPacket, DecodeJob, Progress
from ..jitter_buffer.outlook import Outlook
from ..settings import ReceiverSettings
from ..statistics import ReceiverStatistics
from .probation import has_sps
from .repair import PacketRepair
from .stream import Stream

_FIRST_REPORT = 1.0  # seconds within which one comes
_MOST_NACKED = 512
# How far from the sound packets a damaged one may be.
_DAMAGED_LEAD, _DAMAGED_TICKS = 64, CLOCK_RATE


class MendcastStream(Stream):
    has_checksums = True

    def __init__(
        self,
        ssrc: int,
        own_ssrc: int,
        settings: ReceiverSettings,
        progress: Callable[[], Progress],
        now: float,
    ) -> None:
        super().__init__(ssrc, own_ssrc, settings, progress, now)
        self.damaged = self._resent = 0
        self.features: SenderFeatures | None = None  # until its first report
        self.own_features = (
            ReceiverFeatures.SCALING
            | ReceiverFeatures.CAPTURE_TIME
            | ReceiverFeatures.COPIED_STREAMS
        )
        self._unix_origin: float | None = None
        self._repair = PacketRepair()
        self._keeps_damaged = settings.damaged != "drop"
        self._final_timestamp = math.inf
        # Until a report or an SPS comes, its start may be missing, and would be given up.
        self._plays_from = now + _FIRST_REPORT
        self._told_of_end = False, False  # that it has come, and that the sender has left
        self._buffer = JitterBuffer()
        self._outlook = Outlook() if settings.even_pace else None

    @property
    def statistics(self) -> ReceiverStatistics:
        return replace(
            super().statistics,
            rebuilt_packets=self._repair.rebuilt,
            resent_packets=self._resent,
            damaged_packets=self.damaged,
            refused_packets=self._too_fast + self._buffer.refused,
        )

    @property
    def capture_clock(self) -> CaptureClock:
        return CaptureClock(self.deadline.captured_at(0), self._unix_origin)

    def take_packet(self, flow: Flow, packet: RtpPacket, size: int, now: float) -> None:
        if not self._admits(now):
            return
        self.presence.heard_at, in_order = now, packet.tag is None  # paths overtake each other
        self.feedback.note_tag(packet.tag, flow, now)
        timestamp, arrivals = self._unwrapped(packet.timestamp), self.feedback.arrivals[flow]
        if not arrivals.add(arrivals.unwrapped(packet.sequence_number), timestamp, now):
            return
        newest = self._repair.newest
        if flow is Flow.PARITY:
            new = self._repair.add_parity(packet.payload, packet.sequence_number, timestamp, now)
        else:
            media = self._media(flow, packet, timestamp)
            new = self._repair.add_media(media, in_order and not flow, now)
            self._resent += flow is Flow.RESEND and bool(new)
        if flow is Flow.MEDIA or (flow is Flow.PARITY and is_stripe(packet.payload)):
            self.deadline.note_packet(timestamp, now)
        self._delivered += len(new)
        for media in new:
            self._buffer.add(media)
            if now < self._plays_from and has_sps(media):
                self._plays_from = -math.inf
            if self._outlook and media.marker:
                self._outlook.note_end(media.sequence)
        self.feedback.note_datagram(
            size, urgent=in_order and self._repair.newest - newest > len(new)
        )

    def take_side_packet(self, flow: Flow, packet: RtpPacket, size: int, now: float) -> bool:
        """Notes it for the feedback. False if it is a duplicate, or one too many."""
        if not self._admits(now):
            return False
        self.presence.heard_at, arrivals = now, self.feedback.arrivals[flow]
        self.feedback.note_tag(packet.tag, flow, now)
        is_new = arrivals.add(arrivals.unwrapped(packet.sequence_number), packet.timestamp, now)
        if is_new:
            self.feedback.note_datagram(size, urgent=False)
        return is_new

    def take_damaged(self, flow: Flow, packet: RtpPacket, now: float) -> None:
        """Repair takes it for lost. Its header has only a short check, so it moves no counter."""
        self.damaged += 1
        complete, near = self._repair.complete, self._timestamp
        if flow is not Flow.MEDIA or not self._keeps_damaged or complete is None or near is None:
            return
        sequence = self._repair.unwrapped(packet.sequence_number)
        timestamp = unwrap(packet.timestamp, near, 32)
        awaited = complete < sequence <= self._repair.newest + _DAMAGED_LEAD
        if awaited and abs(timestamp - near) <= _DAMAGED_TICKS and self._admits(now):
            self._buffer.add(DamagedPacket(sequence, timestamp, packet.marker, packet.payload))

    def _heed(self, compound: Compound, now: float) -> None:
        status = compound.status
        if isinstance(status, SenderStatus) and compound.sender_info is not None:
            timestamp = self._unwrapped(compound.sender_info.rtp_timestamp)
            self.deadline.note_clock(timestamp, now)
            if SenderFeatures.CAPTURE_TIME in status.features:
                self._unix_origin = status.unix_time - timestamp / CLOCK_RATE
            self.deadline.round_trip, self.features = status.round_trip, status.features
            self._plays_from = -math.inf
            newest = self._repair.unwrapped(status.newest)
            oldest = unwrap(status.oldest, newest, 16)
            self._repair.expect(oldest, newest, now)
            lacked = oldest - 1 > (self._repair.complete or 0)
            if self._outlook and lacked and status.round_trip is not None:
                self._outlook.fresh_start = oldest
            self._repair.give_up_before(oldest)
            if status.ended:
                self.presence.ending = True
                self._final_timestamp = self._unwrapped(status.newest_timestamp)
        if compound.bye:
            self.end()

    def end(self) -> None:
        """No frame time after the newest is filled in."""
        self._final_timestamp = min(self._final_timestamp, self._timestamp or 0)

    @property
    def picture_due(self) -> float:
        if self._copied and self._end != self._told_of_end and self._repair.complete is not None:
            return -math.inf  # its decoder holds pictures back
        owed = self._progress().next_timestamp
        owed = self._buffer.first_timestamp if owed is None else owed
        if owed is None or owed > self._last_slot:
            return math.inf
        return max(self.deadline.of(owed), self._plays_from)

    def next_job(self, now: float) -> DecodeJob | None:
        progress, complete = self._progress(), self._repair.complete
        if progress.settled is not None:
            self._repair.give_up_before(progress.settled + 1)
        self._buffer.release(progress.open)
        if complete is None or now < self._plays_from:
            return None
        if not self._buffer.completes_a_frame(complete) and self.picture_due > now:
            return None
        due = min(math.floor((now - self.deadline.of(0)) * CLOCK_RATE) + 1, self._last_slot)
        frames, even_pace = self._buffer.take(complete), self._outlook is not None
        self._told_of_end = self._end
        return DecodeJob(
            frames,
            complete,
            int(due),
            repairable=True,
            ends=bool(self._copied) and self.presence.left,
            even_pace=even_pace,
            copied=self._copied,
            resends=self.deadline.round_trip is not None,
            last_timestamp=self._final_timestamp,
        )

    def report(self, now: float, path: int | None) -> bytes:
        progress, repair = self._progress(), self._repair
        if self._outlook and repair.complete is not None:
            progress = self._outlook.beyond(progress, repair.whole_from, repair.complete)
        compound = Compound(self._own_ssrc, media_ssrc=self.ssrc)
        compound.missing = [] if self.presence.left else self._repair.needed(now)[:_MOST_NACKED]
        compound.status = ReceiverStatus(
            media_ssrc=self.ssrc,
            latency=self.deadline.until_decoding,
            settled=progress.settled,
            exact=progress.exact,
            history=progress.history,
            damaged=self.damaged,
            features=self.own_features,
        )
        return self.feedback.write(compound, True, now, path)

    @property
    def _copied(self) -> Syntax | None:
        return self.features.copied if self.features else None

    @property
    def _end(self) -> tuple[bool, bool]:
        return self.presence.ending, self.presence.left

    @property
    def _last_slot(self) -> float:
        return self._final_timestamp + CLOCK_RATE // 1000  # the grid of filled slots is rounded

    def _media(self, flow: Flow, packet: RtpPacket, timestamp: int) -> MediaPacket:
        sequence, payload = packet.sequence_number, packet.payload
        if flow is Flow.RESEND:
            sequence, payload = int.from_bytes(payload[:2]), payload[2:]
            if not payload:
                raise MalformedPacket("resent packet is empty")
        sequence, resent = self._repair.unwrapped(sequence), flow is Flow.RESEND
        return MediaPacket(sequence, timestamp, packet.marker, payload, resent)

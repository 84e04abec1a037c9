"""One sender's stream: packets in, encoded frames and feedback out. It knows no pictures."""

import math
from collections.abc import Callable
from dataclasses import replace

from ...common.errors import MalformedPacket
from ...common.fec.payload import is_stripe
from ...common.rtp.h264_payload import is_h264
from ...common.rtp.packet import CLOCK_RATE, Flow, MediaPacket, RtpPacket
from ...common.rtp.rtcp import Compound
from ...common.rtp.status import ReceiverStatus, SenderStatus
from ...common.serial import unwrap
from ..jitter_buffer.buffer import JitterBuffer
from ..jitter_buffer.deadline import Deadline
from ..jitter_buffer.frames import DamagedPacket, DecodeJob, Progress
from ..limits import PacketRate
from ..settings import ReceiverSettings
from ..statistics import ReceiverStatistics
from .feedback import Feedback
from .presence import Presence
from .repair import PacketRepair
from .third_party import Markers

_LARGEST_JUMP, _LARGEST_DRIFT = 3000, 2.0
_MOST_NACKED = 512
# How far from the sound packets a damaged one may be.
_DAMAGED_LEAD, _DAMAGED_TICKS = 64, CLOCK_RATE


class Stream:
    def __init__(
        self,
        ssrc: int,
        own_ssrc: int,
        has_checksums: bool,
        settings: ReceiverSettings,
        progress: Callable[[], Progress],
        now: float,
    ) -> None:
        """`progress` asks the decoder how far it is."""
        self.ssrc = ssrc
        self.has_checksums = has_checksums  # as a mendcast sender's packets have
        self._progress = progress
        self._repair = PacketRepair()
        self.deadline = Deadline(settings.latency)
        self.feedback = Feedback(ssrc)
        self.presence = Presence(now)
        self.damaged = self._resent = self._delivered = self._too_fast = 0
        self._own_ssrc = own_ssrc
        self._keeps_damaged = settings.damaged != "drop"
        self._timestamp: int | None = None
        self._final_timestamp = math.inf
        self._buffer = JitterBuffer()
        self._rate = PacketRate()
        self._markers = Markers()

    @property
    def statistics(self) -> ReceiverStatistics:
        media = self.feedback.arrivals[Flow.MEDIA]
        return ReceiverStatistics(
            received_bytes=self.feedback.received_bytes,
            media_packets=media.expected,
            lost_packets=media.lost,
            rebuilt_packets=self._repair.rebuilt,
            resent_packets=self._resent,
            delivered_packets=self._delivered,
            damaged_packets=self.damaged,
            refused_packets=self._too_fast + self._buffer.refused,
            round_trip_seconds=self.deadline.round_trip,
        )

    def take_packet(self, flow: Flow, packet: RtpPacket, size: int, now: float) -> None:
        if not self._admits(now):
            return
        self.presence.heard_at = now
        timestamp, arrivals = self._unwrapped(packet.timestamp), self.feedback.arrivals[flow]
        if not arrivals.add(arrivals.unwrapped(packet.sequence_number), timestamp, now):
            return
        newest = self._repair.newest
        if flow is Flow.PARITY:
            new = self._repair.add_parity(packet.payload, packet.sequence_number, timestamp, now)
        else:
            new = self._repair.add_media(self._media(flow, packet, timestamp), not flow, now)
            self._resent += flow is Flow.RESEND and bool(new)
        if flow is Flow.MEDIA or (flow is Flow.PARITY and is_stripe(packet.payload)):
            self.deadline.note_packet(timestamp, now)
        self._delivered += len(new)
        for media in new:
            if self.has_checksums:
                self._buffer.add(media)
            elif is_h264(media.payload):  # and not bare padding, or of a reserved type
                self._buffer.add(replace(media, marker=self._markers.ends_frame(media)))
        self.feedback.note_datagram(size, urgent=self._repair.newest - newest > len(new))

    def take_third_party_packet(self, packet: RtpPacket, size: int, now: float) -> None:
        if self._timestamp is not None and (step := self._seconds_to(packet)) > 0:
            self.presence.pace = step
        self.take_packet(Flow.MEDIA, packet, size, now)

    def continues_with(self, packet: RtpPacket, now: float) -> bool:
        """Whether a third-party sender's packet is near its last, in number and in time."""
        jump = self._repair.unwrapped(packet.sequence_number) - self._repair.newest
        drift = self._seconds_to(packet) - (now - self.presence.heard_at)
        return abs(jump) < _LARGEST_JUMP and abs(drift) < _LARGEST_DRIFT and not self.presence.left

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

    def take_report(self, compound: Compound, size: int, now: float) -> None:
        if not self._admits(now):
            return
        self.presence.heard_at = now
        if compound.sender_info is not None:
            self.feedback.note_sender_report(compound.sender_info.ntp_timestamp, now)
        status = compound.status
        if isinstance(status, SenderStatus) and compound.sender_info is not None:
            self.deadline.note_clock(self._unwrapped(compound.sender_info.rtp_timestamp), now)
            self.deadline.round_trip = status.round_trip
            newest = self._repair.unwrapped(status.newest)
            oldest = unwrap(status.oldest, newest, 16)
            self._repair.expect(oldest, newest, now)
            self._repair.give_up_before(oldest)
            if status.ended:
                self.presence.ending = True
                self._final_timestamp = self._unwrapped(status.newest_timestamp)
        if compound.bye:
            self.presence.left = True
            self._final_timestamp = min(self._final_timestamp, self._timestamp or 0)
        self.feedback.note_datagram(size, urgent=True)

    @property
    def picture_due(self) -> float:
        owed = self._progress().next_timestamp
        owed = self._buffer.first_timestamp if owed is None else owed
        return math.inf if owed is None or owed > self._last_slot else self.deadline.of(owed)

    def next_job(self, now: float) -> DecodeJob | None:
        """What the decoder can do now, if anything."""
        progress, complete = self._progress(), self._repair.complete
        if progress.settled is not None:
            self._repair.give_up_before(progress.settled + 1)
        self.deadline.decoding_time = progress.decoding_time or self.deadline.decoding_time
        self._buffer.release(progress.open)
        if complete is None:
            return None
        if not self._buffer.completes_a_frame(complete) and self.picture_due > now:
            return None
        due = min(math.floor((now - self.deadline.of(0)) * CLOCK_RATE) + 1, self._last_slot)
        return DecodeJob(
            self._buffer.take(complete), complete, int(due), repairable=self.has_checksums
        )

    def report(self, now: float) -> bytes:
        progress = self._progress()
        compound = Compound(self._own_ssrc, media_ssrc=self.ssrc)
        if not self.has_checksums:
            compound.picture_lost = progress.exact != progress.settled
        else:
            compound.missing = [] if self.presence.left else self._repair.needed(now)[:_MOST_NACKED]
            compound.status = ReceiverStatus(
                media_ssrc=self.ssrc,
                latency=self.deadline.until_decoding,
                settled=progress.settled,
                exact=progress.exact,
                history=progress.history,
                damaged=self.damaged,
            )
        return self.feedback.write(compound, self.has_checksums, now)

    @property
    def _last_slot(self) -> float:
        return self._final_timestamp + CLOCK_RATE // 1000  # the grid of filled slots is rounded

    def _admits(self, now: float) -> bool:
        admitted = self._rate.admits(now)
        self._too_fast += not admitted
        return admitted

    def _seconds_to(self, packet: RtpPacket) -> float:
        last = self._timestamp or 0
        return (unwrap(packet.timestamp, last, 32) - last) / CLOCK_RATE

    def _unwrapped(self, timestamp: int) -> int:
        near = timestamp if self._timestamp is None else self._timestamp
        self._timestamp = unwrap(timestamp, near, 32)
        return self._timestamp

    def _media(self, flow: Flow, packet: RtpPacket, timestamp: int) -> MediaPacket:
        sequence, payload = packet.sequence_number, packet.payload
        if flow is Flow.RESEND:
            sequence, payload = int.from_bytes(payload[:2]), payload[2:]
            if not payload:
                raise MalformedPacket("resent packet is empty")
        sequence, resent = self._repair.unwrapped(sequence), flow is Flow.RESEND
        return MediaPacket(sequence, timestamp, packet.marker, payload, resent)

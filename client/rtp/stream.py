"""The packet side of one sender's stream, from its first datagram to its last."""

import math
from dataclasses import replace

from aiortc.rtp import RtpPacket

from ...codec.conceal.registry import concealment
from ...codec.decoder import Decoder
from ...common.errors import MalformedPacket
from ...common.fec.payload import is_stripe
from ...common.rtp.h264_payload import is_h264
from ...common.rtp.packet import CLOCK_RATE, Flow, MediaPacket
from ...common.rtp.rtcp import Compound
from ...common.rtp.status import ReceiverStatus, SenderStatus
from ...common.serial import unwrap
from ..jitter_buffer.buffer import Unplayed
from ..jitter_buffer.deadline import Deadline
from ..jitter_buffer.frames import DecodeJob
from ..limits import PacketRate
from ..settings import ReceiverSettings
from ..statistics import ReceiverStatistics
from ..video.damage import DamagedPacket
from ..video.player import Player
from .feedback import Feedback
from .presence import Presence
from .repair import PacketRepair
from .third_party import Markers

_LARGEST_JUMP, _LARGEST_DRIFT = 3000, 2.0
_MOST_NACKED = 512
# How far from the sound packets a damaged one may be.
_DAMAGED_LEAD, _DAMAGED_TICKS = 64, CLOCK_RATE
_DECODING_SECONDS, _DECODING_SECONDS_PER_PIXEL = 0.004, 1.2e-8


class Stream:
    def __init__(
        self, ssrc: int, own_ssrc: int, checked: bool, settings: ReceiverSettings, now: float
    ) -> None:
        self.ssrc = ssrc
        self.checked = checked  # a mendcast sender's, so every packet has a checksum
        self.player = Player(
            Decoder(concealment(settings.conceal, settings.refine)), settings.damaged
        )
        self.assembly = PacketRepair()
        self.deadline = Deadline(settings.latency)
        self.feedback = Feedback(ssrc)
        self.presence = Presence(now)
        self.damaged = self._resent = self._delivered = self._too_fast = 0
        self._own_ssrc = own_ssrc
        self._keeps_damaged = settings.damaged != "drop"
        self._timestamp: int | None = None
        self._final_timestamp = math.inf
        self._unplayed = Unplayed()
        self._rate = PacketRate()
        self._markers = Markers()

    @property
    def statistics(self) -> ReceiverStatistics:
        media = self.feedback.arrivals[Flow.MEDIA]
        return ReceiverStatistics(
            frames=self.player.frames,
            exact_frames=self.player.exact_frames,
            frames_decoded_again=self.player.playout.open.decoded_again,
            received_bytes=self.feedback.received_bytes,
            media_packets=media.expected,
            lost_packets=media.lost,
            rebuilt_packets=self.assembly.rebuilt,
            resent_packets=self._resent,
            delivered_packets=self._delivered,
            damaged_packets=self.damaged,
            refused_packets=self._too_fast + self._unplayed.refused + self.player.refused,
            round_trip_seconds=self.deadline.round_trip,
        )

    def take_packet(self, flow: Flow, packet: RtpPacket, size: int, now: float) -> None:
        if not self._admits(now):
            return
        self.presence.heard_at = now
        timestamp, arrivals = self._unwrapped(packet.timestamp), self.feedback.arrivals[flow]
        if not arrivals.add(arrivals.unwrapped(packet.sequence_number), timestamp, now):
            return
        newest = self.assembly.newest
        if flow is Flow.PARITY:
            new = self.assembly.add_parity(packet.payload, packet.sequence_number, timestamp, now)
        else:
            new = self.assembly.add_media(self._media(flow, packet, timestamp), not flow, now)
            self._resent += flow is Flow.RESEND and bool(new)
        if flow is Flow.MEDIA or (flow is Flow.PARITY and is_stripe(packet.payload)):
            self.deadline.note_packet(timestamp, now)
        self._delivered += len(new)
        for media in new:
            if self.checked:
                self._unplayed.add(media)
            elif is_h264(media.payload):  # and not bare padding, or of a reserved type
                self._unplayed.add(replace(media, marker=self._markers.ends_frame(media)))
        self.feedback.note_datagram(size, urgent=self.assembly.newest - newest > len(new))

    def take_third_party_packet(self, packet: RtpPacket, size: int, now: float) -> None:
        if self._timestamp is not None and (step := self._seconds_to(packet)) > 0:
            self.presence.pace = step
        self.take_packet(Flow.MEDIA, packet, size, now)

    def continues_with(self, packet: RtpPacket, now: float) -> bool:
        """Whether a stock sender's packet is near its last, in number and in time."""
        jump = self.assembly.unwrapped(packet.sequence_number) - self.assembly.newest
        drift = self._seconds_to(packet) - (now - self.presence.heard_at)
        return abs(jump) < _LARGEST_JUMP and abs(drift) < _LARGEST_DRIFT and not self.presence.left

    def take_damaged(self, flow: Flow, packet: RtpPacket, now: float) -> None:
        """Repair takes it for lost. Its header has only a short check, so it moves no counter."""
        self.damaged += 1
        complete, near = self.assembly.complete, self._timestamp
        if flow is not Flow.MEDIA or not self._keeps_damaged or complete is None or near is None:
            return
        sequence = self.assembly.unwrapped(packet.sequence_number)
        timestamp = unwrap(packet.timestamp, near, 32)
        awaited = complete < sequence <= self.assembly.newest + _DAMAGED_LEAD
        if awaited and abs(timestamp - near) <= _DAMAGED_TICKS and self._admits(now):
            self._unplayed.add(
                DamagedPacket(sequence, timestamp, bool(packet.marker), packet.payload)
            )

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
            newest = self.assembly.unwrapped(status.newest)
            oldest = unwrap(status.oldest, newest, 16)
            self.assembly.expect(oldest, newest, now)
            self.assembly.give_up_before(oldest)
            if status.ended:
                self.presence.ending = True
                self._final_timestamp = self._unwrapped(status.newest_timestamp)
        if compound.bye:
            self.presence.left = True
            self._final_timestamp = min(self._final_timestamp, self._timestamp or 0)
        self.feedback.note_datagram(size, urgent=True)

    @property
    def picture_due(self) -> float:
        owed = self.player.progress.next_timestamp
        owed = self._unplayed.first_timestamp if owed is None else owed
        return math.inf if owed is None or owed > self._last_slot else self.deadline.of(owed)

    def order(self, now: float) -> DecodeJob | None:
        """What the playout can do now, if anything."""
        progress, complete = self.player.progress, self.assembly.complete
        if progress.settled is not None:
            self.assembly.give_up_before(progress.settled + 1)
        if progress.pixels:
            seconds = _DECODING_SECONDS + _DECODING_SECONDS_PER_PIXEL * progress.pixels
            self.deadline.decoding_time = seconds
        if complete is None:
            return None
        if not self._unplayed.completes_a_frame(complete) and self.picture_due > now:
            return None
        due = min(math.floor((now - self.deadline.of(0)) * CLOCK_RATE) + 1, self._last_slot)
        return DecodeJob(self._unplayed.take(complete), complete, int(due), repairable=self.checked)

    def report(self, now: float) -> bytes:
        progress = self.player.progress
        compound = Compound(self._own_ssrc, media_ssrc=self.ssrc)
        if not self.checked:
            compound.picture_lost = progress.exact != progress.settled
        else:
            compound.missing = (
                [] if self.presence.left else self.assembly.needed(now)[:_MOST_NACKED]
            )
            compound.status = ReceiverStatus(
                media_ssrc=self.ssrc,
                budget=self.deadline.budget,
                settled=progress.settled,
                exact=progress.exact,
                history=progress.history,
                damaged=self.damaged,
            )
        return self.feedback.write(compound, self.checked, now)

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
        sequence, resent = self.assembly.unwrapped(sequence), flow is Flow.RESEND
        return MediaPacket(sequence, timestamp, bool(packet.marker), payload, resent)

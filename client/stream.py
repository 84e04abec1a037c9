"""The packet side of one sender's stream, from its first datagram to its last."""

import math

from aiortc.rtp import RtpPacket

from ..codec.conceal.registry import concealment
from ..codec.decoder import Decoder
from ..common.errors import MalformedPacket
from ..common.parity.payload import is_stripe
from ..common.rtcp import Compound
from ..common.rtp import CLOCK_RATE, Flow, MediaPacket
from ..common.serial import unwrap
from ..common.status import ReceiverStatus, SenderStatus
from .assembly import Assembly
from .damage import DamagedPacket
from .deadline import Deadline
from .feedback import Feedback
from .orders import PlayOrder
from .player import Player
from .settings import ReceiverSettings

_LARGEST_JUMP, _LARGEST_DRIFT = 3000, 2.0
_MOST_NACKED = 512
# How far from the sound packets a damaged one may be.
_DAMAGED_LEAD, _DAMAGED_TICKS = 64, CLOCK_RATE
_DECODING_SECONDS, _DECODING_SECONDS_PER_PIXEL = 0.004, 1.2e-8


class Stream:
    def __init__(self, ssrc: int, own_ssrc: int, checked: bool, settings: ReceiverSettings) -> None:
        self.ssrc = ssrc
        self.checked = checked  # a mendcast sender's, so every packet has a checksum
        self.player = Player(
            Decoder(concealment(settings.conceal, settings.refine)), settings.damaged
        )
        self.assembly = Assembly()
        self.deadline = Deadline(settings.latency)
        self.feedback = Feedback(ssrc)
        self.heard_at = -math.inf
        self.left = False
        self.damaged = self.resent = self.delivered = 0
        self._own_ssrc = own_ssrc
        self._keeps_damaged = settings.damaged != "drop"
        self._timestamp: int | None = None
        self._final_timestamp = math.inf
        self._unplayed: list[MediaPacket] = []
        self._frame_ends: list[int] = []

    def take_packet(self, flow: Flow, packet: RtpPacket, size: int, now: float) -> None:
        self.heard_at = now
        timestamp, arrivals = self._unwrapped(packet.timestamp), self.feedback.arrivals[flow]
        if not arrivals.add(arrivals.unwrapped(packet.sequence_number), timestamp, now):
            return
        newest = self.assembly.newest
        if flow is Flow.PARITY:
            new = self.assembly.add_parity(packet.payload, packet.sequence_number, timestamp, now)
        else:
            new = self.assembly.add_media(self._media(flow, packet, timestamp), not flow, now)
            self.resent += flow is Flow.RESEND and bool(new)
        if flow is Flow.MEDIA or (flow is Flow.PARITY and is_stripe(packet.payload)):
            self.deadline.note_packet(timestamp, now)
        self._unplayed += new
        self.delivered += len(new)
        self._frame_ends += [packet.sequence for packet in new if packet.marker]
        self.feedback.note_datagram(size, urgent=self.assembly.newest - newest > len(new))

    def continues_with(self, packet: RtpPacket, now: float) -> bool:
        """Whether a stock sender's packet is near its last, in number and in time."""
        jump = self.assembly.unwrapped(packet.sequence_number) - self.assembly.newest
        ticks = unwrap(packet.timestamp, self._timestamp or 0, 32) - (self._timestamp or 0)
        drift = ticks / CLOCK_RATE - (now - self.heard_at)
        return abs(jump) < _LARGEST_JUMP and abs(drift) < _LARGEST_DRIFT and not self.left

    def take_damaged(self, flow: Flow, packet: RtpPacket) -> None:
        """Repair takes it for lost. Its header has only a short check, so it moves no counter."""
        self.damaged += 1
        complete, near = self.assembly.complete, self._timestamp
        if flow is not Flow.MEDIA or not self._keeps_damaged or complete is None or near is None:
            return
        sequence = self.assembly.unwrapped(packet.sequence_number)
        timestamp = unwrap(packet.timestamp, near, 32)
        awaited = complete < sequence <= self.assembly.newest + _DAMAGED_LEAD
        if awaited and abs(timestamp - near) <= _DAMAGED_TICKS:
            self._unplayed.append(
                DamagedPacket(sequence, timestamp, bool(packet.marker), packet.payload)
            )

    def take_report(self, compound: Compound, size: int, now: float) -> None:
        self.heard_at = now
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
                self._final_timestamp = self._unwrapped(status.newest_timestamp)
        if compound.bye:
            self.left = True
            self._final_timestamp = min(self._final_timestamp, self._timestamp or 0)
        self.feedback.note_datagram(size, urgent=True)

    @property
    def picture_due(self) -> float:
        owed = self.player.progress.next_timestamp
        stamps = [packet.timestamp for packet in self._unplayed[:1]] if owed is None else [owed]
        return self.deadline.of(stamps[0]) if stamps and stamps[0] <= self._last_slot else math.inf

    def order(self, now: float) -> PlayOrder | None:
        """What the playout can do now, if anything."""
        progress, complete = self.player.progress, self.assembly.complete
        if progress.settled is not None:
            self.assembly.give_up_before(progress.settled + 1)
        if progress.pixels:
            seconds = _DECODING_SECONDS + _DECODING_SECONDS_PER_PIXEL * progress.pixels
            self.deadline.decoding_time = seconds
        whole = complete is not None and any(end <= complete for end in self._frame_ends)
        if complete is None or not (whole or self.picture_due <= now):
            return None
        self._frame_ends = [end for end in self._frame_ends if end > complete]
        packets, self._unplayed = self._unplayed, []
        due = min(math.floor((now - self.deadline.of(0)) * CLOCK_RATE) + 1, self._last_slot)
        return PlayOrder(packets, complete, int(due), repairable=self.checked)

    def report(self, now: float) -> bytes:
        progress = self.player.progress
        compound = Compound(self._own_ssrc, media_ssrc=self.ssrc)
        if not self.checked:
            compound.picture_lost = progress.exact is None or progress.exact != progress.settled
        else:
            compound.missing = self.assembly.needed(now)[:_MOST_NACKED]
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

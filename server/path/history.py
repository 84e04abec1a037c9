"""Every packet sent, in order, and what RFC 8888 feedback says became of it."""

from collections import deque
from dataclasses import dataclass
from itertools import islice

from ...common.rtp.arrival_report import OVER_RANGE, TICKS_PER_SECOND, ArrivalBlock, ArrivalReport
from ...common.rtp.packet import Flow
from ...common.rtp.path_tag import path_ssrc
from ...common.serial import unwrap

_OVERTAKEN_BY = 3  # a packet is lost once this many later ones arrived (RFC 5348's NDUPACK)
_MOST_PENDING = 8192


@dataclass(slots=True)
class SentPacket:
    number: int  # counts all flows, and is the sequence number in a path tag
    flow: Flow
    sequence: int
    newest_media: int  # the media packet that it is, repeats or protects last
    size: int  # bytes on the wire
    sent_at: float
    after_pause: bool  # and not in a train behind the packet before it
    data_limited: bool  # the sender had less to send than it was allowed
    ahead: float  # seconds that it would wait on a link of just the allowed rate
    arrived_at: float | None = None  # on the receiver's clock
    unreported: bool = False  # no report with its fate and its time came back
    # Seconds above the least delay, and the part of them that is a queue to drain. A lost
    # packet gets those of its neighbours.
    delay: float = 0.0
    queue: float = 0.0
    is_relied_on: bool = True  # not a spare, and not sent again on another path

    @property
    def lost(self) -> bool:
        return self.arrived_at is None


@dataclass(frozen=True)
class News:
    """What one report adds. Both lists are in sending order."""

    arrived: list[SentPacket]
    settled: list[SentPacket]  # arrived or lost for good
    round_trip: float | None


class SendHistory:
    def __init__(self, media_ssrc: int, path: int = 0) -> None:
        self._path_ssrc = path_ssrc(media_ssrc, path)
        self._flows = {flow.ssrc(media_ssrc): flow for flow in Flow}
        self._pending: deque[SentPacket] = deque()
        self._by_sequence: dict[tuple[Flow, int], SentPacket] = {}
        self._report_time: int | None = None
        self.newest_passed = -1  # the newest packet known to have arrived, or to be lost

    def add(self, packet: SentPacket) -> None:
        self._pending.append(packet)
        self._by_sequence[packet.flow, packet.sequence % 2**16] = packet
        if len(self._pending) > _MOST_PENDING:
            self._pop()

    def in_flight(self) -> list[SentPacket]:
        """Packets sent after the newest one that has left the link."""
        return [packet for packet in self._pending if packet.number > self.newest_passed]

    def oldest_in_flight(self) -> SentPacket | None:
        at = self.newest_passed + 1 - self._pending[0].number if self._pending else 0
        return self._pending[max(0, at)] if at < len(self._pending) else None

    def unanswered_since(self) -> float | None:
        return oldest.sent_at if (oldest := self.oldest_in_flight()) else None

    def note_overtaken(self, sent_at: float) -> None:
        """Something sent at this time has arrived, so no earlier packet is still in a queue."""
        earlier = (packet.number for packet in self.in_flight() if packet.sent_at < sent_at)
        self.newest_passed = max(earlier, default=self.newest_passed)

    def take(self, report: ArrivalReport, now: float, by_tag: bool = False) -> News:
        """A receiver that bonds reports `by_tag`, and any other by flow."""
        self._report_time = unwrap(report.timestamp, self._report_time or report.timestamp, 32)
        reported_at = self._report_time / 2**16
        arrived: list[SentPacket] = []
        for block in report.blocks:
            packets = self._by_tag(block) if by_tag else self._by_flow(block)
            for packet, age in zip(packets, block.ages, strict=False):
                if packet is None or age is None or not packet.lost:
                    continue
                packet.unreported = age >= OVER_RANGE
                if not packet.unreported:
                    packet.arrived_at = reported_at - age / TICKS_PER_SECOND
                    arrived.append(packet)
        if not arrived:
            return News([], [], None)
        arrived.sort(key=lambda packet: packet.number)
        newest = arrived[-1]
        self.newest_passed = max(self.newest_passed, newest.number)
        held = reported_at - (newest.arrived_at or reported_at)
        return News(arrived, self._settle(), max(1e-4, now - newest.sent_at - held))

    def _by_flow(self, block: ArrivalBlock) -> list[SentPacket | None]:
        if (flow := self._flows.get(block.ssrc)) is None:
            return []
        self._mark_unreported(flow, block.begin)
        sequences = range(block.begin, block.begin + len(block.ages))
        return [self._by_sequence.get((flow, sequence % 2**16)) for sequence in sequences]

    def _by_tag(self, block: ArrivalBlock) -> list[SentPacket | None]:
        pending = self._pending
        if block.ssrc != self._path_ssrc or not pending:
            return []
        begin = unwrap(block.begin, pending[0].number, 16) - pending[0].number
        for packet in islice(pending, max(0, begin)):
            packet.unreported = packet.lost
        places = range(begin, min(begin + len(block.ages), len(pending)))
        return [pending[at] if at >= 0 else None for at in places]

    def _mark_unreported(self, flow: Flow, begin: int) -> None:
        for packet in self._pending:
            if packet.flow is flow:
                if unwrap(begin, packet.sequence, 16) <= packet.sequence:
                    return
                packet.unreported = packet.lost

    def _settle(self) -> list[SentPacket]:
        settled: list[SentPacket] = []
        later = sum(not packet.lost for packet in self._pending)
        while later and (later >= _OVERTAKEN_BY or not self._pending[0].lost):
            packet = self._pop()
            later -= not packet.lost
            if not packet.unreported:
                settled.append(packet)
        return settled

    def _pop(self) -> SentPacket:
        packet = self._pending.popleft()
        self._by_sequence.pop((packet.flow, packet.sequence % 2**16), None)
        return packet

"""Numbers packets, paces them out, and keeps the media for parity and resends."""

import math
from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import islice
from random import Random

from ...common.rtp.packet import FRAMING_BYTES, Flow, MediaPacket, write_rtp
from ..allocation.token_bucket import Budget
from ..path.history import SendHistory, SentPacket
from ..path.pacer import Outgoing, Pacer

_KEPT_PACKETS = 4096


@dataclass
class SentCounters:
    """Bytes are those on the wire, with IP and UDP headers."""

    numbered_packets: int = 0  # media packets made, even if they went out only interleaved
    media_packets: int = 0
    media_payload_bytes: int = 0
    parity_packets: int = 0
    resent_packets: int = 0
    wire_bytes: int = 0


class Outbox:
    def __init__(self, random: Random, budget: Budget, ip_overhead: int) -> None:
        self.ssrc = random.getrandbits(32)
        # Far from the wrap: an SRTP receiver must see a packet from before it (RFC 3711, 3.3.1).
        self.next_sequence = {flow: random.getrandbits(15) for flow in Flow}
        self.pacer = Pacer()
        self.history = SendHistory(self.ssrc)
        self.counters = SentCounters()
        self.newest_sent = self.next_sequence[Flow.MEDIA] - 1
        self._budget = budget
        self._ip_overhead = ip_overhead
        self._kept: deque[MediaPacket] = deque(maxlen=_KEPT_PACKETS)
        self._carried: dict[tuple[Flow, int], int] = {}  # the newest media packet in a queued one
        self._resent_in: dict[int, int] = {}  # media sequence number -> that of its last resend
        self._sent = 0
        self._even_until = 0.0  # when a link of just the allowed rate would be idle

    def number(self, payloads: Sequence[bytes], timestamp: int) -> list[MediaPacket]:
        """Makes one frame's packets, without sending them."""
        first = self.next_sequence[Flow.MEDIA]
        self.next_sequence[Flow.MEDIA] += len(payloads)
        packets = [
            MediaPacket(first + at, timestamp, at == len(payloads) - 1, payload)
            for at, payload in enumerate(payloads)
        ]
        self._kept.extend(packets)
        self.counters.numbered_packets += len(packets)
        return packets

    def kept(self, first: int, end: int) -> list[MediaPacket]:
        newest = self.next_sequence[Flow.MEDIA] - 1
        span = islice(reversed(self._kept), max(0, newest + 1 - end), max(0, newest + 1 - first))
        return [*span][::-1]

    def send_media(self, packet: MediaPacket, now: float) -> None:
        self._queue(Flow.MEDIA, packet.sequence, packet, packet.marker, packet.payload, now)

    def send_parity(self, payload: bytes, newest: MediaPacket, now: float) -> None:
        self.counters.parity_packets += 1
        self._queue(Flow.PARITY, self._take_sequence(Flow.PARITY), newest, False, payload, now)

    def resend(self, packet: MediaPacket, now: float) -> None:
        """As in RFC 4588."""
        self.counters.resent_packets += 1
        sequence = self._take_sequence(Flow.RESEND)
        self._resent_in.pop(packet.sequence, None)
        self._resent_in[packet.sequence] = sequence
        if len(self._resent_in) > _KEPT_PACKETS:
            del self._resent_in[next(iter(self._resent_in))]
        payload = (packet.sequence % 2**16).to_bytes(2) + packet.payload
        self._queue(Flow.RESEND, sequence, packet, packet.marker, payload, now)

    def last_resend_of(self, sequence: int) -> int | None:
        return self._resent_in.get(sequence)

    def backlog(self, rate: float, at: float) -> float:
        """Bytes that a link of this rate would still have to carry at that time."""
        waiting = self.pacer.waiting_bytes
        return waiting + (self._even_until - at) * rate if rate < math.inf else 0.0

    def drop_backlog(self) -> None:
        self._budget.charge(-self.pacer.waiting_bytes)
        self.pacer.clear()
        self._carried.clear()

    def count_report(self, datagram: bytes) -> None:
        self.counters.wire_bytes += len(datagram) + self._ip_overhead
        self._budget.charge(len(datagram) + self._ip_overhead)

    def release(self, rate: float, now: float) -> list[bytes]:
        datagrams: list[bytes] = []
        for packet, spacing in self.pacer.release(now):
            flow, sequence, unspent = packet.flow, packet.sequence, self._budget.unspent
            ahead = max(0.0, self._even_until - now)
            self._even_until = now + ahead + packet.size / rate
            self.history.add(
                SentPacket(self._sent, flow, sequence, packet.size, now, spacing, unspent, ahead)
            )
            self._sent += 1
            self.counters.wire_bytes += packet.size
            if flow is Flow.MEDIA:
                self.counters.media_packets += 1
                self.counters.media_payload_bytes += len(packet.datagram) - FRAMING_BYTES
            self.newest_sent = max(self.newest_sent, self._carried.pop((flow, sequence)))
            datagrams.append(packet.datagram)
        return datagrams

    def _take_sequence(self, flow: Flow) -> int:
        self.next_sequence[flow] += 1
        return self.next_sequence[flow] - 1

    def _queue(
        self,
        flow: Flow,
        sequence: int,
        media: MediaPacket,
        marker: bool,
        payload: bytes,
        now: float,
    ) -> None:
        datagram = write_rtp(flow, self.ssrc, sequence, media.timestamp, marker, payload)
        size = len(datagram) + self._ip_overhead
        self._budget.charge(size)
        self._carried[flow, sequence] = media.sequence
        self.pacer.add(Outgoing(flow, sequence, datagram, size), now)

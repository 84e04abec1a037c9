"""Makes and numbers RTP packets, and keeps the media for parity and resends."""

from collections import deque
from collections.abc import Callable
from itertools import islice
from random import Random

from ...common.nal.syntax import Syntax
from ...common.rtp import copied_payload, h264_payload
from ...common.rtp.packet import Flow, MediaPacket, write_rtp
from ...common.side.stream import SidePacket
from ..frames import OutgoingFrame
from ..path.pacer import NO_MEDIA, Outgoing

_KEPT_PACKETS = 4096

Harm = Callable[[], list[float]]  # for each packet, the distortion that its loss would add


class Packetiser:
    def __init__(self, random: Random, ip_overhead: int, copied: Syntax | None = None) -> None:
        self.ssrc = random.getrandbits(32)
        # Far from the wrap: an SRTP receiver must see a packet from before it (RFC 3711, 3.3.1).
        self._next = {flow: random.getrandbits(15) for flow in Flow}
        self.media_packets = self.parity_packets = self.resent_packets = 0
        self._ip_overhead, self._copied = ip_overhead, copied
        self._kept: deque[MediaPacket] = deque(maxlen=_KEPT_PACKETS)

    @property
    def next_media(self) -> int:
        return self._next[Flow.MEDIA]

    @property
    def next_parity(self) -> int:
        return self._next[Flow.PARITY]

    def packetise(self, frame: OutgoingFrame, largest: int) -> tuple[list[MediaPacket], Harm]:
        """With payloads of at most `largest` bytes."""
        copied = self._copied
        payloads, harm = _copied(frame, largest, copied) if copied else _own(frame, largest)
        packets = [
            MediaPacket(self._take(Flow.MEDIA), frame.timestamp, at == len(payloads), payload)
            for at, payload in enumerate(payloads, 1)
        ]
        self._kept.extend(packets)
        self.media_packets += len(packets)
        return packets, harm

    def forget_before(self, sequence: int) -> None:
        while self._kept and self._kept[0].sequence < sequence:
            self._kept.popleft()

    def kept(self, first: int, end: int) -> list[MediaPacket]:
        skip, stop = max(0, self.next_media - end), max(0, self.next_media - first)
        return [*islice(reversed(self._kept), skip, stop)][::-1]

    def media(self, packet: MediaPacket) -> Outgoing:
        return self._write(Flow.MEDIA, packet.sequence, packet, packet.marker, packet.payload)

    def parity(self, payload: bytes, newest: MediaPacket) -> Outgoing:
        self.parity_packets += 1
        return self._write(Flow.PARITY, self._take(Flow.PARITY), newest, False, payload)

    def resend(self, packet: MediaPacket) -> Outgoing:
        """As in RFC 4588."""
        self.resent_packets += 1
        payload = (packet.sequence % 2**16).to_bytes(2) + packet.payload
        return self._write(Flow.RESEND, self._take(Flow.RESEND), packet, packet.marker, payload)

    def side(self, flow: Flow, packet: SidePacket) -> Outgoing:
        sequence = self._take(flow)
        header = sequence, packet.timestamp, packet.marker
        datagram = write_rtp(flow, self.ssrc, *header, packet.payload)
        size = len(datagram) + self._ip_overhead
        return Outgoing(flow, sequence, NO_MEDIA, datagram, size, packet.is_copy)

    def _take(self, flow: Flow) -> int:
        self._next[flow] += 1
        return self._next[flow] - 1

    def _write(
        self, flow: Flow, sequence: int, media: MediaPacket, marker: bool, payload: bytes
    ) -> Outgoing:
        datagram = write_rtp(flow, self.ssrc, sequence, media.timestamp, marker, payload)
        return Outgoing(flow, sequence, media.sequence, datagram, len(datagram) + self._ip_overhead)


def _own(frame: OutgoingFrame, largest: int) -> tuple[list[bytes], Harm]:
    """Slices never share a packet, as each is concealed by itself."""
    fragments = [h264_payload.fragment(unit, largest) for unit in frame.slices]
    leading = [h264_payload.aggregate(frame.headers)] if frame.headers else []
    leading += h264_payload.fragment(frame.note, largest) if frame.note else []

    def harm() -> list[float]:
        """A lost fragment costs its whole slice, and lost parameter sets the whole frame."""
        slices = zip(frame.harm(), fragments, strict=True)
        each = [of_slice for of_slice, pieces in slices for _ in pieces]
        return [sum(each)] * len(leading) + each

    return leading + [payload for pieces in fragments for payload in pieces], harm


def _copied(frame: OutgoingFrame, largest: int, syntax: Syntax) -> tuple[list[bytes], Harm]:
    """Any lost packet costs the whole frame."""
    units = *frame.headers, *filter(None, [frame.note]), *frame.slices
    payloads = copied_payload.pack(syntax, units, largest)
    return payloads, lambda: [1.0] * len(payloads)

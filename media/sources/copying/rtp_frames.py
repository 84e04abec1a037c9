"""The frames in the RTP of an encoder nearby, which loses little and reorders nothing."""

from contextlib import suppress

from ....common.errors import MalformedPacket, MediaError
from ....common.nal.syntax import SYNTAXES, Syntax
from ....common.rtp.copied_payload import unpack
from ....common.rtp.packet import CLOCK_RATE, MediaPacket, read_rtp
from ....common.rtp.rtcp import is_rtcp
from .decoding_times import Stamped
from .joining import Joiner, no_start, syntax_of_sps

_MOST_PACKETS = 8192  # in a frame
_MOST_UNKNOWN = 450  # frames before the first SPS
_REORDERING = 64  # packets; one from further back belongs to an encoder that has started again


class RtpFrames:
    """The codec is that of the first SPS. It does no I/O."""

    def __init__(self, name: str) -> None:
        self._name = name
        self._joiner: tuple[Syntax, Joiner] | None = None
        self._packets: list[MediaPacket] = []
        self._leading: list[bytes] = []  # units that came with no slice
        self._newest: tuple[int, int] | None = None  # SSRC and sequence number
        self._payload_type: int | None = None
        self._count = self._unknown = 0

    def add(self, datagram: bytes) -> list[Stamped]:
        with suppress(MalformedPacket):
            packet, _ = read_rtp(datagram)
            if is_rtcp(datagram) or self._payload_type not in (None, packet.payload_type):
                return []
            ssrc, newest = self._newest or (packet.ssrc, packet.sequence_number - 1)
            step = (packet.sequence_number - newest) % 2**16 if ssrc == packet.ssrc else None
            if step is not None and -step % 2**16 < _REORDERING:
                return []
            self._newest, self._count = (packet.ssrc, packet.sequence_number), self._count + 1
            if step != 1 or len(self._packets) >= _MOST_PACKETS:
                self._lose()
            is_new = self._packets and self._packets[-1].timestamp != packet.timestamp
            frames = self._close(packet.payload_type) if is_new else []
            if packet.payload:
                self._packets.append(
                    MediaPacket(self._count, packet.timestamp, False, packet.payload)
                )
            return frames + (self._close(packet.payload_type) if packet.marker else [])
        return []

    def _lose(self) -> None:
        self._packets.clear()
        if self._joiner:
            self._joiner[1].note_gap()

    def _close(self, payload_type: int) -> list[Stamped]:
        packets, self._packets = self._packets, []
        if not packets or not (known := self._joiner or self._recognise(packets)):
            return []
        (syntax, joiner), self._payload_type = known, payload_type
        units = [*self._leading[-_REORDERING:], *filter(None, unpack(syntax, packets))]
        self._leading = [] if any(map(syntax.is_slice, units)) else units
        frame = None if self._leading else joiner.read(units, self._name)
        return [(packets[0].timestamp / CLOCK_RATE, frame)] if frame else []

    def _recognise(self, packets: list[MediaPacket]) -> tuple[Syntax, Joiner] | None:
        for syntax in SYNTAXES.values():
            if syntax in map(syntax_of_sps, unpack(syntax, packets)):
                self._joiner = syntax, Joiner(syntax)
        self._unknown += 1
        if self._joiner is None and self._unknown > _MOST_UNKNOWN:
            raise MediaError(f"{no_start(self._name)}: give its SDP file in place of the URL")
        return self._joiner

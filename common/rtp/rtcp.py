"""Compound RTCP packets: reports, NACK and PLI, RFC 8888's arrivals, and mendcast's status."""

import struct
import zlib
from collections.abc import Iterator
from dataclasses import dataclass, field

from ..errors import MalformedPacket
from . import arrival_report
from .arrival_report import ArrivalReport
from .reports import REPORT_BLOCK, SENDER_INFO, ReportBlock, SenderInfo
from .status import ReceiverStatus, SenderStatus

_SR, _RR, _SDES, _BYE, _APP, _TRANSPORT_FEEDBACK, _PAYLOAD_FEEDBACK = range(200, 207)
_NACK, _PLI = (_TRANSPORT_FEEDBACK, 1), (_PAYLOAD_FEEDBACK, 1)
_ARRIVALS = _TRANSPORT_FEEDBACK, arrival_report.FORMAT
_HEADER = struct.Struct("!BBH")
_PADDING_FLAG, _COUNT = 0x20, 0x1F
_CNAME = 1
_APP_NAME = b"MEND"
_FROM_SENDER, _FROM_RECEIVER = 0, 1
_CHECK_BYTES = 4


def is_rtcp(datagram: bytes) -> bool:
    """RFC 5761, section 4."""
    return len(datagram) >= 2 and 192 <= datagram[1] <= 223


@dataclass
class Compound:
    """One datagram of RTCP from `ssrc`, about at most one media stream."""

    ssrc: int
    sender_info: SenderInfo | None = None
    reports: list[ReportBlock] = field(default_factory=list[ReportBlock])
    arrivals: ArrivalReport | None = None
    media_ssrc: int | None = None  # whom `missing` and `picture_lost` address
    missing: list[int] = field(default_factory=list[int])
    picture_lost: bool = False
    status: SenderStatus | ReceiverStatus | None = None
    bye: bool = False
    named_after: int | None = None  # another stream, whose CNAME this one shares

    def __bytes__(self) -> bytes:
        data = b"".join(self._standard_packets())
        if self.status is not None:
            subtype = _FROM_SENDER if isinstance(self.status, SenderStatus) else _FROM_RECEIVER
            body = _APP_NAME + bytes(self.status) + bytes(_CHECK_BYTES)
            data += self._packet(_APP, subtype, body)[:-_CHECK_BYTES]
            data += zlib.crc32(data).to_bytes(_CHECK_BYTES)
        return data + self._packet(_BYE, 1, b"") if self.bye else data

    def _packet(self, kind: int, count: int, body: bytes) -> bytes:
        return _HEADER.pack(0x80 | count, kind, 1 + len(body) // 4) + self.ssrc.to_bytes(4) + body

    def _standard_packets(self) -> Iterator[bytes]:
        blocks = b"".join(map(bytes, self.reports))
        if self.sender_info is None:
            yield self._packet(_RR, len(self.reports), blocks)
        else:
            yield self._packet(_SR, len(self.reports), bytes(self.sender_info) + blocks)
        name = self.ssrc if self.named_after is None else self.named_after
        yield self._packet(_SDES, 1, bytes([_CNAME, 8]) + b"%08x\0\0" % name)
        if self.arrivals is not None:
            yield self._packet(*_ARRIVALS, self.arrivals.body())
        if self.media_ssrc is not None and self.missing:
            yield self._packet(*_NACK, self.media_ssrc.to_bytes(4) + _nack_items(self.missing))
        if self.media_ssrc is not None and self.picture_lost:
            yield self._packet(*_PLI, self.media_ssrc.to_bytes(4))

    @classmethod
    def parse(cls, datagram: bytes) -> "Compound":
        if len(datagram) < 8:
            raise MalformedPacket("RTCP packet is cut short")
        compound = cls(int.from_bytes(datagram[4:8]))
        start = 0
        while start < len(datagram):
            end = start + 4 + 4 * int.from_bytes(datagram[start + 2 : start + 4])
            if end > len(datagram) or datagram[start] >> 6 != 2:
                raise MalformedPacket("RTCP packet has a wrong length or version")
            kind, count = datagram[start + 1], datagram[start] & _COUNT
            padding = datagram[end - 1] if datagram[start] & _PADDING_FLAG else 0
            if kind == _APP:
                compound._take_application(datagram[:end], start, count)
            else:
                try:
                    compound._take_standard(kind, count, datagram[start + 4 : end - padding])
                except struct.error as error:
                    raise MalformedPacket("RTCP packet is cut short") from error
            start = end
        return compound

    def _take_application(self, data: bytes, start: int, subtype: int) -> None:
        if data[start + 8 : start + 12] != _APP_NAME:
            return
        if zlib.crc32(data[:-_CHECK_BYTES]) != int.from_bytes(data[-_CHECK_BYTES:]):
            raise MalformedPacket("RTCP packet is damaged")
        body = data[start + 12 : -_CHECK_BYTES]
        if subtype == _FROM_SENDER:
            self.status = SenderStatus.parse(body)
        elif subtype == _FROM_RECEIVER:
            self.status = ReceiverStatus.parse(body)

    def _take_standard(self, kind: int, count: int, body: bytes) -> None:
        """A profile may add to a report (RFC 3550, 6.4.3), so extra bytes are ignored."""
        if kind in (_SR, _RR):
            first = 4
            if kind == _SR:
                self.sender_info, first = SenderInfo.parse(body, 4), 4 + SENDER_INFO.size
            starts = (first + at * REPORT_BLOCK.size for at in range(count))
            self.reports += [ReportBlock.parse(body, start) for start in starts]
        elif kind == _BYE:
            self.bye |= self.ssrc in struct.unpack_from(f"!{count}L", body)
        elif (kind, count) == _ARRIVALS:
            self.arrivals = ArrivalReport.parse(body[4:])
        elif (kind, count) == _NACK:
            (self.media_ssrc,) = struct.unpack_from("!L", body, 4)
            self.missing += _nacked(body[8:])
        elif (kind, count) == _PLI:
            (self.media_ssrc,), self.picture_lost = struct.unpack_from("!L", body, 4), True


def _nack_items(missing: list[int]) -> bytes:
    """From rising, unwrapped numbers (RFC 4585, section 6.2.1)."""
    masks: dict[int, int] = {}
    first = None
    for sequence in missing:
        if first is None or sequence > first + 16:
            first = sequence
            masks[first] = 0
        else:
            masks[first] |= 1 << (sequence - first - 1)
    return b"".join((at % 2**16).to_bytes(2) + mask.to_bytes(2) for at, mask in masks.items())


def _nacked(items: bytes) -> Iterator[int]:
    for first, mask in struct.iter_unpack("!HH", items):
        yield first
        yield from ((first + 1 + bit) % 2**16 for bit in range(16) if mask >> bit & 1)

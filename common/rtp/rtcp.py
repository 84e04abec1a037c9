"""Compound RTCP packets: aiortc's classes, plus RFC 8888 and mendcast's status."""

import zlib
from collections.abc import Iterator
from dataclasses import dataclass, field

from aiortc import rtp

from ..errors import MalformedPacket
from . import arrival_report
from .arrival_report import ArrivalReport
from .status import ReceiverStatus, SenderStatus

_APP = 204
_APP_NAME = b"MEND"
_FROM_SENDER, _FROM_RECEIVER = 0, 1
_CHECK_BYTES = 4
_REPORT_HEAD_BYTES = {rtp.RTCP_SR: 24, rtp.RTCP_RR: 4}
_REPORT_BLOCK_BYTES = 24


def is_rtcp(datagram: bytes) -> bool:
    """RFC 5761, section 4."""
    return len(datagram) >= 2 and 192 <= datagram[1] <= 223


def ntp_time(seconds: float) -> int:
    return int(seconds * 2**32) % 2**64


def short_ntp_time(seconds: float) -> int:
    """The middle 32 bits, in which receiver reports count."""
    return int(seconds * 2**16) % 2**32


@dataclass
class Compound:
    """One datagram of RTCP from `ssrc`, about at most one media stream."""

    ssrc: int
    sender_info: rtp.RtcpSenderInfo | None = None
    reports: list[rtp.RtcpReceiverInfo] = field(default_factory=list[rtp.RtcpReceiverInfo])
    arrivals: ArrivalReport | None = None
    media_ssrc: int | None = None  # whom `missing` and `picture_lost` address
    missing: list[int] = field(default_factory=list[int])
    picture_lost: bool = False
    status: SenderStatus | ReceiverStatus | None = None
    bye: bool = False

    def __bytes__(self) -> bytes:
        data = b"".join(self._standard_packets())
        if self.status is not None:
            subtype = _FROM_SENDER if isinstance(self.status, SenderStatus) else _FROM_RECEIVER
            body = self.ssrc.to_bytes(4) + _APP_NAME + bytes(self.status) + bytes(_CHECK_BYTES)
            data += rtp.pack_rtcp_packet(_APP, subtype, body)[:-_CHECK_BYTES]
            data += zlib.crc32(data).to_bytes(_CHECK_BYTES)
        if self.bye:
            data += bytes(rtp.RtcpByePacket([self.ssrc]))
        return data

    def _standard_packets(self) -> Iterator[bytes]:
        if self.sender_info is None:
            yield bytes(rtp.RtcpRrPacket(self.ssrc, self.reports))
        else:
            yield bytes(rtp.RtcpSrPacket(self.ssrc, self.sender_info, self.reports))
        name = (1, b"%08x" % self.ssrc)
        yield bytes(rtp.RtcpSdesPacket([rtp.RtcpSourceInfo(self.ssrc, [name])]))
        if self.arrivals is not None:
            body = self.ssrc.to_bytes(4) + self.arrivals.body()
            yield rtp.pack_rtcp_packet(rtp.RTCP_RTPFB, arrival_report.FORMAT, body)
        if self.media_ssrc is not None and self.missing:
            body = self.ssrc.to_bytes(4) + self.media_ssrc.to_bytes(4) + _nack_items(self.missing)
            yield rtp.pack_rtcp_packet(rtp.RTCP_RTPFB, rtp.RTCP_RTPFB_NACK, body)
        if self.media_ssrc is not None and self.picture_lost:
            yield bytes(rtp.RtcpPsfbPacket(rtp.RTCP_PSFB_PLI, self.ssrc, self.media_ssrc))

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
            kind, subtype = datagram[start + 1], datagram[start] & 0x1F
            if kind == _APP:
                compound._take_application(datagram[:end], start, subtype)
            elif kind == rtp.RTCP_RTPFB and subtype == arrival_report.FORMAT:
                compound.arrivals = ArrivalReport.parse(datagram[start + 8 : end])
            else:
                compound._take_standard(datagram[start:end])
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

    def _take_standard(self, data: bytes) -> None:
        try:
            packets = rtp.RtcpPacket.parse(_without_extension(data))
        except ValueError as error:
            raise MalformedPacket(str(error)) from error
        for packet in packets:
            match packet:
                case rtp.RtcpSrPacket():
                    self.sender_info = packet.sender_info
                    self.reports += packet.reports
                case rtp.RtcpRrPacket():
                    self.reports += packet.reports
                case rtp.RtcpRtpfbPacket(fmt=rtp.RTCP_RTPFB_NACK):
                    self.media_ssrc = packet.media_ssrc
                    self.missing += [sequence % 2**16 for sequence in packet.lost]
                case rtp.RtcpPsfbPacket(fmt=rtp.RTCP_PSFB_PLI):
                    self.media_ssrc, self.picture_lost = packet.media_ssrc, True
                case rtp.RtcpByePacket():
                    self.bye |= self.ssrc in packet.sources
                case _:
                    pass


def _without_extension(packet: bytes) -> bytes:
    """A profile may add to a report (RFC 3550, 6.4.3), and aiortc refuses that."""
    if (head := _REPORT_HEAD_BYTES.get(packet[1])) is None:
        return packet
    count = packet[0] & 0x1F
    return rtp.pack_rtcp_packet(packet[1], count, packet[4:][: head + _REPORT_BLOCK_BYTES * count])


def _nack_items(missing: list[int]) -> bytes:
    """From rising, unwrapped numbers; aiortc's writer fails where they wrap."""
    masks: dict[int, int] = {}
    first = None
    for sequence in missing:
        if first is None or sequence > first + 16:
            first = sequence
            masks[first] = 0
        else:
            masks[first] |= 1 << (sequence - first - 1)
    return b"".join((at % 2**16).to_bytes(2) + mask.to_bytes(2) for at, mask in masks.items())

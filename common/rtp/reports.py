"""The contents of sender and receiver reports (RFC 3550, section 6.4)."""

import struct
from dataclasses import dataclass

SENDER_INFO = struct.Struct("!QLLL")
REPORT_BLOCK = struct.Struct("!LB3sLLLL")
MOST_PACKETS_LOST = 2**23 - 1


def ntp_time(seconds: float) -> int:
    return int(seconds * 2**32) % 2**64


def short_ntp_time(seconds: float) -> int:
    """The middle 32 bits, in which receiver reports count."""
    return int(seconds * 2**16) % 2**32


@dataclass(frozen=True)
class SenderInfo:
    ntp_timestamp: int
    rtp_timestamp: int
    packet_count: int
    octet_count: int

    def __bytes__(self) -> bytes:
        counts = self.packet_count % 2**32, self.octet_count % 2**32
        return SENDER_INFO.pack(self.ntp_timestamp, self.rtp_timestamp % 2**32, *counts)

    @classmethod
    def parse(cls, data: bytes, start: int) -> "SenderInfo":
        return cls(*SENDER_INFO.unpack_from(data, start))


@dataclass(frozen=True)
class ReportBlock:
    ssrc: int
    fraction_lost: int  # in 256ths
    packets_lost: int
    highest_sequence: int
    jitter: int
    lsr: int  # the time of the last sender report
    dlsr: int  # and the delay since it came

    def __bytes__(self) -> bytes:
        loss = self.fraction_lost, self.packets_lost.to_bytes(3, signed=True)
        times = self.jitter, self.lsr, self.dlsr
        return REPORT_BLOCK.pack(self.ssrc, *loss, self.highest_sequence, *times)

    @classmethod
    def parse(cls, data: bytes, start: int) -> "ReportBlock":
        ssrc, fraction, lost, *rest = REPORT_BLOCK.unpack_from(data, start)
        return cls(ssrc, fraction, int.from_bytes(lost, signed=True), *rest)

from dataclasses import replace

import pytest
from aiortc import rtp
from hypothesis import given
from hypothesis import strategies as st

from mendcast.common.errors import MalformedPacket
from mendcast.common.rtp.arrival_report import ArrivalBlock, ArrivalReport
from mendcast.common.rtp.reports import ReportBlock, SenderInfo
from mendcast.common.rtp.rtcp import Compound, is_rtcp
from mendcast.common.rtp.status import ReceiverStatus, SenderStatus

FEEDBACK = Compound(
    ssrc=1,
    reports=[ReportBlock(2, 25, 3, 70000, 12, 99, 5)],
    arrivals=ArrivalReport([ArrivalBlock(2, 65535, [512, None, 0])], 0x12345678),
    media_ssrc=2,
    missing=[7, 9, 40],
    picture_lost=True,
    status=ReceiverStatus(2, 0.143, 0, None, 32, 4),
)
REPORT = Compound(
    2, SenderInfo(1 << 40, 9, 8, 7), status=SenderStatus(5, 9, 77, 0.04, True), bye=True
)


@pytest.mark.parametrize("compound", [FEEDBACK, REPORT])
def test_a_compound_packet_survives_a_round_trip(compound):
    assert is_rtcp(bytes(compound))
    assert Compound.parse(bytes(compound)) == compound


def test_arrival_feedback_has_the_layout_of_rfc_8888():
    # Half a second is an offset of 512; an odd count is padded; num_reports is the plain count.
    expected = "8bcd0006 00000001 00000002 ffff0003 82000000 80000000 12345678"
    assert bytes.fromhex(expected) in bytes(FEEDBACK)


def test_aiortc_reads_our_report_and_passes_over_the_status():
    kinds = [type(packet) for packet in rtp.RtcpPacket.parse(bytes(REPORT))]
    assert kinds == [rtp.RtcpSrPacket, rtp.RtcpSdesPacket, rtp.RtcpByePacket]


def test_we_read_what_aiortc_writes():
    block, info = (2, 25, -3, 70000, 12, 99, 5), (1 << 40, 9, 8, 7)
    packets = [
        rtp.RtcpSrPacket(1, rtp.RtcpSenderInfo(*info), [rtp.RtcpReceiverInfo(*block)]),
        rtp.RtcpRtpfbPacket(rtp.RTCP_RTPFB_NACK, 1, 2, [7, 9, 23, 40]),
        rtp.RtcpPsfbPacket(rtp.RTCP_PSFB_PLI, 1, 2),
        rtp.RtcpByePacket([1]),
    ]
    expected = Compound(1, SenderInfo(*info), [ReportBlock(*block)], None, 2, [7, 9, 23, 40], True)
    assert Compound.parse(b"".join(map(bytes, packets))) == replace(expected, bye=True)
    assert bytes(expected).startswith(bytes(packets[0]))


def test_a_nack_across_the_wrap_names_just_the_missing_packets():
    datagram = bytes(Compound(1, media_ssrc=2, missing=[65534, 65535, 65536, 65539, 65600]))
    assert [at % 2**16 for at in rtp.RtcpPacket.parse(datagram)[-1].lost] == [
        65534,
        65535,
        0,
        3,
        64,
    ]


def test_no_single_bit_error_passes_with_a_status():
    datagram = bytes(FEEDBACK)
    for bit in range(8 * len(datagram)):
        damaged = bytearray(datagram)
        damaged[bit // 8] ^= 1 << bit % 8
        try:
            status = Compound.parse(bytes(damaged)).status
        except MalformedPacket:
            status = None
        assert status is None


@given(st.integers(0, len(bytes(FEEDBACK)) - 1), st.binary(max_size=12))
def test_a_packet_cut_short_is_refused_or_has_no_status(length, junk):
    try:
        status = Compound.parse(bytes(FEEDBACK)[:length] + junk).status
    except MalformedPacket:
        status = None
    assert status in (None, FEEDBACK.status)


def test_a_report_may_carry_a_profiles_extension():
    block = bytes.fromhex("00000007 10000002 00000063 00000000 00000000 00000000")
    datagram = bytes.fromhex("81c90009 00000001") + block + b"anything"
    (report,) = Compound.parse(datagram).reports
    assert (report.ssrc, report.fraction_lost, report.highest_sequence) == (7, 16, 99)

from dataclasses import astuple

import pytest
from aiortc.codecs.h264 import h264_depayload
from aiortc.rtp import RtpPacket
from hypothesis import given
from hypothesis import strategies as st

from mendcast.common.errors import MalformedPacket
from mendcast.common.recent_minimum import RecentMinimum
from mendcast.common.rtp.h264_payload import aggregate, fragment, units_of
from mendcast.common.rtp.packet import Flow, Integrity, MediaPacket, read_rtp, write_rtp
from mendcast.common.serial import unwrap

DATAGRAM = write_rtp(Flow.MEDIA, 0xABCD, 65536 + 9, 2**32 + 77, True, b"\x41some slice")


def as_packets(payloads):
    return [MediaPacket(at, 0, False, payload) for at, payload in enumerate(payloads)]


def test_another_parser_sees_the_payload_without_the_checksum():
    packet = RtpPacket.parse(DATAGRAM)
    fields = packet.payload_type, packet.ssrc, packet.sequence_number, packet.timestamp
    assert (*fields, packet.marker, packet.payload) == (96, 0xABCD, 9, 77, 1, b"\x41some slice")


@pytest.mark.parametrize("elements", ["10ff0000", "f3000000"])  # id 15 ends them: RFC 8285, 4.2
def test_sources_extension_and_padding_are_passed_over(elements):
    head = bytes.fromhex(f"b1e00009 0000004d 0000abcd 00000005 bede0001 {elements}")
    packet, integrity = read_rtp(head + b"slice\0\0\3")
    assert astuple(packet) == (96, True, 9, 77, 0xABCD, b"slice", None)
    assert integrity is Integrity.UNCHECKED
    with pytest.raises(MalformedPacket):
        read_rtp(head[:-2] + b"\1")


def test_every_single_bit_error_is_caught_and_placed():
    assert read_rtp(DATAGRAM)[1] is Integrity.INTACT
    for bit in range(8 * len(DATAGRAM)):
        damaged = bytearray(DATAGRAM)
        damaged[bit // 8] ^= 1 << bit % 8
        try:
            integrity = read_rtp(bytes(damaged))[1]
        except MalformedPacket:
            integrity = Integrity.UNCHECKED
        assert integrity is not Integrity.INTACT
        if bit < 8 * 12:
            assert integrity is Integrity.UNCHECKED
        elif bit < 8 * (len(DATAGRAM) - 4):
            assert integrity is Integrity.PAYLOAD_DAMAGED


@given(st.binary(min_size=1, max_size=700), st.integers(10, 300))
def test_fragments_fit_and_aiortc_joins_them(body, limit):
    unit = b"\x65" + body
    payloads = fragment(unit, limit)
    assert max(map(len, payloads)) <= limit
    assert b"".join(map(h264_depayload, payloads)) == b"\0\0\0\1" + unit
    assert [*units_of(as_packets(payloads))] == [unit]


def test_aiortc_reads_aggregated_units():
    units = [b"\x67sps", b"\x68pps", b"\x06sei"]
    assert h264_depayload(aggregate(units)) == b"".join(b"\0\0\0\1" + unit for unit in units)
    assert [*units_of(as_packets([aggregate(units)]))] == units
    assert [*units_of(as_packets([aggregate(units)[:-1]]))] == units[:2]


@pytest.mark.parametrize("lost", range(3))
def test_a_unit_that_lacks_a_fragment_is_left_out(lost):
    packets = as_packets([*fragment(b"\x41" + bytes(90), 32), *fragment(b"\x41" + b"z" * 50, 32)])
    del packets[lost]
    assert [*units_of(packets)] == [b"\x41" + b"z" * 50]


@given(st.integers(-(10**7), 10**7), st.integers(-32768, 32767))
def test_unwrapping_finds_the_nearest_number(near, step):
    assert unwrap((near + step) % 2**16, near, 16) == near + step


@given(st.lists(st.integers(0, 50), min_size=1, max_size=60))
def test_the_recent_minimum_is_that_of_a_plain_search(values):
    window = RecentMinimum(5)
    for now, value in enumerate(values):
        assert window.add(value, now) == min(values[max(0, now - 5) : now + 1])

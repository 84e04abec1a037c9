"""Payloads of copied streams. FFmpeg reads and writes them in the tests of the commands."""

from hypothesis import given
from hypothesis import strategies as st

from mendcast.common.nal.syntax import H264, H265
from mendcast.common.rtp.copied_payload import pack, unpack
from mendcast.common.rtp.packet import MediaPacket

HEADERS = {H264: [b"\x67", b"\x06", b"\x41"], H265: [b"\x40\x01", b"\x02\x03", b"\x27\x09"]}


def packets(payloads):
    return [MediaPacket(at, 0, False, payload) for at, payload in enumerate(payloads)]


def test_the_layouts_of_rfc_7798():
    assert pack(H265, [b"\x40\x03A", b"\x02\x02BC"], 20) == [b"\x60\x02\0\3\x40\x03A\0\4\x02\x02BC"]
    fragments = [b"\x62\x01\x93ab", b"\x62\x01\x13cd", b"\x62\x01\x53e"]
    assert pack(H265, [b"\x26\x01abcde"], 5) == fragments


@given(st.sampled_from([H264, H265]), st.integers(8, 60), st.data())
def test_units_come_back_and_one_that_lacks_a_piece_is_left_out(syntax, limit, data):
    unit = st.builds(bytes.__add__, st.sampled_from(HEADERS[syntax]), st.binary(max_size=100))
    units = data.draw(st.lists(unit, min_size=1, max_size=6))
    sent = packets(pack(syntax, units, limit))
    assert max(len(packet.payload) for packet in sent) <= limit
    assert [*unpack(syntax, sent)] == units
    del sent[data.draw(st.integers(0, len(sent) - 1))]
    left = [*unpack(syntax, sent)]
    assert len(left) < len(units)
    assert set(left) <= set(units)

import pytest
from hypothesis import given
from hypothesis import strategies as st

from mendcast.codec.annexb import MAX_UNIT_BYTES, join_units, split_units
from mendcast.codec.errors import MalformedStream

UNITS = st.lists(st.sampled_from([0, 0, 1, 3, 0x65]), max_size=12).map(
    lambda body: bytes([0x41, *body, 0x80]).replace(b"\0\0", b"\0\0\3")
)


@given(st.lists(UNITS, max_size=6), st.integers(1, 9))
def test_units_survive_any_chunk_size(units, size):
    stream = join_units(units)
    chunks = (stream[start : start + size] for start in range(0, len(stream), size))
    assert list(split_units(chunks)) == units


def test_junk_padding_and_short_start_codes():
    stream = b"junk\0\0\1\x67a\0\0\0\0\0\1\0\0\1\x68b\0\0\3\1\0\0"
    assert list(split_units([stream])) == [b"\x67a", b"\x68b\0\0\3\1"]


def test_an_endless_unit_is_refused():
    chunk = b"x" * (MAX_UNIT_BYTES // 4)
    with pytest.raises(MalformedStream, match="longer than 32 MiB"):
        list(split_units([b"\0\0\1", *[chunk] * 5]))

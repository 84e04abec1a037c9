from itertools import combinations
from random import Random

import pytest
from hypothesis import given
from hypothesis import strategies as st

from mendcast.codec import galois
from mendcast.common.errors import MalformedPacket
from mendcast.common.fec import cauchy
from mendcast.common.fec.interleaving import Deinterleaver, interleave
from mendcast.common.fec.payload import Parity, parse_payload
from mendcast.common.fec.solver import Solver
from mendcast.common.fec.symbol import from_symbol, to_symbol
from mendcast.common.rtp.packet import MediaPacket


def long_multiplication(a, b):
    product = 0
    for bit in range(8):
        product ^= (a << bit) * (b >> bit & 1)
    for bit in range(14, 7, -1):
        product ^= (0x11D << (bit - 8)) * (product >> bit & 1)
    return product


def test_the_field_agrees_with_long_multiplication():
    for a in range(256):
        expected = bytes(long_multiplication(a, b) for b in range(256))
        assert galois.combine(bytes([a]), [bytes(range(256))]) == expected
        assert bytes(galois.multiply(a, b) for b in range(256)) == expected
        assert a == 0 or long_multiplication(a, galois.inverse(a)) == 1


@pytest.mark.parametrize("first", [0, 125, 65533])
def test_any_five_of_eight_packets_rebuild_a_block_and_four_do_not(first):
    random = Random(first)
    symbols = {first + at: random.randbytes(40) for at in range(5)}
    for count in (4, 5):
        for arrived in combinations(range(8), count):
            solver, known = Solver(), {}
            for at in random.sample(arrived, count):
                if at < 5:
                    known[first + at] = symbols[first + at]
                    known |= solver.add_symbol(first + at, symbols[first + at])
                else:
                    known |= solver.add_parity(
                        symbols, 120 + at, cauchy.parity_of(symbols, 120 + at)
                    )
            assert known.items() <= symbols.items()
            assert (known == symbols) == (count == 5)


def test_later_parity_over_a_wider_window_mends_an_earlier_burst():
    symbols = {at: Random(at).randbytes(30) for at in range(12)}
    solver, known = Solver(), {}
    for end in (4, 8, 12):
        for at in range(end - 4, end):
            if at not in (1, 2, 3):
                solver.add_symbol(at, symbols[at])
        assert not known
        window = {at: symbols[at] for at in range(end)}
        known |= solver.add_parity(window, end, cauchy.parity_of(window, end))
    assert known == {at: symbols[at] for at in (1, 2, 3)}


def test_each_interleaved_packet_needs_exactly_its_own_number_of_stripes():
    symbols = [Random(size).randbytes(size) for size in (100, 7, 301)]
    stripes = interleave(1000, symbols, [2, 6, 4], 6)
    for seed in range(30):
        deinterleaver, revealed = Deinterleaver(), {}
        for count, stripe in enumerate(Random(seed).sample(stripes, 6), 1):
            for sequence, symbol in deinterleaver.add(parse_payload(bytes(stripe), 990)).items():
                revealed[sequence] = count
                assert symbol.startswith(symbols[sequence - 1000])
            assert deinterleaver.add(stripe) == {}
        assert revealed == {1000: 2, 1001: 6, 1002: 4}


@pytest.mark.parametrize("columns", [[65535, 65536, 65537], [65530, 65533, 65600]])
def test_parity_names_its_packets_across_the_wrap(columns):
    parity = Parity(columns, b"0123456789")
    assert parse_payload(bytes(parity), 65500) == parity


def test_a_symbol_keeps_the_marker_and_a_wrapped_timestamp():
    packet = MediaPacket(7, 2**32 + 5, True, b"\x41slice")
    assert from_symbol(to_symbol(packet) + bytes(9), 7, 2**32 - 3000) == packet
    with pytest.raises(MalformedPacket):
        from_symbol(to_symbol(packet)[:-1], 7, 0)


@given(st.sampled_from([0x10, 0x11, 0x12]), st.binary(max_size=40))
def test_any_payload_is_refused_or_survives_a_round_trip(label, rest):
    try:
        parsed = parse_payload(bytes([label]) + rest, None)
    except MalformedPacket:
        return
    assert parse_payload(bytes(parsed), None) == parsed

"""Frame boundaries that x264 cannot make, from headers that are written out bit by bit."""

import pytest

from mendcast.client.jitter_buffer import framing
from mendcast.common.rtp.packet import MediaPacket


def unit(header, bits):
    bits = bits.replace(" ", "") + "1"
    bits += "0" * (-len(bits) % 8)
    return bytes([header]) + int(bits, 2).to_bytes(len(bits) // 8)


# Main profile, four bits of frame_num, the order of decoding, and field pictures allowed.
SETS = unit(0x67, f"{77:08b} 00000000 00011110 1 1 011 010 0 1 1 0"), unit(0x68, "1 1 0")
FRAME, TOP, BOTTOM = "0", "10", "11"


def piece(frame_num, structure=FRAME, macroblock=0):
    return unit(0x41, f"{['1', '010', '011'][macroblock]} 1 1 {frame_num:04b} {structure}")


def framed(units, marker):
    framer = framing.Framer(SETS)
    for sequence, payload in enumerate(units):
        framer.add(MediaPacket(sequence, 0, marker, payload), 0)
    framer.flush()
    return [[each for each in frame.units if each not in SETS] for frame in framer.take()], framer


@pytest.mark.parametrize("marker", [False, True])
@pytest.mark.parametrize(
    "frames",
    [
        [[piece(n, TOP), piece(n, BOTTOM)] for n in range(4)],
        [[piece(0)], [piece(1)], [piece(2, BOTTOM), piece(2, TOP)], [piece(3, TOP)], [piece(4)]],
        [[piece(n, macroblock=at) for at in (2, 0, 1)] for n in range(4)],
    ],
    ids=["pairs of fields", "fields among frames", "slices in any order"],
)
def test_frames_are_found(frames, marker):
    assert framed([each for units in frames for each in units], marker)[0] == frames


def test_what_waits_for_a_busy_decoder_is_bounded(monkeypatch):
    monkeypatch.setattr(framing, "MOST_FRAMES", 10)
    frames, framer = framed([piece(n) for n in range(15)], marker=True)
    assert (len(frames), framer.refused) == (10, 5)

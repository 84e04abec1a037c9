"""What the two ends need of an Opus codec, and the little they read of its packets (RFC 6716)."""

from typing import Protocol

from ..errors import MalformedPacket
from .samples import Samples

LOOKAHEAD = 120  # samples by which a decoder's output lags the encoder's input

_LONGEST = 5760  # samples in a packet
# By the first byte's top five bits: SILK, hybrid, then CELT.
_FRAME_SAMPLES = (480, 960, 1920, 2880) * 3 + (480, 960) * 2 + (120, 240, 480, 960) * 4


class SoundEncoder(Protocol):
    def encode(self, samples: Samples, bitrate: int) -> bytes:
        """One packet, of 20, 40 or 60 ms."""
        ...


class SoundDecoder(Protocol):
    def decode(self, packet: bytes) -> Samples | None:
        """None if it is beyond decoding."""
        ...

    def conceal(self, count: int) -> Samples:
        """A guess at how the sound goes on."""
        ...


def samples_in(packet: bytes) -> int:
    """Section 3.1."""
    if not packet or (packet[0] & 3 == 3 and len(packet) < 2):
        raise MalformedPacket("Opus packet is cut short")
    frames = (1, 2, 2)[code] if (code := packet[0] & 3) < 3 else packet[1] & 0x3F
    if not 0 < (count := frames * _FRAME_SAMPLES[packet[0] >> 3]) <= _LONGEST:
        raise MalformedPacket("Opus packet lasts no time, or over 120 ms")
    return count

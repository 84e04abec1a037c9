"""Packets with flipped bits, which stand in until a sound copy comes."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Literal

from ...codec.decoder import Decoder
from ...codec.hiding.salvage import Salvage, carries_indicators, is_slice
from ...common.rtp.h264_payload import units_of
from ...common.rtp.packet import MediaPacket

# "detect" is "mend" without the search for the flipped bit.
DamagePolicy = Literal["mend", "detect", "blind", "drop"]


@dataclass(frozen=True, slots=True)
class DamagedPacket(MediaPacket):
    """Its RTP header is sound, and its payload is not."""


def is_damaged(packet: MediaPacket) -> bool:
    return isinstance(packet, DamagedPacket)


def sound_units(packets: Mapping[int, MediaPacket]) -> list[bytes]:
    return [*units_of(packets[at] for at in sorted(packets) if not is_damaged(packets[at]))]


def salvage(
    decoder: Decoder,
    packets: Mapping[int, MediaPacket],
    following: Sequence[bytes],
    policy: DamagePolicy,
) -> Salvage:
    """`following` are the next frame's units. Only slices are used: a bad SPS would do too much."""
    sound, everything = sound_units(packets), units_of(packets[at] for at in sorted(packets))
    known = set(sound)
    damaged = [unit for unit in everything if is_slice(unit) and unit not in known]
    if policy == "blind" or not any(map(carries_indicators, (*following, *sound, *damaged))):
        return Salvage(damaged)
    return decoder.inspect(sound, damaged, following, correct=policy == "mend")

"""What can be saved of slices with flipped bits."""

from collections.abc import Sequence
from typing import Literal

from ...codec.decoder import Decoder
from ...codec.hiding.salvage import Salvage, carries_indicators, is_slice
from ..jitter_buffer.frames import ReceivedFrame

# "detect" is "mend" without the search for the flipped bit.
DamagePolicy = Literal["mend", "detect", "blind", "drop"]


def salvage(
    decoder: Decoder, frame: ReceivedFrame, following: Sequence[bytes], policy: DamagePolicy
) -> Salvage:
    """`following` are the next frame's units. Only slices are used: a bad SPS would do too much."""
    sound, damaged = frame.units, [*filter(is_slice, frame.damaged_units)]
    if policy == "blind" or not any(map(carries_indicators, (*following, *sound, *damaged))):
        return Salvage(damaged)
    return decoder.inspect(sound, damaged, following, correct=policy == "mend")

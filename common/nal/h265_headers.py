"""As much of H.265's headers as gives a picture's order and its worth to others (7.3.2, 7.3.6)."""

from contextlib import suppress
from dataclasses import dataclass

from ..errors import MalformedPacket
from .bits import Bits
from .syntax import H265

VPS, SPS, PPS = H265.parameter_sets
RANDOM_ACCESS, IDR, LEADING, SKIPPED_LEADING = range(16, 24), (19, 20), range(6, 10), (8, 9)
CLEAN_RANDOM_ACCESS = 21
_LAST_SUB_LAYER_NON_REFERENCE = 14
_LONGEST_HEADER = 256  # bytes, as far as any is read here
_PROFILE_BITS, _LEVEL_BITS = 88, 8


@dataclass(frozen=True)
class _Sequence:
    top_layer: int
    separate_planes: bool
    order_bits: int


@dataclass(frozen=True)
class PictureHeader:
    type: int
    order: int  # slice_pic_order_cnt_lsb
    order_bits: int
    anchors_order: bool  # later pictures count from it
    is_reference: bool


class H265Reader:
    """Is given units in the stream's order, as a slice needs the parameter sets before it."""

    def __init__(self) -> None:
        self._units: dict[tuple[int, int], bytes] = {}
        self._sequences: dict[int, _Sequence] = {}
        self._pictures: dict[int, tuple[int, int]] = {}  # the SPS's id, and bits to pass over

    @property
    def parameter_sets(self) -> list[bytes]:
        """Those in force, in the order in which a decoder needs them."""
        return [unit for _, unit in sorted(self._units.items())]

    def read(self, unit: bytes) -> PictureHeader | None:
        """None for anything but a picture's first slice that can be read."""
        kind, bits = H265.type_of(unit), Bits(unit[2:_LONGEST_HEADER])
        if not H265.opens_frame(unit):
            return None
        with suppress(MalformedPacket):
            if H265.is_slice(unit):
                return self._slice(kind, (unit[1] & 7) - 1, bits)
            if kind == VPS:
                self._units[VPS, bits.fixed(4)] = unit
            elif kind == SPS:
                own_id, self._sequences[own_id] = _sequence(bits)
                self._units[SPS, own_id] = unit
            elif kind == PPS:
                own_id, sps_id, _dependent = bits.golomb(63), bits.golomb(15), bits.fixed(1)
                self._pictures[own_id] = sps_id, bits.fixed(4)
                self._units[PPS, own_id] = unit
        return None

    def _slice(self, kind: int, layer: int, bits: Bits) -> PictureHeader | None:
        bits.fixed(1 + (kind in RANDOM_ACCESS))
        sps_id, extras = self._pictures.get(bits.golomb(63), (-1, 0))
        if (sps := self._sequences.get(sps_id)) is None:
            return None
        has_output_flag, reserved_bits = divmod(extras, 8)
        bits.fixed(reserved_bits)
        bits.golomb(2)  # the slice's type
        bits.fixed(has_output_flag + 2 * sps.separate_planes)
        order = 0 if kind in IDR else bits.fixed(sps.order_bits)
        unused_in_layer = kind <= _LAST_SUB_LAYER_NON_REFERENCE and kind % 2 == 0
        anchors = not (layer or unused_in_layer or kind in LEADING)
        is_reference = not unused_in_layer or layer < sps.top_layer
        return PictureHeader(kind, order, sps.order_bits, anchors, is_reference)


def _sequence(bits: Bits) -> tuple[int, _Sequence]:
    _vps_id, top_layer, _nested = bits.fixed(4), bits.fixed(3), bits.fixed(1)
    bits.fixed(_PROFILE_BITS + _LEVEL_BITS)
    stated = [bits.fixed(2) for _ in range(8 if top_layer else 0)][:top_layer]
    bits.fixed(sum(_PROFILE_BITS * (flags >> 1) + _LEVEL_BITS * (flags & 1) for flags in stated))
    own_id = bits.golomb(15)
    separate_planes = bits.golomb(3) == 3 and bool(bits.fixed(1))
    _width, _height = bits.golomb(), bits.golomb()
    for _ in range(4 * bits.fixed(1)):
        bits.golomb()  # the cropping
    _luma_depth, _chroma_depth = bits.golomb(8), bits.golomb(8)
    return own_id, _Sequence(top_layer, separate_planes, 4 + bits.golomb(12))

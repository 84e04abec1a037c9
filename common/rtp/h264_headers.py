"""As much of H.264's headers as tells one frame from the next, for every profile (7.4.1.2.4)."""

from contextlib import suppress
from dataclasses import dataclass

from ..errors import MalformedPacket
from ..nal.bits import Bits

SLICE, IDR_SLICE, SEI, SPS, PPS = 1, 5, 6, 7, 8
_BASELINE = 66
_PLAIN_PROFILES = _BASELINE, 77, 88
_HIGH_PROFILES = 44, 83, 86, 100, 110, 118, 122, 128, 134, 135, 138, 139, 144, 244
_LONGEST_SPS, _LONGEST_HEADER = 2048, 40  # bytes, as far as they are read here


def type_of(unit: bytes) -> int:
    return unit[0] & 0x1F


@dataclass(frozen=True)
class _Sequence:
    id: int
    is_baseline: bool
    separate_planes: bool
    frame_num_bits: int
    order_bits: int  # of pic_order_cnt_lsb; 0 if there is none
    has_order_delta: bool
    has_fields: bool


@dataclass(frozen=True)
class SliceHeader:
    first_macroblock: int
    frame_num: int
    bottom_field: bool | None  # None in a whole frame
    picture: tuple[object, ...]  # the same in all slices of a frame or a field
    is_baseline: bool  # by its SPS, and as far as can be seen
    order: int  # pic_order_cnt_lsb, if `order_bits` is above 0
    order_bits: int


class HeaderReader:
    """Is given units in the stream's order, as a slice needs the parameter sets before it."""

    def __init__(self) -> None:
        self._units: dict[tuple[int, int], bytes] = {}
        self._sequences: dict[int, _Sequence] = {}
        self._pictures: dict[int, tuple[int, bool]] = {}  # the SPS's id, and whether it is CABAC

    @property
    def parameter_sets(self) -> list[bytes]:
        """Those in force, each SPS before any PPS."""
        return [unit for _, unit in sorted(self._units.items())]

    def read(self, unit: bytes) -> SliceHeader | None:
        """None for anything but a slice that can be read."""
        kind = type_of(unit)
        with suppress(MalformedPacket):
            if kind in (SLICE, IDR_SLICE):
                return self._slice(unit)
            if kind == SPS:
                sequence = _sequence(unit)
                self._sequences[sequence.id], self._units[SPS, sequence.id] = sequence, unit
            elif kind == PPS:
                bits = Bits(unit[1:_LONGEST_HEADER])
                own_id, sps_id, cabac = bits.golomb(255), bits.golomb(31), bits.fixed(1)
                self._pictures[own_id], self._units[PPS, own_id] = (sps_id, bool(cabac)), unit
        return None

    def _slice(self, unit: bytes) -> SliceHeader | None:
        bits = Bits(unit[1:_LONGEST_HEADER])
        first_macroblock, is_b = bits.golomb(), bits.golomb(9) % 5 == 1
        sps_id, cabac = self._pictures.get(bits.golomb(255), (-1, False))
        if (sps := self._sequences.get(sps_id)) is None:
            return None
        bits.fixed(2 * sps.separate_planes)
        frame_num = bits.fixed(sps.frame_num_bits)
        bottom = bool(bits.fixed(1)) if sps.has_fields and bits.fixed(1) else None
        idr_id = bits.golomb() if type_of(unit) == IDR_SLICE else None
        order = bits.golomb() if sps.has_order_delta else bits.fixed(sps.order_bits)
        picture = frame_num, bottom, idr_id, order, unit[0] & 0x60 == 0
        is_baseline = sps.is_baseline and not (cabac or is_b)
        counted = order * bool(sps.order_bits), sps.order_bits
        return SliceHeader(first_macroblock, frame_num, bottom, picture, is_baseline, *counted)


def is_sps(unit: bytes) -> bool:
    """Whether it reads as one, which the bytes of sound or of other video hardly ever do."""
    reader = HeaderReader()
    reader.read(unit)
    return type_of(unit) == SPS and bool(reader.parameter_sets)


def _sequence(unit: bytes) -> _Sequence:
    bits = Bits(unit[1:_LONGEST_SPS])
    profile, keeps_to_baseline = bits.fixed(8), bits.fixed(1)
    if profile not in _PLAIN_PROFILES + _HIGH_PROFILES:
        raise MalformedPacket("SPS has an unknown profile")
    bits.fixed(15)  # the other constraints, and the level
    own_id = bits.golomb(31)
    separate_planes = profile in _HIGH_PROFILES and _read_sample_format(bits)
    frame_num_bits, order_type = 4 + bits.golomb(12), bits.golomb(2)
    order_bits = 4 + bits.golomb(12) if order_type == 0 else 0
    has_order_delta = order_type == 1 and not bits.fixed(1)
    if order_type == 1:
        _for_non_references, _for_bottom_fields = bits.golomb(), bits.golomb()
        for _ in range(bits.golomb(255)):
            bits.golomb()
    _references, _gaps, _width, _height = (
        bits.golomb(16),
        bits.fixed(1),
        bits.golomb(),
        bits.golomb(),
    )
    is_baseline = profile == _BASELINE or bool(keeps_to_baseline)
    layout = frame_num_bits, order_bits, has_order_delta, not bits.fixed(1)
    return _Sequence(own_id, is_baseline, separate_planes, *layout)


def _read_sample_format(bits: Bits) -> bool:
    """Returns whether the colour planes are coded apart."""
    full_chroma = bits.golomb(3) == 3
    separate_planes = full_chroma and bool(bits.fixed(1))
    _luma_depth, _chroma_depth, _lossless = bits.golomb(6), bits.golomb(6), bits.fixed(1)
    for matrix in range((12 if full_chroma else 8) * bits.fixed(1)):
        scale = 8
        for _ in range((16 if matrix < 6 else 64) * bits.fixed(1)):
            code = bits.golomb()
            if not (scale := (scale + ((code + 1) // 2 if code % 2 else -code // 2)) % 256):
                break
    return separate_planes

"""A frame as its encoder made it, with what its headers say of its place among the others."""

from collections.abc import Iterable
from dataclasses import dataclass

from ..rtp import h264_headers as h264
from . import h265_headers as h265
from .sei import RECOVERY_POINT, sei_types
from .syntax import H264, Syntax

_LONGEST_SEQUENCE = 1 << 40  # in picture order counts


@dataclass(frozen=True, eq=False)
class AccessUnit:
    syntax: Syntax
    units: tuple[bytes, ...]
    key: bool  # decoding can start here; the parameter sets come first
    order: int  # rises in the order of display, over the whole stream
    disposable: bool = False  # no other frame is predicted from it
    leading: bool = False  # it may need frames from before the last key frame
    follows_gap: bool = False  # a key frame, with which a stream starts or resumes

    @property
    def size(self) -> int:
        return sum(map(len, self.units))

    @property
    def parameter_sets(self) -> list[bytes]:
        kinds = self.syntax.parameter_sets
        return [unit for unit in self.units if self.syntax.type_of(unit) in kinds]


@dataclass(frozen=True)
class _Picture:
    order: int  # the low bits
    order_bits: int  # 0 if pictures are shown as they are decoded
    starts_sequence: bool
    key: bool
    anchors_order: bool
    is_reference: bool
    may_lead: bool


class AccessUnitReader:
    """Is given each frame's units, in the order of decoding."""

    def __init__(self, syntax: Syntax, parameter_sets: Iterable[bytes] = ()) -> None:
        self.syntax = syntax
        self._headers = h264.HeaderReader() if syntax is H264 else h265.H265Reader()
        self._base = self._anchor = self._key_order = 0
        self._broken = True
        self.read(parameter_sets)

    def note_gap(self) -> None:
        """Frames are missing, so the order is counted afresh from the next key frame."""
        self._broken = True

    def read(self, units: Iterable[bytes], key: bool = False) -> AccessUnit | None:
        """None without a slice whose parameter sets are known. `key` makes a key frame of any."""
        syntax, kept = self.syntax, [*filter(self.syntax.is_sound, units)]
        if (picture := self._picture(kept)) is None:
            return None
        if key := key or picture.key:
            others = (unit for unit in kept if syntax.type_of(unit) not in syntax.parameter_sets)
            kept = [*self._headers.parameter_sets, *others]
        if (follows_gap := key and self._broken) or picture.starts_sequence:
            self._base, self._anchor = self._base + _LONGEST_SEQUENCE, picture.order
            self._broken = False
        order = self._base + self._count(picture)
        self._key_order = order if key else self._key_order
        leading = picture.may_lead and order < self._key_order
        disposable = not picture.is_reference
        return AccessUnit(syntax, tuple(kept), key, order, disposable, leading, follows_gap)

    def _count(self, picture: _Picture) -> int:
        """H.264's 8.2.1.1, and H.265's 8.3.1."""
        if not picture.order_bits:
            self._anchor += 1
            return self._anchor
        span = 1 << picture.order_bits
        count = self._anchor + span // 2 - (self._anchor + span // 2 - picture.order) % span
        self._anchor = count if picture.anchors_order else self._anchor
        return count

    def _picture(self, units: list[bytes]) -> _Picture | None:
        first: tuple[bytes, h264.SliceHeader | h265.PictureHeader] | None = None
        for unit in units:
            if not (first and self.syntax.is_slice(unit)) and (read := self._headers.read(unit)):
                first = unit, read
        if first is None:
            return None
        unit, header = first
        recovers = RECOVERY_POINT in sei_types(self.syntax, units)
        if isinstance(header, h264.SliceHeader):
            idr, is_reference = h264.type_of(unit) == h264.IDR_SLICE, unit[0] & 0x60 > 0
            order = header.order, header.order_bits
            return _Picture(*order, idr, idr or recovers, is_reference, is_reference, not idr)
        random_access = header.type in h265.RANDOM_ACCESS
        return _Picture(
            header.order,
            header.order_bits,
            starts_sequence=random_access and header.type != h265.CLEAN_RANDOM_ACCESS,
            key=random_access or recovers,
            anchors_order=header.anchors_order,
            is_reference=header.is_reference,
            may_lead=header.type in h265.SKIPPED_LEADING,
        )

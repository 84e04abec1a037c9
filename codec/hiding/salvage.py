"""What is made of a frame's damaged slices."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from .. import _core
from ..conceal.interface import Concealment, Damage

Verdict = _core.Verdict

_SLICES = 1, 5
_CARRIER_IMPORTANCE = 1  # nal_ref_idc


def is_slice(unit: bytes) -> bool:
    return bool(unit) and unit[0] & 0x1F in _SLICES


def carries_indicators(unit: bytes) -> bool:
    return is_slice(unit) and unit[0] >> 5 == _CARRIER_IMPORTANCE


@dataclass(frozen=True)
class Salvage:
    """`Decoder.inspect` makes one. Made of the damaged slices themselves, it decodes blindly."""

    slices: Sequence[bytes]
    verdicts: Sequence[Verdict] = ()  # one for each damaged slice
    inspection: _core.Inspection | None = field(default=None, repr=False)

    def guiding(self, method: Concealment) -> Concealment:
        return method if self.inspection is None else _Guided(method, self.inspection)


@dataclass(frozen=True)
class _Guided:
    """Hidden vectors and edge directions replace the method's guesses."""

    method: Concealment
    inspection: _core.Inspection

    def conceal(self, damage: Damage) -> None:
        self.method.conceal(damage)
        self.inspection.guide(damage.core)

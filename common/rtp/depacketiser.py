"""NAL units out of a third-party sender's payloads, allowing for what cameras do to RFC 6184."""

from .h264_headers import type_of
from .h264_payload import FIRST, FU_A, IMPORTANCE, LAST, STAP_A, aggregated

_STAP_B, _FU_B = 25, 29  # the same with a decoding order number, which is passed over
_START_CODE = b"\0\0\1"
_LONGEST_UNIT = 16 << 20


class Depacketiser:
    """Takes payloads in order, and gives each unit with the timestamp that it began under."""

    def __init__(self) -> None:
        self._fragments = bytearray()
        self._timestamp = 0

    @property
    def is_inside_unit(self) -> bool:
        return bool(self._fragments)

    def add(self, payload: bytes, timestamp: int) -> list[tuple[bytes, int]]:
        kind = type_of(payload) if payload else None
        if kind in (FU_A, _FU_B):
            return self._add_fragment(payload, timestamp) if len(payload) > 1 else []
        if kind is None or kind > _FU_B:
            return []
        if kind in (STAP_A, _STAP_B):
            wholes = aggregated(payload if kind == STAP_A else payload[2:])
        else:
            wholes = [payload]
        return self.flush() + [(unit, timestamp) for whole in wholes for unit in _split(whole)]

    def flush(self) -> list[tuple[bytes, int]]:
        """What there is of a fragmented unit: its end bit was never set, or its rest is lost."""
        whole, self._fragments = bytes(self._fragments), bytearray()
        return [(unit, self._timestamp) for unit in _split(whole)]

    def _add_fragment(self, payload: bytes, timestamp: int) -> list[tuple[bytes, int]]:
        """Only the first fragment's type and timestamp count."""
        units: list[tuple[bytes, int]] = []
        if payload[1] & FIRST:
            units, self._timestamp = self.flush(), timestamp
            self._fragments.append(payload[0] & IMPORTANCE | type_of(payload[1:2]))
        if self._fragments:
            self._fragments += payload[2 if type_of(payload) == FU_A else 4 :]
        ends = payload[1] & LAST or len(self._fragments) > _LONGEST_UNIT
        return units + self.flush() if ends else units


def could_be_h264(payload: bytes) -> bool:
    if not payload or payload[0] & 0x80:
        return False
    return 0 < type_of(payload) <= _FU_B or _START_CODE in payload[:4]


def _split(data: bytes) -> list[bytes]:
    """No unit holds a start code or ends in zero, so these are a byte stream's, or padding."""
    units = (piece.rstrip(b"\0") for piece in data.split(_START_CODE))
    return [unit for unit in units if unit and unit[0] < 0x80 and 0 < type_of(unit) < STAP_A]

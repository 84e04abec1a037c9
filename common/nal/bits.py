"""The fields of a NAL unit's header."""

from ..errors import MalformedPacket


class Bits:
    def __init__(self, escaped: bytes) -> None:
        body = escaped.replace(b"\0\0\3", b"\0\0")
        self._value, self._left = int.from_bytes(body), 8 * len(body)

    def fixed(self, count: int) -> int:
        if count > self._left:
            raise MalformedPacket("video header is cut short")
        self._left -= count
        field, self._value = divmod(self._value, 1 << self._left)
        return field

    def golomb(self, most: int = 2**32) -> int:
        """A signed code is as long as this unsigned one."""
        if (field := self.fixed(2 * (self._left - self._value.bit_length()) + 1) - 1) > most:
            raise MalformedPacket("video header has a field out of range")
        return field

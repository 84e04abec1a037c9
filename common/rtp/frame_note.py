"""The SEI in which an application's capture time and metadata travel with their frame."""

import math
import struct
from dataclasses import dataclass

from ...codec.encoding.parameter_sets import escaped

LARGEST_METADATA = 1024
_UUID = bytes.fromhex("5b1d7c42e9a84f36b0c52f8e6a93d714")
_H264_SEI, _H265_SEI = b"\x06", b"\x4e\x01"
_USER_DATA = b"\x05"  # unregistered (H.264 D.1.7, H.265 D.2.7)
_TIME = struct.Struct("!d")
_HAS_TIME, _HAS_METADATA = 1, 2


@dataclass(frozen=True, slots=True)
class FrameNote:
    capture_time: float | None = None  # Unix time
    metadata: bytes | None = None

    def unit(self, is_h265: bool = False) -> bytes:
        flags = (self.capture_time is not None) * _HAS_TIME
        flags |= (self.metadata is not None) * _HAS_METADATA
        time = b"" if self.capture_time is None else _TIME.pack(self.capture_time)
        body = _UUID + bytes([flags]) + time + (self.metadata or b"")
        size = b"\xff" * (len(body) // 255) + bytes([len(body) % 255])
        return (_H265_SEI if is_h265 else _H264_SEI) + escaped(_USER_DATA + size + body + b"\x80")

    @classmethod
    def parse(cls, unit: bytes) -> "FrameNote | None":
        """None for any other NAL unit, and for one that is cut short."""
        if not unit.startswith((_H264_SEI + _USER_DATA, _H265_SEI + _USER_DATA)):
            return None
        sized = unit.partition(_USER_DATA)[2].replace(b"\0\0\3", b"\0\0")
        rest = sized.lstrip(b"\xff")
        size = 255 * (len(sized) - len(rest)) + int.from_bytes(rest[:1])
        body = rest[1 : 1 + size]
        if not (len(_UUID) < size == len(body) and body.startswith(_UUID)):
            return None
        flags, body, time = body[len(_UUID)], body[len(_UUID) + 1 :], None
        if flags & _HAS_TIME:
            if len(body) < _TIME.size or not math.isfinite(time := _TIME.unpack_from(body)[0]):
                return None
            body = body[_TIME.size :]
        return cls(time, body if flags & _HAS_METADATA else None)

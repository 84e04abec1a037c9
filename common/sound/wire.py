"""Sound's RTP clock, and the receiver's request for lost sound; see docs/protocol.md."""

import struct
from collections.abc import Iterable

from ..errors import MalformedPacket
from ..serial import unwrap

_TICKS, _SAMPLES = 15, 8  # as 90 kHz is to 48 kHz
_REQUEST = struct.Struct("!LH")
MOST_GAPS = 16  # in one request

Gap = tuple[int, int]  # the position of the first sample that is missing, and how many are


def position_of(video_timestamp: int) -> int:
    """Sound's timestamps count samples from the same instant as the video's count ticks."""
    return video_timestamp * _SAMPLES // _TICKS


def video_timestamp_of(position: int) -> int:
    return position * _TICKS // _SAMPLES


def unwrapped_position(timestamp: int, video_timestamp: int) -> int:
    """The two clocks wrap at different times, but agree at 720 kHz however often each has."""
    return unwrap(timestamp * _TICKS, video_timestamp * _SAMPLES, 32) // _TICKS


def write_request(gaps: Iterable[Gap]) -> bytes:
    return b"".join(_REQUEST.pack(first % 2**32, min(count, 0xFFFF)) for first, count in gaps)


def read_request(payload: bytes) -> list[Gap]:
    if len(payload) % _REQUEST.size or len(payload) > MOST_GAPS * _REQUEST.size:
        raise MalformedPacket("request for sound has a wrong length")
    return [*_REQUEST.iter_unpack(payload)]

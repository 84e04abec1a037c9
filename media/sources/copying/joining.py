"""Finds where a stream can be joined, and what codec it is in."""

from collections.abc import Iterable, Sequence

from ....common.errors import MediaError
from ....common.nal.access_unit import AccessUnit, AccessUnitReader
from ....common.nal.h265_headers import SPS as H265_SPS
from ....common.nal.h265_headers import H265Reader
from ....common.nal.stream_format import StreamFormat
from ....common.nal.syntax import H264, H265, Syntax
from ....common.rtp.h264_headers import is_sps
from ...probing import HEADERS_ONLY, probed
from ..decoding import rate_of

_MOST_SKIPPED = 900  # frames before the first key frame; an encoder that refreshes may make none


class Joiner:
    """Gives frames from the first key frame on."""

    def __init__(self, syntax: Syntax, parameter_sets: Iterable[bytes] = ()) -> None:
        self._reader = AccessUnitReader(syntax, parameter_sets)
        self._skipped: int | None = 0  # None once joined

    def note_gap(self) -> None:
        """Frames are missing, so those up to the next key frame are of no use."""
        self._reader.note_gap()
        self._skipped = self._skipped or 0

    def read(self, units: Sequence[bytes], name: str) -> AccessUnit | None:
        """`name` is for messages."""
        is_overdue = (self._skipped or 0) >= _MOST_SKIPPED
        frame = self._reader.read(units, key=is_overdue)
        if frame is None and is_overdue:
            raise no_start(name)
        if self._skipped is not None:
            self._skipped = None if frame and frame.key else self._skipped + 1
        return frame if self._skipped is None else None


def no_start(name: str) -> MediaError:
    return MediaError(f"{name} has brought no key frame with its parameter sets (SPS and PPS)")


def syntax_of_sps(unit: bytes) -> Syntax | None:
    """None for any other unit."""
    if H265.is_sound(unit) and H265.type_of(unit) == H265_SPS and unit[:2] == b"\x42\x01":
        reader = H265Reader()
        reader.read(unit)
        return H265 if reader.parameter_sets else None
    return H264 if H264.is_sound(unit) and is_sps(unit) else None


def format_of(key_frame: AccessUnit) -> StreamFormat:
    """For a stream with no container, whose rate only its parameter sets state."""
    with probed(key_frame, HEADERS_ONLY) as stream:
        return StreamFormat(key_frame.syntax, rate_of(stream), tuple(key_frame.parameter_sets))

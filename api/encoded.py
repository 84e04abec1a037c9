"""Frames that a program's own encoder has coded, checked and copied."""

from typing import Any, TypeAlias

from av import Packet

from ..codec.annexb import MAX_UNIT_BYTES, split_units
from ..common.errors import BadSetting
from ..common.nal.access_unit import AccessUnit
from ..common.nal.syntax import H265, SYNTAXES
from ..media.sources.copying.joining import Joiner, syntax_of_sps
from .checks import Bytes, as_bytes

Encoded: TypeAlias = "Bytes | Packet[Any]"

_FIELDS = 2


class EncodedInput:
    def __init__(self, codec: str) -> None:
        if (syntax := H265 if codec == "hevc" else SYNTAXES.get(codec)) is None:
            raise BadSetting(f"codec must be h264 or h265, not {codec!r}")
        self.syntax = syntax
        self.lacks_key_frame = False  # frames have come, and none could start the stream
        self._joiner = Joiner(syntax)

    def units_of(self, data: object) -> list[bytes]:
        syntax = self.syntax
        data = bytes(data) if isinstance(data, Packet) else data  # pyright: ignore[reportUnknownArgumentType]
        data = as_bytes(data, "an encoded frame", MAX_UNIT_BYTES)
        if data and not data.startswith((b"\0\0\1", b"\0\0\0\1")):
            raise BadSetting(
                "an encoded frame must begin with a start code (Annex B); pass those of an MP4 or"
                f" MKV file through FFmpeg's {syntax.ffmpeg_name}_mp4toannexb filter"
            )
        units = [*split_units([data])]
        if other := next((s for s in map(syntax_of_sps, units) if s not in (None, syntax)), None):
            raise BadSetting(
                f"this frame is {other.title}: make the sender with codec={other.name!r}"
            )
        if sum(syntax.is_slice(unit) and syntax.opens_frame(unit) for unit in units) > _FIELDS:
            raise BadSetting("send_encoded takes one frame at a time")
        return units

    def read(self, units: list[bytes]) -> AccessUnit | None:
        """None before the first key frame, and for parameter sets that come by themselves."""
        frame = self._joiner.read(units, "the encoder")
        if any(map(self.syntax.is_slice, units)):
            self.lacks_key_frame = frame is None
        return frame

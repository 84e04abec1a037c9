"""FFmpeg's H.264 and H.265 decoders, with their concealment. FFmpeg is loaded when one is made."""

import contextlib
from collections.abc import Iterable
from fractions import Fraction

from ..codec.annexb import join_units
from ..codec.picture import Picture, VideoFormat
from ..common.nal.syntax import H264, Syntax

_MOST_PIXELS = 4096 * 2304
_IDR_SLICE = 5
_END_OF_SEQUENCE = b"\x0a\x80"


class FfmpegDecoder:
    def __init__(self, parameter_sets: Iterable[bytes], syntax: Syntax = H264) -> None:
        import av

        codec = av.CodecContext.create(syntax.ffmpeg_name, "r")
        assert isinstance(codec, av.VideoCodecContext)
        self._codec = codec
        self._codec.thread_type = "SLICE"
        self._codec.options = {"max_pixels": str(_MOST_PIXELS)}
        self._codec.extradata = join_units(parameter_sets)
        self._drained = False

    @property
    def pixels(self) -> int:
        return self._codec.width * self._codec.height

    def decode(self, units: list[bytes], number: int) -> list[tuple[Picture, VideoFormat, int]]:
        """The pictures that come out, each with the number that it went in with."""
        if not (self._drained and any(unit[0] & 0x1F == _IDR_SLICE for unit in units)):
            return self._decode(units, number)
        # With no picture held, FFmpeg misses that the order starts again, and hides what follows.
        pictures, self._drained = self.drain(), False
        self._codec.flush_buffers()
        return pictures + self._decode(units, number)

    def drain(self) -> list[tuple[Picture, VideoFormat, int]]:
        """For H.264: an end of sequence brings out a held picture, and keeps the references."""
        pictures: list[tuple[Picture, VideoFormat, int]] = []
        while more := self._decode([_END_OF_SEQUENCE], 0):
            pictures += more
            self._drained = True
        return pictures

    def flush(self) -> list[tuple[Picture, VideoFormat, int]]:
        pictures = self._decode(None, 0)
        self._codec.flush_buffers()
        return pictures

    def _decode(
        self, units: list[bytes] | None, number: int
    ) -> list[tuple[Picture, VideoFormat, int]]:
        import av
        from av.error import FFmpegError

        from .fitting import Fitter, natural_format

        data = None
        if units is not None:
            data = av.Packet(join_units(units))
            data.pts = number
        pictures: list[tuple[Picture, VideoFormat, int]] = []
        with contextlib.suppress(FFmpegError):
            for frame in self._codec.decode(data) if units != [] else []:  # pyright: ignore[reportUnknownMemberType]
                aspect = self._codec.sample_aspect_ratio or Fraction(1)
                format = natural_format(frame, self._codec.framerate or Fraction(30), aspect)
                pictures.append((Fitter(format).fit(frame, aspect), format, frame.pts or 0))
        return pictures

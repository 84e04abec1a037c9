"""Decodes with our decoder while a stream is Baseline, and then with another, such as FFmpeg's."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from typing import Protocol

import numpy as np

from ...codec.decoder import DecodedFrame, Decoder
from ...codec.errors import UnsupportedStream
from ...codec.picture import Picture, VideoFormat
from ...common.nal.syntax import H264, Syntax
from ...common.rtp.h264_headers import HeaderReader
from ..jitter_buffer.frames import ReceivedFrame

_LONGEST_DELAY = 20  # frames; one that has not come out by then never will

NumberedPicture = tuple[Picture, VideoFormat, int]
Output = tuple[ReceivedFrame, DecodedFrame | None]  # None for a frame that gave no picture


class FallbackDecoder(Protocol):
    @property
    def pixels(self) -> int: ...

    def decode(self, units: list[bytes], number: int) -> list[NumberedPicture]:
        """The pictures that come out, each with the number that it went in with."""
        ...

    def drain(self) -> list[NumberedPicture]:
        """The pictures that are held back for reordering. Decoding may go on afterwards."""
        ...

    def flush(self) -> list[NumberedPicture]:
        """The same, where a key frame follows or nothing does."""
        ...


Fallback = Callable[[Iterable[bytes], Syntax], FallbackDecoder]  # from the parameter sets


class EitherDecoder:
    """It changes over by the SPS, since at the first B slice the other would lack references."""

    def __init__(self, own: Decoder, fallback: Fallback | None) -> None:
        self.unsupported: str | None = None  # why the fallback has taken over
        self.is_exact = False  # after the newest frame
        self.pixels = 0  # of a frame
        self._own = own
        self._fallback = fallback
        self._other: FallbackDecoder | None = None
        self._reader = HeaderReader()
        self._inside: dict[int, tuple[ReceivedFrame, bool]] = {}  # the fallback; whether exact

    @property
    def holds_pictures(self) -> bool:
        return bool(self._inside)

    def decode(self, frame: ReceivedFrame, whole: bool) -> list[Output]:
        """`whole` says that nothing has been lost since a key frame."""
        units = frame.units
        if self._other is None:
            try:
                return self._decode_own(frame, units)
            except UnsupportedStream as error:
                if self._fallback is None:
                    raise
                self.unsupported = str(error)
                self._other = self._fallback(self._reader.parameter_sets, H264)
        self._inside[frame.first] = replace(frame, packets=frame.packets[:1]), whole
        outputs = self._outputs(self._other.decode(units, frame.first))
        self.is_exact, self.pixels = whole, self._other.pixels
        return self._give_up(len(self._inside) - _LONGEST_DELAY) + outputs

    def drain(self) -> list[Output]:
        outputs = self._outputs(self._other.drain()) if self._other else []
        return outputs + self._give_up(len(self._inside))

    def guesses(self, count: int) -> Iterator[DecodedFrame]:
        """Our decoder's pictures for frames that would follow the newest, made as they are read."""
        return self._own.guesses(0 if self._other else count)

    def _decode_own(self, frame: ReceivedFrame, units: list[bytes]) -> list[Output]:
        header = next(filter(None, map(self._reader.read, units)), None)
        if header and not header.is_baseline and self._fallback:
            raise UnsupportedStream("the stream is beyond H.264's Baseline profile")
        decoded = self._own.decode(units)
        self.is_exact = bool(decoded and decoded.exact)
        self.pixels = 256 * decoded.concealed.size if decoded else 0
        return [(frame, decoded)]

    def _outputs(self, pictures: list[NumberedPicture]) -> list[Output]:
        outputs: list[Output] = []
        for picture, format, number in pictures:
            if number in self._inside:
                (frame, exact), unknown = self._inside.pop(number), np.zeros(format.grid, np.bool_)
                outputs.append(
                    (frame, DecodedFrame(picture, format, unknown, unknown, exact, False))
                )
        return outputs

    def _give_up(self, count: int) -> list[Output]:
        return [(self._inside.pop(number)[0], None) for number in [*self._inside][: max(0, count)]]

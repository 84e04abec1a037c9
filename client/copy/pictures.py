"""A copied stream's pictures, from a decoder such as FFmpeg's."""

from collections import deque
from collections.abc import Iterator

import numpy as np

from ...common.rtp.frame_note import FrameNote
from ..video.fallback import Fallback, FallbackDecoder, NumberedPicture
from ..video.shown import ShownFrame
from .playout import WholeFrame

_MOST_INSIDE = 64  # frames; one that has not come out by then never will


class CopiedPictures:
    """The nth picture to come out gets the nth timestamp."""

    def __init__(self, new_decoder: Fallback) -> None:
        self._new_decoder = new_decoder
        self._decoder: FallbackDecoder | None = None
        self._inside: dict[int, WholeFrame] = {}  # by timestamp
        self._times: deque[int] = deque()

    @property
    def pixels(self) -> int:
        return self._decoder.pixels if self._decoder else 0

    def decode(self, whole: WholeFrame) -> Iterator[ShownFrame]:
        frame = whole.frame
        if whole.restarts:
            yield from self.flush()
        self._decoder = self._decoder or self._new_decoder(frame.parameter_sets, frame.syntax)
        self._inside[whole.timestamp] = whole
        self._times.append(whole.timestamp)
        if len(self._inside) > _MOST_INSIDE:
            self._give_up(next(iter(self._inside)))
        yield from self._shown(self._decoder.decode([*frame.units], whole.timestamp))

    def flush(self) -> Iterator[ShownFrame]:
        """The pictures that are held back for reordering. A key frame must follow."""
        if self._decoder:
            yield from self._shown(self._decoder.flush())
        self._inside.clear()
        self._times.clear()

    def _shown(self, pictures: list[NumberedPicture]) -> Iterator[ShownFrame]:
        for picture, format, number in pictures:
            if number not in self._inside:
                continue
            whole = self._inside.pop(number)
            for at, other in [*self._inside.items()]:
                if other.frame.order < whole.frame.order:
                    self._give_up(at)
            note = next(filter(None, map(FrameNote.parse, whole.frame.units)), None)
            unknown, timestamp = np.zeros(format.grid, np.bool_), self._times.popleft()
            shown = picture, format, timestamp, unknown, unknown, whole.exact
            yield ShownFrame(*shown, rate_is_stated=False, is_copied=True, note=note)

    def _give_up(self, number: int) -> None:
        del self._inside[number]
        self._times.popleft()

"""Cuts captured sound into frames, on the video's clock."""

from typing import NamedTuple

from ...common.recent_minimum import RecentMinimum
from ...common.sound.alignment import Aligner
from ...common.sound.samples import SAMPLE_RATE, Samples, Tape

_MOST_OFF = 0.03  # seconds out of step that are mended by stretching, not by a jump
_MEMORY = 1.0  # seconds
_PAUSE = 0.12 * SAMPLE_RATE  # a block this much later than the others was really captured later


class SoundFrame(NamedTuple):
    position: int
    samples: Samples
    follows_pause: bool


class Framer:
    def __init__(self) -> None:
        self._aligner = Aligner(_MOST_OFF, _MOST_OFF)
        self._offset = RecentMinimum(_MEMORY)  # jitter only ever delays
        self._count = 0
        self._tape = Tape()
        self._has_started = False

    def add(self, samples: Samples, position: int) -> None:
        """`position` is when the first sample was captured, give or take some jitter."""
        offset, least = position - self._count, self._offset.value
        if least is not None and offset > least + _PAUSE:
            self._offset = RecentMinimum(_MEMORY)
        wanted = self._count + self._offset.add(offset, self._count / SAMPLE_RATE)
        self._count += len(samples)
        start, aligned = self._aligner.place(samples, wanted)
        if not self._has_started:
            self._has_started, self._tape.position = True, start - SAMPLE_RATE
        self._tape.write(start, aligned)

    def take(self, count: int, is_last: bool = False) -> SoundFrame | None:
        """The last frame before a pause is filled up with silence."""
        tape, first = self._tape, self._tape.first
        if first is None:
            return None
        follows_pause = first - tape.position >= count
        start = first if follows_pause else tape.position
        if tape.end < start + count and not is_last:
            return None
        tape.position = start
        return SoundFrame(start, tape.read(count), follows_pause)

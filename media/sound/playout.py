"""The buffer in front of a speaker. Its only clock is the count of samples played."""

import math

import numpy as np

from ...common.recent_minimum import RecentMinimum
from ...common.sound.alignment import Aligner
from ...common.sound.samples import SAMPLE_RATE, Samples, Tape, silence

_MEMORY = 30.0  # seconds for which one late block keeps the delay up
_PATH_MEMORY = 2.0  # seconds after which a longer path is taken as it is
_MARGIN = 0.035  # seconds
_MOST_EARLY, _MOST_LATE = 0.03, 0.1
_BACKLOG = 0.5  # seconds after a stale block in which lateness says nothing of the future
_PAUSE = 1.0  # seconds
_DECAY = 0.99  # a sample, where the sound runs out, so that it does not click


class Playout:
    """It holds sound back by as much as blocks have lately been late, up to `most_delay`."""

    def __init__(self, most_delay: float) -> None:
        self._most_delay = most_delay
        self._tape = Tape()
        self._aligner = Aligner(_MOST_EARLY, _MOST_LATE)
        self._earliest, self._latest = RecentMinimum(_PATH_MEMORY), RecentMinimum(_MEMORY)
        self._backlog_until = 0.0
        self._newest = -math.inf
        self._last = silence(1)

    @property
    def seconds_held(self) -> float:
        return (self._tape.end - self._tape.position) / SAMPLE_RATE

    def add(self, samples: Samples, seconds: float) -> None:
        """`seconds` is the time of its first sample, by the sender's clock."""
        now = self._tape.position / SAMPLE_RATE
        if abs(seconds - self._newest) > _PAUSE:  # another stream, which may begin with a backlog
            self._earliest, self._latest = RecentMinimum(_PATH_MEMORY), RecentMinimum(_MEMORY)
            self._backlog_until = now + _BACKLOG
        self._newest = seconds
        least = self._earliest.add(lag := now - seconds, now)
        if lag > least + self._most_delay:
            self._backlog_until = now + _BACKLOG
            return
        if now >= self._backlog_until:
            self._latest.add(-lag, now)
        usual = least if self._latest.value is None else -self._latest.value
        delay = min(usual, least + self._most_delay) + _MARGIN
        self._tape.write(*self._aligner.place(samples, (seconds + delay) * SAMPLE_RATE))

    def take(self, count: int) -> Samples:
        written = min(self._tape.end - self._tape.position, count)
        if self._tape.first != self._tape.position:
            written = 0
        out = self._tape.read(count)
        last = out[written - 1 : written] if written else self._last
        out[written:] += last * _DECAY ** np.arange(1, count - written + 1)[:, None]
        self._last = out[-1:]
        return out

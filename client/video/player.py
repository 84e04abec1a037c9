"""Plays a stream with our decoder, or hands it to another when it needs more than Baseline."""

from collections.abc import Iterator
from dataclasses import replace

from ...codec.decoder import Decoder
from ...codec.errors import UnsupportedStream
from ..jitter_buffer.frames import DecodeJob, Progress
from .damage import DamagePolicy
from .fallback import Fallback, FallbackPlayout
from .playout import Playout
from .shown import ShownFrame

_SPS, _PPS = 7, 8


class Player:
    def __init__(
        self, decoder: Decoder, policy: DamagePolicy = "mend", fallback: Fallback | None = None
    ) -> None:
        self.playout = Playout(decoder, policy)
        self.frames = self.exact_frames = 0
        self.unsupported: str | None = None  # why the fallback has taken over
        self._fallback = fallback
        self._other: FallbackPlayout | None = None
        self._parameter_sets: dict[int, bytes] = {}

    @property
    def progress(self) -> Progress:
        return (self._other or self.playout).progress

    @property
    def refused(self) -> int:
        """Packets, for passing a limit."""
        return self.playout.open.refused + (self._other.refused if self._other else 0)

    def play(self, job: DecodeJob) -> Iterator[ShownFrame]:
        for frame in self._other.play(job) if self._other else self._play_own(job):
            self.frames += 1
            self.exact_frames += frame.exact
            yield frame

    def _play_own(self, job: DecodeJob) -> Iterator[ShownFrame]:
        for frame in () if job.repairable else job.frames:
            sets = (unit for unit in frame.units if unit[0] & 0x1F in (_SPS, _PPS))
            self._parameter_sets |= {unit[0] & 0x1F: unit for unit in sets}
        try:
            yield from self.playout.play(job)
        except UnsupportedStream as error:
            if self._fallback is None:
                raise
            self.unsupported = str(error)
            sets = (unit for _, unit in sorted(self._parameter_sets.items()))
            self._other = FallbackPlayout(self._fallback(sets))
            waiting = [frame.received for frame in self.playout.open.frames]
            yield from self._other.play(replace(job, frames=waiting, repairable=False))

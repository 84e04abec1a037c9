"""Plays a stream: with late repair if it is a mendcast sender's, and otherwise in order."""

from collections.abc import Iterator
from dataclasses import replace

from ...codec.decoder import Decoder
from ...codec.errors import UnsupportedStream
from ..jitter_buffer.frames import DecodeJob, Progress
from .damage import DamagePolicy
from .fallback import EitherDecoder, Fallback
from .in_order import InOrderPlayout
from .playout import Playout
from .shown import ShownFrame
from .upscaling import Upscaler


class Player:
    def __init__(
        self,
        decoder: Decoder,
        policy: DamagePolicy = "mend",
        fallback: Fallback | None = None,
        in_order: bool = False,
    ) -> None:
        """A stream that needs more than our decoder has is played `in_order` in any case."""
        self.playout = Playout(decoder, policy)
        self.frames = self.exact_frames = 0
        self._either = EitherDecoder(decoder.copy(), fallback)
        self._in_order = InOrderPlayout(self._either) if in_order else None
        self._has_fallback = fallback is not None
        self._upscaler = Upscaler()

    @property
    def progress(self) -> Progress:
        return (self._in_order or self.playout).progress

    @property
    def unsupported(self) -> str | None:
        """Why the fallback has taken over."""
        return self._either.unsupported

    @property
    def refused(self) -> int:
        """Packets, for passing a limit."""
        return self.playout.open.refused + (self._in_order.refused if self._in_order else 0)

    def play(self, job: DecodeJob) -> Iterator[ShownFrame]:
        for frame in self._in_order.play(job) if self._in_order else self._play_own(job):
            self.frames += 1
            self.exact_frames += frame.exact
            yield frame

    def _play_own(self, job: DecodeJob) -> Iterator[ShownFrame]:
        self._upscaler.read(job.frames)
        try:
            yield from map(self._upscaler.restore, self.playout.play(job))
        except UnsupportedStream:
            if not self._has_fallback:
                raise
            self._in_order = InOrderPlayout(self._either)
            waiting = [frame.received for frame in self.playout.open.frames]
            yield from self._in_order.play(replace(job, frames=waiting, repairable=False))

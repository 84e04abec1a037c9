"""Plays a stream: with late repair if our encoder made it, and otherwise in order."""

from collections.abc import Callable, Iterator
from dataclasses import replace

from ...codec.decoder import Decoder
from ...codec.errors import UnsupportedStream
from ...common.nal.access_unit import AccessUnit, AccessUnitReader
from ...common.nal.syntax import H264
from ..copy.player import CopiedPlayer
from ..copy.playout import mark_of
from ..jitter_buffer.frames import DecodeJob, Progress, ReceivedFrame
from .damage import DamagePolicy
from .encoded import EncodedOutput, MendedFrame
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
        output: EncodedOutput | None = None,
    ) -> None:
        """A stream that needs more than our decoder has is played `in_order` in any case."""
        self.playout = Playout(decoder, policy)
        self.copied: CopiedPlayer | None = None
        self.frames = self.exact_frames = 0
        self.ticks_of: Callable[[int], int] = int  # a timestamp, for `output`
        self._either = EitherDecoder(decoder.copy(), fallback)
        self._fallback, self._output = fallback, output
        self._upscaler = Upscaler()
        self._reader = AccessUnitReader(H264)
        self._in_order = self._start_in_order() if in_order else None
        self.playout.open.on_settled = self._pass_on_settled

    @property
    def progress(self) -> Progress:
        return (self.copied.playout if self.copied else self._in_order or self.playout).progress

    @property
    def unsupported(self) -> str | None:
        """Why the fallback has taken over."""
        return self._either.unsupported

    @property
    def refused(self) -> int:
        """Packets, for passing a limit."""
        return self.playout.open.refused + (self._in_order.refused if self._in_order else 0)

    def play(self, job: DecodeJob) -> Iterator[ShownFrame]:
        if not (self.copied or self._in_order or self.frames):
            job = self._hand_over_if_copied(job)
        if self.copied:
            yield from self.copied.play(job)
            return
        for frame in self._in_order.play(job) if self._in_order else self._play_own(job):
            self.frames += 1
            self.exact_frames += frame.exact
            yield frame

    def _play_own(self, job: DecodeJob) -> Iterator[ShownFrame]:
        self._upscaler.read(job.frames)
        try:
            yield from map(self._upscaler.restore, self.playout.play(job))
        except UnsupportedStream:
            if self._fallback is None:
                raise
            self._in_order = self._start_in_order()
            yield from self._in_order.play(replace(job, frames=self._waiting, repairable=False))

    @property
    def _waiting(self) -> list[ReceivedFrame]:
        return [frame.received for frame in self.playout.open.frames]

    def _start_in_order(self) -> InOrderPlayout:
        in_order = InOrderPlayout(self._either)
        in_order.on_settled = self._pass_on_settled
        return in_order

    def _hand_over_if_copied(self, job: DecodeJob) -> DecodeJob:
        """A report says so or, if that is lost, the first key frame."""
        marked = (mark.syntax for mark in map(mark_of, job.frames) if mark)
        if (syntax := job.copied or next(marked, None)) is None:
            return job
        decodes = self._output is None or self._output.needs_pictures
        self.copied = CopiedPlayer(syntax, self._fallback if decodes else None, self._pass_on_whole)
        return replace(job, frames=[*self._waiting, *job.frames])

    def _pass_on_whole(self, frame: AccessUnit, timestamp: int, exact: bool) -> None:
        self.frames += 1
        self.exact_frames += exact
        if self._output:
            self._output.take(MendedFrame(frame, timestamp, self.ticks_of(timestamp), True))

    def _pass_on_settled(self, received: ReceivedFrame) -> None:
        output = self._output
        if output and output.takes_any and (frame := self._reader.read(received.units)):
            timestamp = received.timestamp
            output.take(MendedFrame(frame, timestamp, self.ticks_of(timestamp), False))

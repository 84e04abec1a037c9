"""Plays a stream with our decoder, or hands it to FFmpeg when it needs more than Baseline."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

from ...codec.decoder import Decoder
from ...codec.errors import UnsupportedStream
from ...common.rtp.h264_payload import units_of
from ..jitter_buffer.frames import DecodeJob, Progress
from .damage import DamagePolicy
from .playout import Playout
from .shown import ShownFrame

if TYPE_CHECKING:
    from .fallback import FallbackPlayout

_SPS, _PPS = 7, 8


class Player:
    def __init__(self, decoder: Decoder, policy: DamagePolicy = "mend") -> None:
        self.playout = Playout(decoder, policy)
        self.frames = self.exact_frames = 0
        self.unsupported: str | None = None  # why FFmpeg has taken over
        self._foreign: FallbackPlayout | None = None
        self._parameter_sets: dict[int, bytes] = {}

    @property
    def progress(self) -> Progress:
        return (self._foreign or self.playout).progress

    @property
    def refused(self) -> int:
        """Packets, for passing a limit."""
        return self.playout.open.refused + (self._foreign.refused if self._foreign else 0)

    def play(self, order: DecodeJob) -> Iterator[ShownFrame]:
        for frame in self._foreign.play(order) if self._foreign else self._play_own(order):
            self.frames += 1
            self.exact_frames += frame.exact
            yield frame

    def _play_own(self, order: DecodeJob) -> Iterator[ShownFrame]:
        for unit in () if order.repairable else units_of(order.packets):
            if unit[0] & 0x1F in (_SPS, _PPS):
                self._parameter_sets[unit[0] & 0x1F] = unit
        try:
            yield from self.playout.play(order)
        except UnsupportedStream as error:
            from .fallback import FallbackPlayout

            self.unsupported = str(error)
            self._foreign = FallbackPlayout(
                unit for _, unit in sorted(self._parameter_sets.items())
            )
            frames = self.playout.open.frames
            waiting = [packet for frame in frames for packet in frame.packets.values()]
            yield from self._foreign.play(DecodeJob(waiting, order.complete, order.due, False))

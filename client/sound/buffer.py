"""Puts one stream's Opus packets in order, and conceals those that do not come in time."""

import math
from collections.abc import Callable, Iterator
from typing import NamedTuple

from ...common.sound.opus import SoundDecoder, samples_in
from ...common.sound.samples import SAMPLE_RATE, Samples
from ...common.sound.wire import Gap

_MOST_WAITING = 600  # packets: more than the longest latency holds
_STEP = 960  # samples that are concealed at a time
_LONGEST_GUESS = 5760  # samples; a longer gap goes on as silence
_GRACE = 3  # frame times that a gap is always given, for the copies that are on their way


class Block(NamedTuple):
    position: int
    samples: Samples
    concealed: bool


class _Waiting(NamedTuple):
    payload: bytes
    length: int  # in samples
    follows_pause: bool
    arrived_at: float


class SoundBuffer:
    """A gap is given up only once later sound has come, so a slow link loses nothing."""

    def __init__(
        self, decoder: SoundDecoder, deadline_of: Callable[[int], float], even_pace: bool
    ) -> None:
        """`deadline_of` takes a position. At an even pace, whole sound waits for it too."""
        self.decoded = self.missed = self.repaired = 0  # samples
        self._decoder, self._deadline_of, self._even_pace = decoder, deadline_of, even_pace
        self._waiting: dict[int, _Waiting] = {}
        self._next: int | None = None
        self._guessed = 0  # samples in a row

    def add(self, position: int, payload: bytes, follows_pause: bool, now: float) -> None:
        """Raises MalformedPacket."""
        count = samples_in(payload)
        is_late = self._next is not None and position < self._next
        if not (is_late or position in self._waiting or len(self._waiting) >= _MOST_WAITING):
            self.repaired += count * (position < max(self._waiting, default=position))
            self._waiting[position] = _Waiting(payload, count, follows_pause, now)

    @property
    def gaps(self) -> Iterator[Gap]:
        end = self._next
        for position, packet in sorted(self._waiting.items()):
            if end is not None and position > end and not packet.follows_pause:
                yield end, position - end
            end = position + packet.length

    @property
    def next_deadline(self) -> float:
        if not self._waiting:
            return math.inf
        packet = self._waiting[position := min(self._waiting)]
        if position == self._next or packet.follows_pause:
            return self._deadline_of(position) if self._even_pace else -math.inf
        seen_at = min(each.arrived_at for each in self._waiting.values())
        end = position if self._next is None else min(position, self._next + packet.length)
        return max(self._deadline_of(end), seen_at + _GRACE * packet.length / SAMPLE_RATE)

    def take(self, now: float) -> Iterator[Block]:
        while self.next_deadline <= now:
            position = min(self._waiting)
            if (
                self._next is None
                or position == self._next
                or self._waiting[position].follows_pause
            ):
                yield self._decode(position)
            else:
                yield from self._conceal(self._next, min(position - self._next, _STEP))

    def _decode(self, position: int) -> Block:
        packet = self._waiting.pop(position)
        self._next, self._guessed = position + packet.length, 0
        for overlapping in [each for each in self._waiting if each < self._next]:
            del self._waiting[overlapping]
        if (samples := self._decoder.decode(packet.payload)) is None:
            self.missed += packet.length
            return Block(position, self._decoder.conceal(packet.length), True)
        self.decoded += packet.length
        return Block(position, samples, False)

    def _conceal(self, position: int, count: int) -> Iterator[Block]:
        self._next = position + count
        self.missed += count
        self._guessed += count
        if self._guessed <= _LONGEST_GUESS:
            yield Block(position, self._decoder.conceal(count), True)

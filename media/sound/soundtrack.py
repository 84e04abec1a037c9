"""The sound of a file or a URL, kept in step with its pictures."""

import asyncio
import math
import threading
import time
from collections import deque
from collections.abc import AsyncIterator, Iterator
from typing import Any, NamedTuple
from weakref import WeakKeyDictionary

from av.container import InputContainer
from av.error import FFmpegError
from av.stream import Disposition

from ...common.recent_minimum import RecentMinimum
from ...common.sound.samples import SAMPLE_RATE, Samples
from .frames import Converter

_BLOCK = 960  # samples
_MOST_BLOCKS = 8000  # a still picture may last a minute, and all its sound is read before its end
_LEAD = 0.25  # seconds of sound that are read beyond a file's video packet, before it is given
_MOST_HELD = 120  # video packets that wait for that
_ELSEWHERE = 10.0  # seconds from the picture: such sound is from before a jump of the clock
_MEMORY, _MOST_LATE = 1.0, 0.15  # seconds; after a longer wait, the source has paused
_POLL = 0.005


class _Moment(NamedTuple):
    run: int  # each pass of a loop, and each new connection, has its own times
    seconds: float


class Soundtrack:
    """The source reads through `demux`, and says with `mark` what time each picture has.

    `note_capture` then ties that time to the clock, and the sound comes out as a microphone's does.
    """

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._blocks: deque[tuple[_Moment, Samples]] = deque(maxlen=_MOST_BLOCKS)
        self._marks = WeakKeyDictionary[object, _Moment]()
        self._anchor: tuple[_Moment, float] | None = None
        self._offset = RecentMinimum(_MEMORY)  # from the container's times to the clock
        self._lateness = 0.0
        self._run = 0
        self.is_present = False  # known once the source is open

    def demux(self, container: InputContainer, live: bool) -> Iterator[Any]:
        """The container's packets. A live picture never waits for its sound."""
        self._run += 1
        streams = [stream for stream in container.streams.audio if stream.codec_context]
        if not streams:
            return container.demux()  # pyright: ignore[reportUnknownMemberType, reportUnknownVariableType]
        self.is_present = True
        stream = max(streams, key=lambda stream: Disposition.default in stream.disposition)
        return self._read(container, stream, 0 if live else _MOST_HELD)

    def mark(self, picture: object, seconds: float) -> None:
        """A picture, or an encoded frame, has this time in the container that was opened last."""
        with self._lock:
            self._marks[picture] = _Moment(self._run, seconds)

    def note_conversion(self, picture: object, converted: object) -> None:
        with self._lock:
            if moment := self._marks.pop(picture, None):
                self._marks[converted] = moment

    def note_capture(self, picture: object, at: float) -> float:
        """Returns when it belongs: one that a busy machine took late must not leave its sound.

        Of a picture that is repeated, only the first time counts.
        """
        with self._lock:
            if moment := self._marks.pop(picture, None):
                offset, least = at - moment.seconds, self._offset.value
                same_run = self._anchor and self._anchor[0].run == moment.run
                if not same_run or least is None or offset > least + _MOST_LATE:
                    self._offset = RecentMinimum(_MEMORY)
                self._lateness = offset - self._offset.add(offset, at)
                self._anchor = moment, at - self._lateness
            return at - self._lateness

    def take(self, now: float) -> list[tuple[Samples, float]]:
        """The blocks that have begun by now, each with the time of its first sample."""
        due: list[tuple[Samples, float]] = []
        with self._lock:
            while self._blocks and self._anchor:
                (moment, samples), (picture, captured_at) = self._blocks[0], self._anchor
                at = captured_at + moment.seconds - picture.seconds
                belongs = moment.run == picture.run and abs(at - now) < _ELSEWHERE
                if moment.run > picture.run or (belongs and at > now):
                    break
                self._blocks.popleft()
                if belongs:
                    due.append((samples, at))
        return due

    async def __aiter__(self) -> AsyncIterator[tuple[Samples, float]]:
        while True:
            for block in self.take(time.monotonic()):
                yield block
            await asyncio.sleep(_POLL)

    def _read(self, container: Any, stream: Any, most_held: int) -> Iterator[Any]:  # noqa: ANN401
        """A file may store its sound well after the pictures that go with it."""
        held: deque[Any] = deque()
        converter, run, heard = Converter(), self._run, -math.inf
        try:
            for packet in container.demux():
                if packet.stream.index == stream.index:
                    heard = self._decode(packet, converter, _Moment(run, heard))
                if packet.stream.type == "video" or not held:
                    held.append(packet)
                while held and (len(held) > most_held or _time_of(held[0]) + _LEAD <= heard):
                    yield held.popleft()
        except (FFmpegError, EOFError):
            yield from held
            raise
        yield from held

    def _decode(self, packet: Any, converter: Converter, last: _Moment) -> float:  # noqa: ANN401
        """Returns where the sound so far ends. A damaged packet is passed over."""
        end = last.seconds
        try:
            for frame in packet.decode():
                start = end if frame.pts is None else float(frame.pts * packet.stream.time_base)
                samples = converter.convert(frame)
                with self._lock:
                    for at in range(0, len(samples), _BLOCK):
                        moment = _Moment(last.run, start + at / SAMPLE_RATE)
                        self._blocks.append((moment, samples[at : at + _BLOCK]))
                end = start + len(samples) / SAMPLE_RATE
        except (FFmpegError, ValueError):
            pass
        return end


def _time_of(packet: Any) -> float:  # noqa: ANN401
    if packet.pts is None or packet.stream.type != "video":
        return -math.inf
    return float(packet.pts * packet.time_base)

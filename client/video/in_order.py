"""Plays frames once each, in the order in which they were sent: that of decoding."""

from collections.abc import Callable, Generator, Iterator
from dataclasses import replace

from ...common.rtp.h264_headers import IDR_SLICE, type_of
from ...common.rtp.packet import CLOCK_RATE
from ..jitter_buffer.frames import DecodeJob, Progress, ReceivedFrame
from ..limits import MOST_PIXELS_AT_ONCE
from .fallback import EitherDecoder, Output
from .filling import Filler
from .frame_times import EXTRAPOLATED
from .shown import ShownFrame

_MOST_WAITING = 4096  # packets
_DRAIN_WAIT = CLOCK_RATE * 2 // 5  # since B frames that come after a drain have lost their turn


class InOrderPlayout:
    def __init__(self, decoder: EitherDecoder) -> None:
        self.progress = Progress()
        self.refused = 0
        self.on_settled: Callable[[ReceivedFrame], None] = lambda _: None
        self._decoder = decoder
        self._filler = Filler()
        self._waiting: list[ReceivedFrame] = []
        self._whole = False  # nothing has been lost since the last key frame
        self._newest = 0  # the timestamp of the last frame to go in
        self._arrived_at = 0.0
        self._last_out: ReceivedFrame | None = None
        self._last_was_exact = self._drained = False
        self._stamps_decoding_order = False  # as senders do that pass on a bare stream

    def play(self, job: DecodeJob) -> Iterator[ShownFrame]:
        self._filler.begin_job()
        owed = yield from self._decode_waiting(job)
        if self._decoder.holds_pictures and (job.ends or (owed is None and self._owed_by(job.due))):
            yield from self._drain()
        while owed is None and not job.ends and self._owed_by(job.due):
            yield from self._filler.fill()
        self.progress = replace(
            self.progress,
            next_timestamp=self._owed if owed is None else owed,
            open=frozenset(frame.timestamp for frame in self._waiting),
            newest_shown=self._filler.newest,
        )

    @property
    def _owed(self) -> int | None:
        """The timestamp by which, with no other frame, something must come out."""
        if self._decoder.holds_pictures:
            return self._newest + self._filler.period + _DRAIN_WAIT
        return None if (wait := self._filler.wait) is None else self._newest + wait

    def _owed_by(self, due: int) -> bool:
        return (owed := self._owed) is not None and owed <= due

    def _decode_waiting(self, job: DecodeJob) -> Generator[ShownFrame, None, int | None]:
        """Returns the timestamp of a frame that is left waiting for its packets."""
        settled, changed = self.progress.settled, {frame.timestamp for frame in job.frames}
        kept = (frame for frame in self._waiting if frame.timestamp not in changed)
        fresh = (frame for frame in job.frames if settled is None or frame.first > settled)
        frames = sorted([*kept, *fresh], key=lambda frame: frame.first)
        self._waiting, pixels, packets = [], 0, sum(len(frame.packets) for frame in frames)
        for at, frame in enumerate(frames):
            awaited = frame.last > job.complete and frame.timestamp > job.due
            # A B frame is stamped before the frame sent ahead of it, so it may be due on arrival.
            if (
                awaited or (frame is frames[-1] and frame.end is None)
            ) and packets <= _MOST_WAITING:
                self._waiting = frames[at:]
                return frame.timestamp if awaited else None
            yield from self._decode(frame)
            pixels, packets = pixels + self._decoder.pixels, packets - len(frame.packets)
            if pixels > MOST_PIXELS_AT_ONCE:
                self.refused += packets
                self._newest = frames[-1].timestamp
                break
        return None

    def _decode(self, frame: ReceivedFrame) -> Iterator[ShownFrame]:
        settled, end = self.progress.settled, max(frame.last, frame.end or frame.last)
        lost = settled is not None and frame.first != settled + 1
        key = any(type_of(unit) == IDR_SLICE for unit in frame.units)
        intact = end - frame.first + 1 == len(frame.packets)
        self._whole = intact and (key or (self._whole and not lost))
        self.on_settled(frame)
        outputs = self._decoder.decode(frame, self._whole)
        exact = end if self._decoder.is_exact else self.progress.exact
        self.progress = replace(self.progress, settled=end, exact=exact)
        self._stamps_decoding_order &= frame.timestamp >= self._newest
        self._newest, self._arrived_at = frame.timestamp, frame.arrived_at
        for output in outputs:
            yield from self._show(output, lost)

    def _drain(self) -> Iterator[ShownFrame]:
        for output in self._decoder.drain():
            self._arrived_at += self._filler.period / CLOCK_RATE
            self._drained = False
            yield from self._show(output, lost=False)
            self._drained = True

    def _show(self, output: Output, lost: bool) -> Iterator[ShownFrame]:
        (frame, decoded), last, last_was_exact = output, self._last_out, self._last_was_exact
        if decoded is None:
            yield from self._filler.fill_up_to(frame.timestamp)
            return
        if last is not None and frame.timestamp < last.timestamp:
            overtaken = frame.first < last.first
            if overtaken and not (self._stamps_decoding_order or last_was_exact):
                return  # it was stuck in the decoder, behind a key frame that was lost
            if self._drained and frame.timestamp > last.timestamp - CLOCK_RATE:
                return
            self._stamps_decoding_order |= overtaken
        self._last_out, self._last_was_exact, self._drained = frame, decoded.exact, False
        timestamp = self._newest if self._stamps_decoding_order else frame.timestamp
        guesses = self._decoder.guesses(EXTRAPOLATED)
        yield from self._filler.show(decoded, timestamp, self._arrived_at, lost, guesses)

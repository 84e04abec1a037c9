"""One picture for each frame time: early if it is whole, concealed when its time is up."""

from bisect import bisect_right
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ...codec.decoder import DecodedFrame, Decoder
from ...common.rtp.packet import CLOCK_RATE, MediaPacket
from ..jitter_buffer.frames import MOST_OPEN, DecodeJob, Progress
from ..limits import MOST_FRAMES, MOST_PIXELS_AT_ONCE
from .damage import DamagePolicy
from .open_frames import OpenFrame, OpenFrames
from .shown import ShownFrame

_HISTORY_MEMORY = 32e6  # bytes of pictures that late repair may hold
_FEWEST_OPEN = 4
_DECODING_SECONDS, _DECODING_SECONDS_PER_PIXEL = 0.004, 1.2e-8
_MOST_WAITING = MOST_FRAMES // 2  # frames whose time has not come
_EXTRAPOLATED = 2  # missing frames in a row whose motion is guessed; later ones hold still
_MOST_AT_ONCE = 320  # pictures; past it, a leap in time or a wild frame rate is not filled in
_LONGEST_FILL = 15 * CLOCK_RATE  # with no frame for this long, the output pauses


class Playout:
    def __init__(self, decoder: Decoder, policy: DamagePolicy = "mend") -> None:
        self.progress = Progress()
        self.open = OpenFrames(decoder, policy)
        self._last: ShownFrame | None = None
        self._filled_from: int | None = None  # the frame behind the last picture, if a fill
        self._shown: list[ShownFrame] = []  # by the step in hand
        self._room = 0  # for pictures, before this job stops filling in

    def play(self, job: DecodeJob) -> Iterator[ShownFrame]:
        """Gives each picture as it is made, so that a backlog of them never fills the memory."""
        for frame in job.frames:
            self.open.add(frame)
        self._room, most_pixels = _MOST_AT_ONCE, self.open.decoded_pixels + MOST_PIXELS_AT_ONCE
        for step in self._show_complete, self._show_due:
            while step(job):
                shown, self._shown = self._shown, []
                yield from shown
                if self.open.decoded_pixels > most_pixels:
                    self.open.refuse_all()
        still_open = frozenset(frame.timestamp for frame in self.open.frames)
        self.progress = replace(
            self.progress, next_timestamp=self._next_timestamp(), open=still_open
        )

    def _show_complete(self, job: DecodeJob) -> bool:
        ready = self.open.first_is_complete(job.complete) or len(self.open.frames) > _MOST_WAITING
        if ready:
            self._show_up_to(self._settle(1))
        return ready

    def _show_due(self, job: DecodeJob) -> bool:
        kept = self.progress.history if job.repairable else 0
        if self._last is not None and self._count_until(self._last.timestamp) > kept:
            self._settle(1)
        elif (slot := self._next_timestamp()) is not None and slot <= job.due:
            self._show_slot(slot)
            if self._room <= 0:
                self._skip_fills(job.due)
        else:
            return False
        return True

    def _settle(self, count: int) -> OpenFrame:
        frame = self.open.settle(count)
        last = frame.received.last
        exact = frame.decoded is not None and frame.decoded.exact
        self.progress = replace(
            self.progress, settled=last, exact=last if exact else self.progress.exact
        )
        return frame

    def _count_until(self, timestamp: int) -> int:
        return bisect_right(self.open.frames, timestamp, key=lambda frame: frame.timestamp)

    def _period(self) -> int:
        return max(1, round(CLOCK_RATE / self._last.format.fps)) if self._last else 0

    def _next_timestamp(self) -> int | None:
        """That of the next frame here, unless a frame time with no frame comes first."""
        frames, last = self.open.frames, self._last
        if last is None:
            return frames[0].timestamp if frames else None
        at, period = self._count_until(last.timestamp), self._period()
        newest = frames[at - 1] if at else self.open.settled
        filling = last.timestamp - newest.timestamp < _LONGEST_FILL
        if at < len(frames) and (
            frames[at].timestamp < last.timestamp + 1.5 * period or not filling
        ):
            return frames[at].timestamp
        return last.timestamp + period if filling else None

    def _skip_fills(self, due: int) -> None:
        if (last := self._last) is not None:
            coming = self.open.frames[self._count_until(last.timestamp) :][:1]
            until = min([due, *(frame.timestamp - 1 for frame in coming)])
            self._last = replace(last, timestamp=max(last.timestamp, until))

    def _show_up_to(self, frame: OpenFrame) -> None:
        """Shows a frame early, after a repeat for each frame time that had none."""
        if frame.decoded is None:
            return
        if self._last is not None:
            period, gap = self._period(), frame.timestamp - self._last.timestamp
            if gap <= 0 or (gap < period / 2 and self._filled_from is not None):
                return
            repeats = round(gap / period) - 1 if gap < _LONGEST_FILL else 0
            for _ in range(min(repeats, self._room)):
                self._repeat(self._last.timestamp + period)
        self._show(frame.decoded, frame.timestamp, frame.received.sound_packets)

    def _show_slot(self, slot: int) -> None:
        count = self._count_until(slot)
        frame = self.open.decode(count)
        if frame.decoded is None and self._last is None:
            self._settle(count)  # no parameter sets yet
        elif frame.decoded is not None and frame.timestamp == slot:
            self._show(frame.decoded, slot, frame.received.sound_packets)
        else:
            self._fill(frame, slot)
        if (
            count
            and frame.received.end is not None
            and frame.decoded is not None
            and frame.decoded.exact
        ):
            self._settle(count)  # whatever is missing before it no longer matters

    def _fill(self, newest: OpenFrame, slot: int) -> None:
        """For a frame time with no packets at all."""
        guess, distance = newest.decoded, round((slot - newest.timestamp) / self._period())
        if newest.decoder is not None and distance <= _EXTRAPOLATED:
            decoder = newest.decoder.copy()
            for _ in range(distance):
                guess = decoder.decode([])
        elif newest.timestamp == self._filled_from:
            guess = None
        if guess is None:
            self._repeat(slot)
        else:
            self._show(replace(guess, exact=False), slot)
        self._filled_from = newest.timestamp

    def _repeat(self, timestamp: int) -> None:
        assert self._last is not None
        everywhere = np.ones_like(self._last.concealed)
        self._last = replace(
            self._last,
            timestamp=timestamp,
            concealed=everywhere,
            intra=~everywhere,
            exact=False,
            packets=(),
        )
        self._put_out(self._last)

    def _put_out(self, frame: ShownFrame) -> None:
        self._shown.append(frame)
        self._room -= 1

    def _show(
        self, frame: DecodedFrame, timestamp: int, packets: tuple[MediaPacket, ...] = ()
    ) -> None:
        self._filled_from = None
        self._last = ShownFrame(
            frame.picture,
            frame.format,
            timestamp,
            frame.concealed,
            frame.intra,
            frame.exact,
            packets,
        )
        self._put_out(self._last)
        pixels = frame.format.width * frame.format.height
        if (
            seconds := _DECODING_SECONDS + _DECODING_SECONDS_PER_PIXEL * pixels
        ) != self.progress.decoding_time:
            history = min(max(int(_HISTORY_MEMORY / (1.5 * pixels)), _FEWEST_OPEN), MOST_OPEN)
            self.progress = replace(self.progress, history=history, decoding_time=seconds)

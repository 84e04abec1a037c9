"""One picture for each frame time: early if it is whole and may be, else when its time is up."""

from bisect import bisect_right
from collections.abc import Iterator
from dataclasses import replace

from ...codec.decoder import DecodedFrame, Decoder
from ...common.rtp.packet import MediaPacket
from ..jitter_buffer.frames import MOST_OPEN, DecodeJob, Progress, ReceivedFrame
from ..limits import MOST_FRAMES, MOST_PIXELS_AT_ONCE
from .damage import DamagePolicy
from .extrapolation import Extrapolation
from .frame_times import LONGEST_FILL, MOST_FILLS_AT_ONCE, FrameTimes
from .open_frames import OpenFrame, OpenFrames
from .shown import ShownFrame

_HISTORY_MEMORY = 32e6  # bytes of pictures that late repair may hold
_FEWEST_OPEN = 4
_MOST_WAITING = MOST_FRAMES // 2  # frames whose time has not come


class Playout:
    def __init__(self, decoder: Decoder, policy: DamagePolicy = "mend") -> None:
        self.progress = Progress()
        self.open = OpenFrames(decoder, policy)
        self._times = FrameTimes()
        self._extrapolation = Extrapolation(self.open)
        self._last: ShownFrame | None = None
        self._filled_from: int | None = None  # the frame behind the last picture, if a fill
        self._shown: list[ShownFrame] = []  # by the step in hand
        self._room = 0  # for pictures, before this job stops filling in

    def play(self, job: DecodeJob) -> Iterator[ShownFrame]:
        """Gives each picture as it is made, so that a backlog of them never fills the memory."""
        for frame in job.frames:
            self.open.add(frame)
        self._room, most_pixels = MOST_FILLS_AT_ONCE, self.open.decoded_pixels + MOST_PIXELS_AT_ONCE
        for step in self._show_complete, self._show_due, self._decode_ahead:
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
        frames = self.open.frames
        ready = self.open.first_is_complete(job.complete)
        ready = ready and not (job.even_pace and frames[0].timestamp > job.due)
        if ready := ready or len(frames) > _MOST_WAITING:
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

    def _decode_ahead(self, job: DecodeJob) -> bool:
        """Of the frames that wait for their turn, only the next becomes a picture."""
        if not (job.even_pace and self.open.first_is_complete(job.complete)):
            return False
        if self._vouch_for(self.open.decode(1)).decoded is not None:
            return False
        self._settle(1)  # no parameter sets yet
        return True

    def _settle(self, count: int) -> OpenFrame:
        return self._vouch_for(self.open.settle(count))

    def _vouch_for(self, frame: OpenFrame) -> OpenFrame:
        last = frame.received.last
        exact = frame.decoded is not None and frame.decoded.exact
        self.progress = replace(
            self.progress, settled=last, exact=last if exact else self.progress.exact
        )
        return frame

    def _count_until(self, timestamp: int) -> int:
        return bisect_right(self.open.frames, timestamp, key=lambda frame: frame.timestamp)

    def _next_timestamp(self) -> int | None:
        """That of the next frame here, unless a frame time with no frame comes first."""
        frames, last = self.open.frames, self._last
        if last is None:
            return frames[0].timestamp if frames else None
        at, cadence = self._count_until(last.timestamp), self._times.cadence
        newest = frames[at - 1] if at else self.open.settled
        filling = last.timestamp - newest.timestamp < LONGEST_FILL
        if at < len(frames):
            coming = frames[at].received
            missing = cadence.missing(coming.timestamp - last.timestamp, self._follows_loss(coming))
            return last.timestamp + self._times.period if missing and filling else coming.timestamp
        wait = cadence.period if self._filled_from is not None else cadence.longest
        return last.timestamp + round(wait) if filling else None

    def _follows_loss(self, frame: ReceivedFrame) -> bool:
        packets = self._last.packets if self._last else ()
        return not packets or frame.first != packets[-1].sequence + 1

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
            times, gap = self._times, frame.timestamp - self._last.timestamp
            if gap <= 0:
                return
            times.note(frame.timestamp, frame.decoded.format.fps)
            if times.on_grid and gap < times.period / 2 and self._filled_from is not None:
                return  # that was its own frame time, but for rounding
            repeats = times.cadence.missing(gap, self._follows_loss(frame.received))
            for _ in range(min(repeats, self._room) if gap < LONGEST_FILL else 0):
                self._repeat(self._last.timestamp + times.period)
        self._show_real(frame.decoded, frame.received)

    def _show_slot(self, slot: int) -> None:
        count = self._count_until(slot)
        frame = self.open.decode(count)
        if frame.decoded is None and self._last is None:
            self._settle(count)  # no parameter sets yet
        elif frame.decoded is not None and frame.timestamp == slot:
            self._show_real(frame.decoded, frame.received)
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
        guess = self._extrapolation.at(slot, newest, self._times.period)
        if guess is None:
            self._repeat(slot)
        else:
            self._show(replace(guess, exact=False), slot)
        self._filled_from = newest.timestamp

    def _repeat(self, timestamp: int) -> None:
        assert self._last is not None
        self._last = self._last.repeated(timestamp)
        self._put_out(self._last)

    def _put_out(self, frame: ShownFrame) -> None:
        self._shown.append(frame)
        self._room -= 1

    def _show_real(self, frame: DecodedFrame, received: ReceivedFrame) -> None:
        self._times.note(received.timestamp, frame.format.fps)
        self._show(frame, received.timestamp, received.sound_packets)

    def _show(
        self, frame: DecodedFrame, timestamp: int, packets: tuple[MediaPacket, ...] = ()
    ) -> None:
        self._filled_from = None
        self._last = ShownFrame.of(frame, timestamp, packets)
        self._put_out(self._last)
        pixels = frame.format.width * frame.format.height
        history = min(max(int(_HISTORY_MEMORY / (1.5 * pixels)), _FEWEST_OPEN), MOST_OPEN)
        if history != self.progress.history:
            self.progress = replace(self.progress, history=history)

"""Hands on a copied stream's frames in order, each once it is whole.

Its decoder cannot go back, so a frame that is out of time is still awaited: that is a short freeze,
where to go on without it would spoil every picture up to the next key frame.
"""

from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import islice

from ...common.nal.access_unit import AccessUnit, AccessUnitReader
from ...common.nal.mark import CopyMark
from ...common.nal.syntax import SYNTAXES, Syntax
from ...common.rtp.copied_payload import unpack
from ...common.rtp.packet import CLOCK_RATE
from ..jitter_buffer.frames import DecodeJob, Progress, ReceivedFrame
from ..limits import MOST_FRAMES, MOST_UNITS_A_FRAME

_PATIENCE = 1.5 * CLOCK_RATE  # for which the sender is asked to go on repairing
_LOOK_AGAIN = CLOCK_RATE // 50
_PARITY_FRAMES = 4  # that follow a frame, and may still mend it where nothing is resent
_FIRST_ANSWER = 2 * CLOCK_RATE  # until then, a sender may have yet to hear of us


@dataclass(frozen=True)
class WholeFrame:
    frame: AccessUnit
    timestamp: int  # rises in the order of decoding
    exact: bool
    restarts: bool  # what the decoder holds is of no use to it


def mark_of(frame: ReceivedFrame) -> CopyMark | None:
    for syntax in SYNTAXES.values():
        if mark := CopyMark.parse(syntax, next(unpack(syntax, frame.sound_packets[:1]), b"")):
            return mark
    return None


class CopiedPlayout:
    def __init__(self, syntax: Syntax) -> None:
        self.progress = self._progress = Progress()  # the second is of the step in hand
        self.timestamp: int | None = None  # of the newest frame that is done with
        self._reader = AccessUnitReader(syntax)
        self._waiting: dict[int, ReceivedFrame] = {}
        self._keys: set[int] = set()  # of those, the timestamps of whole key frames
        self._recent: deque[int] = deque(maxlen=MOST_FRAMES // 8)  # within the patience
        self._started_at: int | None = None
        self._needs_mark = True
        self._lacks_past = True  # the decoder started afresh at the last key frame
        self._is_whole = self._is_exact = False  # since the last mark; since the last key frame

    def play(self, job: DecodeJob) -> Iterator[WholeFrame]:
        for frame in job.frames:
            if self.timestamp is None or frame.timestamp > self.timestamp:
                self._waiting[frame.timestamp] = frame
                if _is_whole(frame) and mark_of(frame):
                    self._keys.add(frame.timestamp)
        queue = deque(frame for _, frame in sorted(self._waiting.items()))
        while queue and self._is_ready(queue, job):
            if whole := self._take(queue.popleft(), job.resends):
                self.progress = self._progress
                yield whole
        owed = max(queue[0].timestamp, job.due + _LOOK_AGAIN) if queue else None
        if queue and queue[0].timestamp > job.due:
            owed = queue[0].timestamp
        self.progress = replace(self._progress, next_timestamp=owed, open=frozenset(self._waiting))

    def _is_ready(self, queue: deque[ReceivedFrame], job: DecodeJob) -> bool:
        first, is_due = queue[0], queue[0].timestamp <= job.due
        if len(queue) > MOST_FRAMES // 2:
            return True
        if job.even_pace and not is_due:
            return False
        if job.ends or (first.end is not None and first.end <= job.complete):
            return True
        if len(queue) > 1 and queue[1].first <= job.complete + 1:
            return True
        if self._keys and min(self._keys) <= job.due:
            return True  # nothing before it is worth holding it up
        age = 0 if self._started_at is None else first.timestamp - self._started_at
        return is_due and not job.resends and age > _FIRST_ANSWER and len(queue) > _PARITY_FRAMES

    def _take(self, received: ReceivedFrame, resends: bool) -> WholeFrame | None:
        """After a loss, a sender that hears of it starts afresh. With any other, we go on."""
        mark, is_whole = mark_of(received), _is_whole(received)
        follows = self._is_whole and received.first - 1 == self._progress.settled
        has_gap = not follows or bool(mark and mark.follows_gap)
        if restarts := bool(mark and mark.is_key and has_gap):
            self._reader.note_gap()
        units = unpack(self._reader.syntax, received.sound_packets)
        frame = self._reader.read(islice(units, bool(mark), MOST_UNITS_A_FRAME), key=bool(mark))
        self._is_whole = is_whole and bool(mark or follows)
        self._is_exact = is_whole and (
            bool(mark and mark.is_key) or (self._is_exact and not has_gap)
        )
        if frame and mark:
            self._needs_mark, self._lacks_past = False, restarts
            self._started_at = received.timestamp if self._started_at is None else self._started_at
        self._needs_mark |= resends and not self._is_whole
        self._settle(received)
        if frame is None or self._needs_mark or (frame.leading and self._lacks_past):
            return None
        return WholeFrame(frame, received.timestamp, self._is_exact, restarts)

    def _settle(self, frame: ReceivedFrame) -> None:
        self.timestamp, end = frame.timestamp, max(frame.last, frame.end or frame.last)
        del self._waiting[frame.timestamp]
        self._keys.discard(frame.timestamp)
        self._recent.append(frame.timestamp)
        while self._recent[0] < frame.timestamp - _PATIENCE:
            self._recent.popleft()
        self._progress = replace(
            self._progress,
            settled=end,
            exact=end if self._is_whole else self._progress.exact,
            history=max(self._progress.history, len(self._recent)),
        )


def _is_whole(frame: ReceivedFrame) -> bool:
    """But for any packets before the first that is here."""
    return frame.end is not None and frame.end - frame.first + 1 == len(frame.sound_packets)

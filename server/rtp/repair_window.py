"""Which packets are still worth repairing, and when to give up on them."""

from collections import deque
from dataclasses import dataclass

from ...common.rtp.status import ReceiverFeatures, ReceiverStatus
from ...common.serial import unwrap
from ..frames import RepairFailed

_REMEMBERED_FRAMES = 2048
_WORTH_RESENDING = 2.0  # frames' worth of packets; beyond it, a fresh start is cheaper
_RESENDING_TIME = 0.6  # of the time left, which resends may fill where that is more
_PATIENT_FRAMES = 10  # with this long to cross, a fresh start would waste all that wait their turn
_RECENT_FRAMES = 8


@dataclass(frozen=True)
class _Frame:
    number: int
    first: int  # sequence numbers
    last: int


class RepairWindow:
    def __init__(self, first_sequence: int, is_copied: bool = False) -> None:
        """A copied stream starts afresh only at its next key frame, which repair always beats."""
        self._is_copied = is_copied
        self._frames: deque[_Frame] = deque(maxlen=_REMEMBERED_FRAMES)
        self._fresh = _Frame(0, first_sequence, first_sequence)  # depends on nothing in doubt
        self._exact: int | None = None  # the number of the newest frame known to be whole
        self._settled = first_sequence - 1  # or given up
        self._history = 0
        self._is_patient = self._has_failed = False
        self.broken = False
        self.failures = 0

    @property
    def oldest(self) -> int:
        """The oldest media packet that is still worth repairing."""
        return self._settled + 1

    def add_frame(self, first: int, last: int, fresh: bool) -> None:
        frame = _Frame(self._frames[-1].number + 1 if self._frames else 0, first, last)
        self._frames.append(frame)
        if fresh:
            if self._has_failed or not self._is_patient:
                self._settled = max(self._settled, first - 1)
            self._fresh, self.broken, self._has_failed = frame, False, False

    def forget_all_but(self, frames: int) -> None:
        """With no word from the receiver, age alone ends repair."""
        if len(self._frames) > frames:
            self._settled = max(self._settled, self._frames[-frames - 1].last)

    def repairable(self, asked: list[int], newest_sent: int) -> list[int]:
        """Of these numbers from the wire, those sent from `oldest` on, unwrapped and in order."""
        unwrapped = {unwrap(sequence, newest_sent, 16) for sequence in asked}
        return sorted(at for at in unwrapped if self.oldest <= at <= newest_sent)

    def take(self, status: ReceiverStatus, missing: int, frames_left: float) -> None:
        """`missing` counts the packets from `oldest` on that the receiver asks for.

        `frames_left` is the time that a frame has to cross, in frame times.
        """
        if not self._frames:
            return
        newest = self._frames[-1]
        settled = min(self._fresh.first - 1, self._settled)
        if status.settled is not None:
            settled = min(unwrap(status.settled, newest.last, 16), newest.last)
        exact = None if status.exact is None else unwrap(status.exact, settled, 16)
        self._settled, self._history = max(self._settled, settled), status.history
        whole = (frame.number for frame in reversed(self._frames) if frame.last == exact)
        self._exact = None if exact is None else next(whole, -_REMEMBERED_FRAMES)
        decoded_wrong = settled >= self._fresh.last and exact != settled
        self._is_patient = frames_left >= _PATIENT_FRAMES
        worth, recent = max(_WORTH_RESENDING, _RESENDING_TIME * frames_left), _RECENT_FRAMES
        if self._is_patient:  # frames shrink in a fade, so those before it count too
            worth, recent = frames_left, int(2 * frames_left)
        recent = min(recent, len(self._frames))
        frame_packets = (newest.last - self._frames[-recent].first + 1) / recent
        if not self._is_copied:
            self.broken |= decoded_wrong or missing > worth * frame_packets + 4
        elif ReceiverFeatures.COPIED_STREAMS in status.features:
            self.broken |= decoded_wrong
        else:
            self._history = 0  # it plays on through damage, which is better than a gap

    def ask_for_key_frame(self) -> None:
        self.broken, self._exact = True, None

    def failure(self, in_transit: int) -> RepairFailed | None:
        """None if the next frame may follow the last. `in_transit` frames raise no doubt."""
        if not self._frames:
            return None
        upcoming = self._frames[-1].number + 1
        in_doubt = upcoming - max(self._fresh.number, self._exact or 0) - in_transit
        if not self.broken and not 0 < self._history < in_doubt:
            return None
        self.failures, self._has_failed = self.failures + (not self._has_failed), True
        return RepairFailed(None if self._exact is None else upcoming - self._exact)

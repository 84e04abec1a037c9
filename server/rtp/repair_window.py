"""Which packets are still worth repairing, and when to give up on them."""

from collections import deque
from dataclasses import dataclass

from ...common.rtp.status import ReceiverStatus
from ...common.serial import unwrap
from ..frames import RepairFailed

_REMEMBERED_FRAMES = 256
_WORTH_RESENDING = 2.0  # frames' worth of packets; beyond it, a fresh start is cheaper
_RESENDING_TIME = 0.6  # of the time left, which resends may fill where that is more


@dataclass(frozen=True)
class _Frame:
    number: int
    first: int  # sequence numbers
    last: int


class RepairWindow:
    def __init__(self, first_sequence: int) -> None:
        self._frames: deque[_Frame] = deque(maxlen=_REMEMBERED_FRAMES)
        self._fresh = _Frame(0, first_sequence, first_sequence)  # depends on nothing in doubt
        self._exact: int | None = None  # the number of the newest frame known to be whole
        self._settled = first_sequence - 1
        self._history = 0
        self.broken = False
        self.failures = 0

    @property
    def oldest(self) -> int:
        """The oldest media packet that is still worth repairing."""
        return max(self._fresh.first, self._settled + 1)

    def add_frame(self, first: int, last: int, fresh: bool) -> None:
        frame = _Frame(self._frames[-1].number + 1 if self._frames else 0, first, last)
        self._frames.append(frame)
        if fresh:
            self._fresh, self.broken = frame, False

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
        settled = self._fresh.first - 1
        if status.settled is not None:
            settled = min(unwrap(status.settled, newest.last, 16), newest.last)
        exact = None if status.exact is None else unwrap(status.exact, settled, 16)
        self._settled, self._history = max(self._settled, settled), status.history
        whole = (frame.number for frame in reversed(self._frames) if frame.last == exact)
        self._exact = None if exact is None else next(whole, -_REMEMBERED_FRAMES)
        decoded_wrong = settled >= self._fresh.last and exact != settled
        recent = [*self._frames][-8:]
        frame_packets = (newest.last - recent[0].first + 1) / len(recent)
        worth = max(_WORTH_RESENDING, _RESENDING_TIME * frames_left)
        self.broken |= decoded_wrong or missing > worth * frame_packets + 4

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
        self.failures += 1
        return RepairFailed(None if self._exact is None else upcoming - self._exact)

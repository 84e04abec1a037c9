"""The sound that has lately come, from which each file and server takes its own."""

import threading
import time
from collections import deque
from collections.abc import Callable
from itertools import takewhile

from ...common.sound.samples import SAMPLE_RATE, Samples

_MOST_BLOCKS = 500  # ten seconds or more, for an output that is slow or waits for a key frame
_REPORT_WAIT, _POLL = 1.2, 0.01  # seconds; a sender reports at least once a second


class RecentSound:
    """Positions count samples on the pictures' timeline. Any thread may use it."""

    def __init__(self, is_sent: Callable[[], bool | None]) -> None:
        """`is_sent` says whether the sender has sound; None until it has told."""
        self.is_sent = is_sent
        self._blocks: deque[tuple[int, Samples]] = deque(maxlen=_MOST_BLOCKS)
        self._changed = threading.Condition()
        self._ended = False

    def add(self, samples: Samples, seconds: float) -> None:
        with self._changed:
            self._blocks.append((round(seconds * SAMPLE_RATE), samples))
            self._changed.notify_all()

    def end(self) -> None:
        with self._changed:
            self._ended = True
            self._changed.notify_all()

    def is_expected(self) -> bool:
        """It waits for the sender's word, as a track cannot be added to a container later."""
        with self._changed:
            until = time.monotonic() + _REPORT_WAIT
            while self.is_sent() is None and not self._ended and time.monotonic() < until:
                self._changed.wait(_POLL)
            return bool(self.is_sent())

    def wait_for(self, position: int, patience: float) -> None:
        with self._changed:
            self._changed.wait_for(lambda: self._ended or self.after(position), patience)

    def after(self, position: int) -> list[tuple[int, Samples]]:
        """The blocks that end later."""
        with self._changed:
            newest_first = reversed(self._blocks)
            return [*takewhile(lambda block: block[0] + len(block[1]) > position, newest_first)][
                ::-1
            ]

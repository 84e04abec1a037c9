"""How busy this machine is. Peers that cannot skip frames suffer most from other work."""

import sys
import time
from itertools import count
from pathlib import Path

_COUNTERS = Path("/proc/stat")
_IDLE_ENOUGH = 0.2


class CpuWatch:
    def __init__(self) -> None:
        self._start = self._ticks()

    @property
    def busy(self) -> float:
        """The share of all cores since it was made; 0 where that is not known."""
        idle, total = (now - then for now, then in zip(self._ticks(), self._start, strict=True))
        return 1 - idle / total if total else 0.0

    @staticmethod
    def _ticks() -> tuple[int, int]:
        ticks = [*map(int, _COUNTERS.read_text().split()[1:9])] if _COUNTERS.exists() else []
        return sum(ticks[3:5]), sum(ticks)


def wait_until_idle() -> None:
    for attempt in count():
        watch = CpuWatch()
        time.sleep(0.2)
        if watch.busy <= _IDLE_ENOUGH:
            return
        if attempt == 10:
            print("waiting for the machine to be idle; --busy does not", file=sys.stderr)

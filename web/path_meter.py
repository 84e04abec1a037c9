"""The figures of a bonded sender's paths over the last two seconds."""

from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass

from ..client.statistics import ReceivedPath
from ..common.rtp.status import PathState
from .meter import WINDOW


@dataclass(frozen=True)
class PathReading:
    """A figure that has not been measured is None."""

    number: int
    state: PathState
    bits_per_second: float | None  # of UDP payload that arrives
    packet_loss_ratio: float | None
    round_trip_seconds: float | None


class PathMeter:
    def __init__(self) -> None:
        self._earlier: deque[tuple[float, dict[int, ReceivedPath]]] = deque()

    def read(self, paths: Sequence[ReceivedPath], is_live: bool, now: float) -> list[PathReading]:
        self._earlier.append((now, {path.number: path for path in paths}))
        while len(self._earlier) > 1 and self._earlier[1][0] <= now - WINDOW:
            self._earlier.popleft()
        then, old = self._earlier[0]
        return [_reading(old.get(path.number), path, is_live, now - then) for path in paths]


def _reading(
    old: ReceivedPath | None, new: ReceivedPath, is_live: bool, seconds: float
) -> PathReading:
    state, rate, loss = new.state if is_live else "down", None, None
    if old is not None and seconds and new.received_bytes >= old.received_bytes:
        rate = 8 * (new.received_bytes - old.received_bytes) / seconds
        if (packets := new.packets - old.packets) > 0:
            loss = max(0, new.lost_packets - old.lost_packets) / packets
    round_trip = None if state == "down" else new.round_trip_seconds
    return PathReading(new.number, state, rate, loss, round_trip)

"""Mahimahi traces: each line is a millisecond at which 1,500 bytes may pass."""

from bisect import bisect_left
from collections.abc import Iterable
from dataclasses import dataclass, field
from math import ceil

from ..common.errors import BadSetting

OPPORTUNITY_BYTES = 1500
_ROUNDING = 1e-9


@dataclass(frozen=True)
class Trace:
    """Repeats for ever; its last millisecond is its period."""

    milliseconds: tuple[int, ...] = field(repr=False)

    def time_of(self, opportunity: int) -> float:
        laps, index = divmod(opportunity, len(self.milliseconds))
        return (laps * self.milliseconds[-1] + self.milliseconds[index]) / 1000

    def first_from(self, seconds: float) -> int:
        """The number of the first opportunity at or after that time."""
        laps, within = divmod(max(seconds * 1000 - 1e-6, 0), self.milliseconds[-1])
        return int(laps) * len(self.milliseconds) + bisect_left(self.milliseconds, within)

    def bytes_before(self, seconds: float) -> float:
        return self.first_from(seconds) * OPPORTUNITY_BYTES

    def time_to_pass(self, count: float) -> float:
        return self.time_of(max(ceil(count / OPPORTUNITY_BYTES - _ROUNDING) - 1, 0))


def parse_mahimahi(lines: Iterable[str], name: str) -> Trace:
    times: list[int] = []
    for number, line in enumerate(map(str.strip, lines), 1):
        if not line:
            continue
        if not line.isdecimal() or len(line) > 12:
            hint = "" if times else "; a CSV trace needs the header ms,kbps,delay_ms,loss"
            raise BadSetting(
                f"trace {name}, line {number}: {line[:20]!r} is not a millisecond{hint}"
            )
        if times and int(line) < times[-1]:
            raise BadSetting(f"trace {name}, line {number}: time runs backwards")
        times.append(int(line))
    if not times or not times[-1]:
        raise BadSetting(f"trace {name} has no time above zero")
    return Trace(tuple(times))

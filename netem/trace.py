"""Mahimahi traces: each line is a millisecond at which 1,500 bytes may pass."""

import io
import os
from bisect import bisect_left
from collections.abc import Iterable
from dataclasses import dataclass, field

from ..common.errors import BadSetting

OPPORTUNITY_BYTES = 1500
_LARGEST_FILE = 32 << 20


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


def load_trace(path: str | os.PathLike[str]) -> Trace:
    try:
        with open(path, "rb") as file:
            data = file.read(_LARGEST_FILE + 1)
    except OSError as error:
        raise BadSetting(f"cannot read trace {path}: {error.strerror}") from error
    if len(data) > _LARGEST_FILE:
        raise BadSetting(f"trace {path} is larger than {_LARGEST_FILE >> 20} MiB")
    wide = data.startswith((b"\xff\xfe", b"\xfe\xff"))
    lines = io.TextIOWrapper(io.BytesIO(data), "utf-16" if wide else "utf-8-sig", "replace")
    return _parse(lines, str(path))


def _parse(lines: Iterable[str], name: str) -> Trace:
    times: list[int] = []
    for number, line in enumerate(map(str.strip, lines), 1):
        if not line:
            continue
        if not line.isdecimal() or len(line) > 12:
            raise BadSetting(f"trace {name}, line {number}: {line[:20]!r} is not a millisecond")
        if times and int(line) < times[-1]:
            raise BadSetting(f"trace {name}, line {number}: time runs backwards")
        times.append(int(line))
    if not times or not times[-1]:
        raise BadSetting(f"trace {name} has no time above zero")
    return Trace(tuple(times))

"""What piles up while a live source stalls would stay as delay, so it is shed."""

import time
from collections.abc import Callable, Iterable, Iterator

from ...codec.picture import Picture

_STALL = 0.25  # seconds without a picture, after which a backlog is expected


def without_backlog(
    pictures: Iterator[Picture], interval: float, clock: Callable[[], float] = time.monotonic
) -> Iterator[Picture]:
    """For a source that runs in real time: passes over all that piled up, also while connecting."""
    draining, asked_at = True, clock()
    for picture in pictures:
        waited = clock() - asked_at
        draining = _is_stall(waited, interval) or (draining and waited < interval / 2)
        if not draining:
            yield picture
        asked_at = clock()


def catching_up(
    pictures: Iterable[Picture], interval: float, clock: Callable[[], float] = time.monotonic
) -> Iterator[Picture]:
    """For a source that may just be running ahead: double speed, until a stall is made up for."""
    owed, skipped, asked_at = 0, True, None
    for picture in pictures:
        waited = 0.0 if asked_at is None else clock() - asked_at
        if _is_stall(waited, interval):
            owed += round(waited / interval) - 1
        elif waited > interval / 2:
            owed = 0
        skipped = owed > 0 and not skipped and waited <= interval / 2
        owed -= skipped
        if not skipped:
            yield picture
        asked_at = clock()


def _is_stall(waited: float, interval: float) -> bool:
    return waited > max(_STALL, 3 * interval)

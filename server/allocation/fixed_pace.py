"""How fast frames of a given size leave. A backlog stays in the pacer, where resends pass it."""

import math

from ..path.path import Path

_LINK_QUEUE = 0.04  # seconds that our packets may wait on the link
_SILENCE, _DRAINING = 0.15, 0.4  # seconds; a queue that outlasts the second is another flow's
_SLOWEST, _STEADY, _FASTEST = 0.7, 1.1, 3.0  # times the link's speed
_BLIND_PACE, _BLIND_SECONDS = 2.5, 0.25  # times the stream's rate; and for all that waits
_LEAST_UNSEEN = 1.3  # times the stream's rate, on a link that is faster than can be seen
_LEAST_BLIND = 1e6 / 8


def is_measured(path: Path) -> bool:
    return path.history.newest_passed >= 0 and path.speed.in_trains > 0


def ceiling_of(path: Path) -> float:
    """The safe start and the trials for a policer are for a maker that can keep to them."""
    is_told = is_measured(path) and not path.is_windowed
    return path.control.rate if is_told else path.control.highest


def link_speed(path: Path) -> float:
    """Bytes a second. No share is left for other flows, as the stream cannot shrink."""
    if path.window is None or not is_measured(path):
        return ceiling_of(path) if is_measured(path) else min(path.pacer.rate, ceiling_of(path))
    return min(path.speed.expected, ceiling_of(path))


def queue_of(path: Path, now: float) -> tuple[int, float]:
    """The bytes in the pacer, and the seconds that the next packet would wait on the link."""
    waiting = path.pacer.waiting_bytes
    if path.window is None or (wait := path.wait(now, now)) == math.inf:
        return waiting, 0.0
    return waiting, max(0.0, wait - waiting / path.speed.expected)


def fixed_pace(path: Path, frame_bytes: float, stream_rate: float, paths: int, now: float) -> float:
    """Until the next frame time. It outruns the link while that has no queue, to show its speed."""
    waiting, on_the_link = queue_of(path, now)
    if not is_measured(path):
        needed = (waiting + frame_bytes) / _BLIND_SECONDS
        return min(max(needed, _BLIND_PACE * stream_rate, _LEAST_BLIND), ceiling_of(path) / paths)
    if path.window is None:
        return link_speed(path)
    gain = 1 + (_LINK_QUEUE - on_the_link) / max(path.timing.interval, _LINK_QUEUE / 2)
    # Loss looks like a queue for a while, and a slower pace would then pass for a slower link.
    is_silent = path.silence(now) > _SILENCE
    is_queued = is_silent or path.delay.standing_queue > _LINK_QUEUE
    slowest = 1.0 if is_queued else _STEADY
    if is_silent or (is_queued and path.delay.queue_age < _DRAINING):
        slowest = _SLOWEST
    speed = max(path.speed.recent, path.speed.expected)
    pace = min(max(gain, slowest), _FASTEST) * speed
    if path.speed.outruns_pacer and not is_queued and on_the_link < _LINK_QUEUE:
        pace = max(
            pace, _LEAST_UNSEEN * stream_rate / paths
        )  # `speed` is only what was asked of it
    return min(pace, ceiling_of(path))

"""How fast a frame's packets leave on a path."""

import math

from ..path.path import Path

# A train must outrun the link to show its speed, and the more so the more that varies.
_PACE_OVER_LINK, _PACE_PER_VARIATION, _SEARCHING_PACE = 1.8, 6.0, 3.0
_STEADY_PACE, _SHARED_PACE = 1.3, 1.8
_FASTEST_PACE = 6.0  # times the rate
_FASTEST_PROTECTED_PACE = 1.6  # so that one fade does not take a frame and all of its parity
_ROOMY_LINK, _FASTEST_ROOMY_PACE = 4.0, 40.0  # times the rate: with no loss, pacing is only delay
_FEW_PACKETS = 3000  # bytes; paced, they would measure the other flows' packets between them
_LONGEST_BURST = 0.06  # seconds of the link's speed that may leave faster than it
# Bytes a second. Any slower, and sound alone keeps a backlog that hides a faster link.
_SLOWEST_PACE = 8000.0


def pace(path: Path, frame_bytes: float, protected: bool, at_top: bool, answered: bool) -> float:
    """`frame_bytes` is this path's part. `at_top` says that a faster link would gain nothing."""
    rate, speed = path.rate, path.speed
    fastest = _FASTEST_PROTECTED_PACE if protected and at_top else _FASTEST_PACE
    gain = min(_PACE_OVER_LINK + _PACE_PER_VARIATION * speed.variation, _SEARCHING_PACE)
    if speed.outruns_pacer:
        gain = _SEARCHING_PACE
    known = max(speed.recent, speed.usual, rate) if answered else math.inf
    if not path.is_windowed and answered:
        gain, known = _STEADY_PACE, max(speed.in_trains, rate)
    elif path.is_contested:
        gain, known = _SHARED_PACE, speed.in_trains
    elif at_top and not (protected or path.channel.loss) and speed.in_trains > _ROOMY_LINK * rate:
        known, fastest = speed.in_trains, _FASTEST_ROOMY_PACE
    elif frame_bytes < _FEW_PACKETS and not (protected or at_top):
        gain, known, fastest = _FASTEST_PACE, max(known, speed.in_trains), _FASTEST_ROOMY_PACE
    in_time = _STEADY_PACE * frame_bytes / path.time_left
    wanted = max(min(gain * known, fastest * rate), min(in_time, _FASTEST_PACE * rate))
    is_long = path.pacer.waiting_bytes > _LONGEST_BURST * known
    return min(wanted, max(known, _SLOWEST_PACE)) if is_long else wanted

"""The TCP throughput equation (RFC 5348, section 3.1), with b = 1 and t_RTO = 4R."""

import math


def tcp_rate(segment: float, round_trip: float, loss_events: float) -> float:
    """Bytes a second, from the segment size in bytes and loss events per packet."""
    p = loss_events
    if p <= 0:
        return math.inf
    timeouts = 12 * math.sqrt(3 * p / 8) * p * (1 + 32 * p * p)
    return segment / (round_trip * (math.sqrt(2 * p / 3) + timeouts))


def loss_events_for(rate: float, segment: float, round_trip: float) -> float:
    """The inverse of `tcp_rate`, for the first loss interval (section 6.3.1)."""
    low, high = 1e-12, 1.0
    for _ in range(32):
        middle = math.sqrt(low * high)
        low, high = (
            (middle, high) if tcp_rate(segment, round_trip, middle) > rate else (low, middle)
        )
    return high

"""The no-feedback timer (RFC 5348, section 4.4)."""

from ..delay_meter import DelayMeter

_BEFORE_ANY_FEEDBACK = 2.0
_SHORTEST = 0.25  # reports are not sent for each packet, so 4R is too short on a LAN


class NoFeedbackTimer:
    """It runs only while packets are unanswered, so an idle sender keeps its rate."""

    def __init__(self) -> None:
        self._last_expiry = float("-inf")

    def expired(self, since: float, delay: DelayMeter, rate: float, now: float) -> bool:
        if delay.round_trip is None:
            timeout = _BEFORE_ANY_FEEDBACK
        else:
            timeout = max(4 * delay.round_trip, _SHORTEST + delay.round_trip)
        if now < max(since, self._last_expiry) + max(timeout, 2 * delay.packet_size / rate):
            return False
        self._last_expiry = now
        return True

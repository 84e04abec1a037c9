"""Whether a stream's sender is still there."""

_LIVE_SECONDS = 1.0  # a mendcast sender speaks at least four times in it
_LAST_WORDS = 1.5  # seconds to wait for the goodbye of a sender that has said it is ending
_TIME_OUT = 25.0  # RFC 3550, 6.3.5: five reports at the shortest usual interval
_SLOWEST_PACE = 5.0


class Presence:
    def __init__(self, now: float) -> None:
        self.heard_at = now
        self.ending = False  # no more frames will come
        self.left = False  # it has said goodbye
        self.pace = 0.0  # seconds between frames, for a sender that is silent between them

    @property
    def over_at(self) -> float:
        """When the stream counts as ended, unless more is heard."""
        return self.heard_at + (0.0 if self.left else _LAST_WORDS if self.ending else _TIME_OUT)

    def is_live(self, now: float) -> bool:
        """While it is, no other sender can take its place."""
        patience = max(_LIVE_SECONDS, 2 * min(self.pace, _SLOWEST_PACE))
        return not self.left and now < self.heard_at + patience

    def has_timed_out(self, now: float) -> bool:
        return now >= self.heard_at + _TIME_OUT

"""How many bytes each frame may take, and how fast they leave."""

import math

from ..path.congestion.base import Congestion
from ..path.pacer import Pacer
from ..rtp.peer import Peer
from .planner import Planner
from .token_bucket import Budget

OUTAGE = 0.25  # seconds without an answer, after which frames only probe the link
_PACE_OVER_LINK = 1.3  # a train must outrun the link to show its speed
_PAIRING_SECONDS = 2.0  # after a queue, which may be others'
_LARGEST_INTRA = 3.0  # frames
_FIRST_FRAME_SECONDS = 0.2  # of the rate, at most: nothing is known yet of the link or the deadline
_NEAR_TOP = 0.9
_FASTEST_PACE = 6.0  # times the rate
_FASTEST_PROTECTED_PACE = 1.6  # so that one fade does not take a frame and all of its parity


class Throttle:
    def __init__(
        self, control: Congestion, budget: Budget, peer: Peer, planner: Planner, probes: bool
    ) -> None:
        self._control = control
        self._budget = budget
        self._peer = peer
        self._planner = planner
        self._probes = probes
        self._interval = peer.path.frame_interval
        self._allowed_at: float | None = None

    def allowance(self, frame_time: float, backlog: float, now: float) -> float | None:
        """Bytes on the wire for the frame of this time, or None to skip it."""
        rate, smallest, slack = self._control.rate, self._budget.smallest_frame, self._planner.slack
        allowance = self._budget.allowance(rate, frame_time, slack, backlog)
        steady = max(rate * self._interval, smallest)
        if slack < self._interval and (speed := self._link_speed()) is not None:
            in_time = max(speed * slack, smallest)
            steady, allowance = min(steady, in_time), allowance and min(allowance, in_time)
        self._planner.update(steady, self._probes and rate < _NEAR_TOP * self._control.highest, now)
        if self._allowed_at is None:
            allowance = allowance or steady
        elif self._probes and self._peer.silence(now) > OUTAGE > now - self._allowed_at:
            return None
        self._allowed_at = self._allowed_at if allowance is None else now
        return allowance

    def enlarged(self, allowance: float, first: bool) -> float:
        """For a frame that has nothing to predict from."""
        allowance *= max(1.0, min(self._planner.slack / self._interval, _LARGEST_INTRA))
        cautious = max(_FIRST_FRAME_SECONDS * self._control.rate, self._budget.smallest_frame)
        return min(allowance, cautious) if first else allowance

    def set_pace(self, pacer: Pacer, media_bytes: int, now: float) -> None:
        rate, plan = self._control.rate, self._planner.plan
        fastest = _FASTEST_PROTECTED_PACE if plan.parity else _FASTEST_PACE
        speed = self._link_speed() or (math.inf if self._peer.status is None else rate)
        pace = min(_PACE_OVER_LINK * max(speed, rate), fastest * rate)
        in_time = _PACE_OVER_LINK * media_bytes * plan.packets / plan.media / self._planner.slack
        pacer.rate = max(pace, min(in_time, _FASTEST_PACE * rate))
        pacer.pairs = self._probes and now < self._peer.path.queued_at + _PAIRING_SECONDS

    def _link_speed(self) -> float | None:
        return self._peer.path.train_rate(max(0.3, 3 * self._interval))

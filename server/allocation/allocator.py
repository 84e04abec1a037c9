"""How many bytes each frame may take, and how fast they leave."""

import math
from collections.abc import Iterator

from ..frames import FrameSize, StreamProfile
from ..path.path import Path
from ..rtp.peer import Peer
from ..settings import SenderSettings
from .blocks import blocks
from .plan import Plan
from .planner import PacketLayout, Planner
from .token_bucket import TokenBucket

OUTAGE = 0.25  # seconds without an answer, after which frames only probe the link
_PACE_OVER_LINK = 1.3  # a train must outrun the link to show its speed
_PAIRING_SECONDS = 2.0  # after a queue, which may be others'
_LARGEST_INTRA = 3.0  # frames
_FIRST_FRAME_SECONDS = 0.2  # of the rate, at most: nothing is known yet of the link or the deadline
_NEAR_TOP = 0.9
_FASTEST_PACE = 6.0  # times the rate
_FASTEST_PROTECTED_PACE = 1.6  # so that one fade does not take a frame and all of its parity
_LEAST_CREDIT = 0.1  # seconds of the rate that resends may borrow


class Allocator:
    def __init__(
        self, profile: StreamProfile, settings: SenderSettings, layout: PacketLayout
    ) -> None:
        self._interval = float(1 / profile.fps)
        self.bucket = TokenBucket(self._interval, 2 * layout.overhead + profile.smallest_frame)
        self._planner = Planner(profile, settings, layout)
        self._probes = settings.congestion == "auto"
        self._allowed_at: float | None = None

    @property
    def plan(self) -> Plan:
        return self._planner.plan

    def allowance(self, path: Path, peer: Peer, frame_time: float, now: float) -> float | None:
        """Bytes on the wire for the frame of this time, or None to skip it."""
        rate, smallest = path.rate, self.bucket.smallest_frame
        time_left = self._planner.time_left(path, peer)
        backlog = path.backlog(max(now, frame_time + self._planner.coding_delay))
        allowance = self.bucket.allowance(rate, frame_time, time_left, backlog)
        steady = max(rate * self._interval, smallest)
        if time_left < self._interval and (speed := self._link_speed(path)) is not None:
            in_time = max(speed * time_left, smallest)
            steady, allowance = min(steady, in_time), allowance and min(allowance, in_time)
        searching = self._probes and rate < _NEAR_TOP * path.control.highest
        self._planner.update(path, peer, steady, searching, now)
        if self._allowed_at is None:
            allowance = allowance or steady
        elif self._probes and path.silence(now) > OUTAGE > now - self._allowed_at:
            return None
        self._allowed_at = self._allowed_at if allowance is None else now
        return allowance

    def sizes(
        self, allowance: float, path: Path, peer: Peer, first: bool
    ) -> tuple[FrameSize, FrameSize]:
        """Of an ordinary frame, and of one that has nothing to predict from."""
        frames_left = self._planner.time_left(path, peer) / self._interval
        intra = allowance * max(1.0, min(frames_left, _LARGEST_INTRA))
        if first:
            intra = min(intra, max(_FIRST_FRAME_SECONDS * path.rate, self.bucket.smallest_frame))
        lossy = path.channel.loss > 0
        return self._planner.size(allowance, lossy), self._planner.size(intra, lossy)

    def note_frame(self, wire_bytes: int, coding_delay: float) -> None:
        self._planner.note_frame(wire_bytes, coding_delay)

    def blocks(self, packets: int) -> Iterator[tuple[slice, int]]:
        return blocks(packets, self.plan, filled=not self.bucket.unspent)

    def can_resend(self, path: Path, peer: Peer) -> bool:
        credit = max(self._planner.time_left(path, peer), _LEAST_CREDIT)
        return self.bucket.debt <= path.rate * credit

    def set_pace(self, path: Path, peer: Peer, media_bytes: int, now: float) -> None:
        rate, plan, time_left = path.rate, self.plan, self._planner.time_left(path, peer)
        fastest = _FASTEST_PROTECTED_PACE if plan.parity else _FASTEST_PACE
        speed = self._link_speed(path) or (math.inf if peer.status is None else rate)
        pace = min(_PACE_OVER_LINK * max(speed, rate), fastest * rate)
        in_time = _PACE_OVER_LINK * media_bytes * plan.packets / plan.media / time_left
        path.pacer.rate = max(pace, min(in_time, _FASTEST_PACE * rate))
        path.pacer.pairs = self._probes and now < path.delay.queued_at + _PAIRING_SECONDS

    def _link_speed(self, path: Path) -> float | None:
        return path.delay.train_rate(max(0.3, 3 * self._interval))

"""How many bytes each frame may take, and how fast they leave."""

import math
from collections.abc import Iterator

from ..frames import FrameSize, StreamProfile
from ..path.path import Path
from ..rtp.peer import Peer
from ..settings import SenderSettings
from .blocks import blocks
from .frame_interval import FrameInterval
from .plan import Plan
from .planner import PacketLayout, Planner
from .side_load import SideLoad
from .token_bucket import TokenBucket

_PROBE_GAPS = 0.15, 1.0  # seconds between the frames that go into a link which has stopped
_LARGEST_INTRA = 3.0  # frames
_FIRST_FRAME_SECONDS = 0.2  # of the rate, at most: nothing is known yet of the link or the deadline
_LEAST_CREDIT = 0.1  # seconds of the rate that resends may borrow
_LEAST_TIME = 0.7  # frames; the window is not narrowed further for a deadline that is out of reach
_LONGEST_FRAME = 0.1  # seconds
_NEAR_TOP, _FILLED = 0.9, 0.5
# A train must outrun the link to show its speed, and the more so the more that varies.
_PACE_OVER_LINK, _PACE_PER_VARIATION, _SEARCHING_PACE = 1.8, 6.0, 3.0
_STEADY_PACE, _SHARED_PACE = 1.3, 1.4
_FASTEST_PACE = 6.0  # times the rate
_FASTEST_PROTECTED_PACE = 1.6  # so that one fade does not take a frame and all of its parity
_ROOMY_LINK, _FASTEST_ROOMY_PACE = 4.0, 40.0  # times the rate: on a LAN, pacing is only delay
_LONGEST_BURST = 0.06  # seconds of the link's speed that may leave faster than it


class Allocator:
    def __init__(
        self, profile: StreamProfile, settings: SenderSettings, layout: PacketLayout
    ) -> None:
        self._interval = FrameInterval(float(1 / profile.fps))
        smallest = profile.floor.on_the_wire(layout.overhead)
        self.bucket = TokenBucket(self._interval.seconds, smallest)
        self.side_load = SideLoad()
        self._planner = Planner(profile, settings, layout)
        self._allowed_at: float | None = None
        self._room = math.inf
        self._allowed_bytes = 0

    @property
    def plan(self) -> Plan:
        return self._planner.plan

    def time_left(self, path: Path, peer: Peer) -> float:
        return self._planner.time_left(path, peer)

    def frames_left(self, path: Path, peer: Peer) -> float:
        """The time that a frame has to cross, in frame times."""
        return self._planner.time_left(path, peer) / self._interval.seconds

    def allowance(self, path: Path, peer: Peer, frame_time: float, now: float) -> float | None:
        """Bytes on the wire for the frame of this time, or None to skip it."""
        interval = self._interval.add(frame_time)
        self.bucket.frame_interval = self._planner.interval = interval
        smallest, time_left = self.bucket.smallest_frame, self._planner.time_left(path, peer)
        leaves_at = max(now, frame_time + self._planner.coding_delay)
        allowance = self.bucket.allowance(
            path.control.rate, frame_time, time_left, path.backlog(leaves_at)
        )
        share = self.side_load.share_left(path.rate, now)
        steady = share * path.rate * interval
        if (window := path.window) is not None:
            window.time_left = max(time_left, _LEAST_TIME * min(interval, _LONGEST_FRAME))
            wait = path.wait(leaves_at, now)
            steady = min(steady, share * window.frame_bytes(0.0, interval))
            self._room = share * window.room(wait)
            if (fitting := share * window.frame_bytes(wait, interval)) < smallest:
                fitting = smallest if (fitting and not wait) or self._may_probe(path, now) else None
            allowance = allowance and fitting and min(allowance, fitting)
        elif time_left < interval and path.speed.in_trains:
            in_time = max(path.speed.in_trains * time_left, smallest)
            steady, allowance = min(steady, in_time), allowance and min(allowance, in_time)
        self._planner.update(path, peer, max(steady, smallest), now)
        if self._allowed_at is None:
            allowance = allowance or max(steady, smallest)
        self._allowed_at = self._allowed_at if allowance is None else now
        return allowance

    def sizes(
        self, allowance: float, path: Path, peer: Peer, first: bool
    ) -> tuple[FrameSize, FrameSize]:
        """Of an ordinary frame, and of one that has nothing to predict from."""
        intra = allowance * min(self.frames_left(path, peer), _LARGEST_INTRA)
        intra = max(allowance, min(intra, self._room))
        if first:
            intra = min(intra, max(_FIRST_FRAME_SECONDS * path.rate, self.bucket.smallest_frame))
        lossy = path.channel.loss > 0
        size = self._planner.size(allowance, lossy)
        self._allowed_bytes = size.target_bytes or 0
        return size, self._planner.size(intra, lossy)

    def needs_train(self, path: Path, frame_bytes: int) -> bool:
        """Only two packets in a row show that a link has become faster."""
        searching = path.window is not None and path.rate < _NEAR_TOP * path.control.highest
        wants_more = frame_bytes > _FILLED * self._allowed_bytes
        return searching and wants_more and not self.plan.parity

    def note_frame(self, wire_bytes: int, coding_delay: float) -> None:
        self._planner.note_frame(wire_bytes, coding_delay)

    def blocks(self, packets: int) -> Iterator[tuple[slice, int]]:
        return blocks(packets, self.plan, filled=not self.bucket.unspent)

    def can_resend(self, path: Path, peer: Peer) -> bool:
        credit = max(self._planner.time_left(path, peer), _LEAST_CREDIT)
        return self.bucket.debt <= path.rate * credit

    def set_pace(self, path: Path, peer: Peer, media_bytes: int) -> None:
        rate, plan, speed = path.rate, self.plan, path.speed
        at_top = rate >= path.control.rate
        fastest = _FASTEST_PROTECTED_PACE if plan.parity and at_top else _FASTEST_PACE
        gain = min(_PACE_OVER_LINK + _PACE_PER_VARIATION * speed.variation, _SEARCHING_PACE)
        if speed.outruns_pacer:
            gain = _SEARCHING_PACE
        known = max(speed.recent, speed.usual, rate) if peer.status else math.inf
        if not path.is_windowed and peer.status:
            gain, known = _STEADY_PACE, max(speed.in_trains, rate)
        elif path.window and path.window.sharing.is_contested:
            gain, known = _SHARED_PACE, speed.in_trains
        elif at_top and not plan.parity and speed.in_trains > _ROOMY_LINK * rate:
            known, fastest = speed.in_trains, _FASTEST_ROOMY_PACE
        frame_bytes = media_bytes * plan.packets / plan.media
        in_time = _STEADY_PACE * frame_bytes / self._planner.time_left(path, peer)
        path.pacer.rate = max(min(gain * known, fastest * rate), min(in_time, _FASTEST_PACE * rate))
        if path.pacer.waiting_bytes > _LONGEST_BURST * known:
            path.pacer.rate = min(path.pacer.rate, known)

    def _may_probe(self, path: Path, now: float) -> bool:
        """Seldom enough that the frames which pile up in a long outage take little time to pass."""
        gap = min(max(path.silence(now) / 2, _PROBE_GAPS[0]), _PROBE_GAPS[1])
        return self._allowed_at is None or now >= self._allowed_at + gap

"""How many bytes each frame may take."""

import math
from collections.abc import Iterator

from ..bond.bond import Bond
from ..frames import FrameSize, Headroom, OutgoingFrame, StreamProfile
from ..path.path import Path
from ..rtp.peer import Peer
from ..settings import SenderSettings
from .blocks import blocks
from .frame_interval import FrameInterval
from .pace import pace
from .plan import Plan
from .planner import PacketLayout, Planner
from .side_load import SideLoad
from .token_bucket import TokenBucket

_PROBE_GAPS = 0.15, 1.0  # seconds between the frames that go into a link which has stopped
_LARGEST_INTRA = 3.0  # frames
_FIRST_FRAME_SECONDS = 0.2  # of the rate, at most: nothing is known yet of the link or the deadline
_LEAST_CREDIT = 0.1  # seconds of the rate that resends may borrow
_NEAR_TOP, _FILLED = 0.9, 0.5


class Allocator:
    def __init__(
        self,
        profile: StreamProfile,
        settings: SenderSettings,
        layout: PacketLayout,
        bond: Bond,
        peer: Peer,
    ) -> None:
        self._bond, self._peer, self._timing = bond, peer, bond.lead.timing
        self._interval = FrameInterval(self._timing.interval)
        smallest = profile.floor.on_the_wire(layout.overhead)
        self.bucket = TokenBucket(self._interval.seconds, smallest)
        self.side_load = SideLoad()
        self.headroom: Headroom | None = None
        self._layout = layout
        self._planner = Planner(profile, settings, layout)
        self._allowed_at: float | None = None
        self._room = math.inf
        self._allowed_bytes = 0

    @property
    def plan(self) -> Plan:
        return self._planner.plan

    @property
    def frames_left(self) -> float:
        """The time that a frame has to cross, in frame times."""
        return self._bond.lead.time_left / self._timing.interval

    @property
    def can_resend(self) -> bool:
        return self.bucket.debt <= self._bond.rate * max(self._bond.lead.time_left, _LEAST_CREDIT)

    def allowance(self, frame_time: float, now: float) -> float | None:
        """Bytes on the wire for the frame of this time, or None to skip it."""
        bond, timing, smallest = self._bond, self._timing, self.bucket.smallest_frame
        timing.interval = self.bucket.frame_interval = self._interval.add(frame_time)
        leaves_at = max(now, frame_time + timing.coding_delay)
        offers = bond.choose(smallest, leaves_at, now)
        allowance = self.bucket.allowance(
            bond.ceiling, frame_time, bond.lead.time_left, bond.backlog(leaves_at)
        )
        share = self.side_load.share_left(bond.rate, now)
        steady = share * min(sum(offer.steady for offer in offers), bond.rate * timing.interval)
        self._room = share * sum(offer.room for offer in offers)
        fitting = offers[0].fitting if len(offers) == 1 else sum(offer.share for offer in offers)
        if (fitting := share * fitting) < smallest:
            is_idle = any(offer.fitting and not offer.wait for offer in offers)
            fitting = smallest if is_idle or self._may_probe(now) else None
        allowance = allowance and fitting and min(allowance, fitting)
        self._planner.update(bond, self._peer, max(steady, smallest), now)
        if self._allowed_at is None:
            allowance = allowance or max(steady, smallest)
        self._allowed_at = self._allowed_at if allowance is None else now
        return allowance

    def sizes(self, allowance: float, first: bool) -> tuple[FrameSize, FrameSize]:
        """Of an ordinary frame, and of one that has nothing to predict from."""
        intra = max(allowance, min(allowance * min(self.frames_left, _LARGEST_INTRA), self._room))
        if first:
            most = max(_FIRST_FRAME_SECONDS * self._bond.rate, self.bucket.smallest_frame)
            intra = min(intra, most)
        lossy = self._bond.channel.loss > 0
        size = self._planner.size(allowance, lossy)
        self._allowed_bytes = size.target_bytes or 0
        return size, self._planner.size(intra, lossy)

    def largest_payload(self, frame: OutgoingFrame) -> int:
        largest, size = self._layout.largest_slice, len(frame.slices[0])
        if len(frame.slices) == 1 and self.wants_more(size) and not self.plan.parity:
            return min(largest, size // 2 + 2)  # only two in a row show a link's speed
        return largest

    def wants_more(self, frame_bytes: int) -> bool:
        """Whether a faster link would have made this frame larger."""
        lead = self._bond.lead
        searching = lead.window is not None and self._bond.rate < _NEAR_TOP * lead.control.highest
        return searching and frame_bytes > _FILLED * self._allowed_bytes

    def note_frame(self, wire_bytes: int, coding_delay: float) -> None:
        self._planner.note_frame(wire_bytes)
        self._timing.coding_delay += (coding_delay - self._timing.coding_delay) / 8

    def blocks(self, packets: int) -> Iterator[tuple[slice, int]]:
        return blocks(packets, self.plan, filled=not self.bucket.unspent)

    def set_pace(self, path: Path, media_bytes: float) -> None:
        """For the part of a frame that this path carries."""
        plan, at_top = self.plan, self._bond.rate >= self._bond.ceiling
        frame_bytes, answered = media_bytes * plan.packets / plan.media, bool(self._peer.status)
        path.pacer.rate = pace(path, frame_bytes, bool(plan.parity), at_top, answered)

    def _may_probe(self, now: float) -> bool:
        """Seldom enough that the frames which pile up in a long outage take little time to pass."""
        gap = min(max(self._bond.lead.silence(now) / 2, _PROBE_GAPS[0]), _PROBE_GAPS[1])
        return self._allowed_at is None or now >= self._allowed_at + gap

"""The allocator for frames that come coded: it says how much room there is, and fits the repair."""

import math
from collections import deque
from collections.abc import Iterator
from dataclasses import replace

from ..bond.bond import Bond
from ..bond.offer import Offer
from ..frames import Headroom, OutgoingFrame, StreamProfile
from ..path.path import Path
from ..rtp.peer import Peer
from ..settings import SenderSettings
from .allocator import Allocator
from .blocks import cut_into_blocks
from .fixed_pace import fixed_pace, is_measured, link_speed, queue_of
from .fixed_plan import FixedPlan, best_fixed_plan
from .plan import Conditions, Plan
from .planner import PacketLayout

_FRAMES, _FEWEST_FRAMES = 120, 15  # that give the usual size
_REPLAN_SECONDS = 0.5
_AMPLE = 3.0  # times the stream's rate; more paths or speed than that are of no use
_ADVISED = 0.8  # of what would just fit, for key frames and for the link's changes
_FALL_SECONDS, _RISE_SECONDS = 0.2, 1.0  # in which the advice follows the link
_REPAIR_PER_LOSS = 2.0
_LONGEST_RESEND_QUEUE = 0.5  # seconds
_UNKNOWN_WAIT = 5.0
_CATCH_UP = 0.025  # seconds; time that a busy CPU loses would otherwise pass for a slow link
_BALANCE = 0.1  # seconds of backlog beyond the others', which halve a path's share


class FixedAllocator(Allocator):
    def __init__(
        self,
        profile: StreamProfile,
        settings: SenderSettings,
        layout: PacketLayout,
        bond: Bond,
        peer: Peer,
    ) -> None:
        super().__init__(profile, settings, layout, bond, peer)
        self._is_limited = settings.max_bitrate is not None
        self._plan = FixedPlan(1, 0, 0.0, layout.largest_slice)
        self._sizes: deque[int] = deque(maxlen=_FRAMES)
        self._planned_at = self._now = -math.inf
        self._parity_owed = 0.0

    @property
    def plan(self) -> Plan:
        return self._plan

    @property
    def can_resend(self) -> bool:
        """A resend comes before all else, since every later frame waits for it."""
        waiting = sum(path.pacer.resend_bytes for path in self._bond)
        return waiting < _LONGEST_RESEND_QUEUE * self._speed

    def allowance(self, frame_time: float, now: float) -> float:
        bond, timing, usual = self._bond, self._timing, self._usual_bytes
        timing.interval, self._now = self._interval.add(frame_time), now
        bond.choose(usual, now, now, _by_speed, _AMPLE * usual)
        for path in bond:
            self.set_pace(path, 0)
        waits = [queue_of(offer.path, now) for offer in bond.offers]
        wait = sum(waiting for waiting, _ in waits) / self._speed + min(link for _, link in waits)
        share = self.side_load.share_left(self._speed, now)
        self.bucket.unspent = wait < timing.interval
        if now >= self._planned_at + _REPLAN_SECONDS or not self._peer.has_answered:
            self._replan(share * self._speed, now)
        self.headroom = self._headroom(wait, share)
        return usual

    def largest_payload(self, frame: OutgoingFrame) -> int:
        """A large frame has packets enough. Only two in a row show a link's speed."""
        size = sum(map(len, frame.slices))
        largest = max(self._plan.largest_payload, size // (2 * self._plan.media))
        if self.wants_more(size) and size > self._layout.largest_slice // 2:
            largest = min(largest, size // 2 + 8)
        return min(largest, self._layout.largest_slice)

    def wants_more(self, frame_bytes: int) -> bool:
        return self._speed * self._timing.interval < _AMPLE * self._usual_bytes

    def note_frame(self, wire_bytes: int, coding_delay: float) -> None:
        super().note_frame(wire_bytes, coding_delay)
        self._sizes.append(wire_bytes)

    def blocks(self, packets: int) -> Iterator[tuple[slice, int]]:
        """The margin above the mean loss grows as the root of a frame's size."""
        plan, loss, room = self._plan, self._bond.channel.loss, self.headroom
        steady = min(plan.parity, plan.media * loss / (1 - loss))
        scale = packets / plan.media
        if not (self._peer.takes_resends and room and room.wait > room.time_left):
            self._parity_owed += steady * scale + (plan.parity - steady) * min(scale, scale**0.5)
        parity, self._parity_owed = divmod(self._parity_owed, 1)
        return cut_into_blocks(packets, int(parity))

    def set_pace(self, path: Path, media_bytes: float) -> None:
        rate = self._usual_bytes / self._timing.interval
        path.pacer.catch_up = _CATCH_UP
        path.pacer.rate = fixed_pace(path, media_bytes, rate, len(self._bond.offers), self._now)

    @property
    def _usual_bytes(self) -> float:
        return max(sum(self._sizes) / max(len(self._sizes), _FEWEST_FRAMES), 1.0)

    @property
    def _speed(self) -> float:
        if self._is_limited and self._peer.status is None:
            return self._bond.lead.control.highest
        speeds = (link_speed(offer.path) for offer in self._bond.offers)
        return min(sum(speeds), self._bond.lead.control.highest)

    def _headroom(self, wait: float, share: float) -> Headroom:
        bond, layout, lead = self._bond, self._layout, self._bond.lead
        if self._peer.status is None and not self._is_limited:
            return Headroom(wait, self._speed, lead.time_left, math.inf, math.inf)
        loss, usual = bond.channel.loss, self._usual_bytes
        payload = max(0.1, 1 - layout.overhead / min(usual, layout.largest_slice + layout.overhead))
        most = share * payload * self._speed * (1 - loss * self._peer.takes_resends)
        fitting = _ADVISED * share * payload * self._speed / (1 + _REPAIR_PER_LOSS * loss)
        before = self.headroom.fitting_rate if self.headroom else math.inf
        if before < math.inf:
            memory = _FALL_SECONDS if fitting < before else _RISE_SECONDS
            fitting = before * (fitting / before) ** min(1.0, self._timing.interval / memory)
        return Headroom(wait, self._speed, lead.time_left, most, fitting)

    def _replan(self, speed: float, now: float) -> None:
        peer, lead, layout = self._peer, self._bond.lead, self._layout
        self._planned_at = now
        conditions = Conditions(
            channel=self._bond.channel,
            frame_bytes=speed * self._timing.interval,
            frame_interval=self._timing.interval,
            time_left=lead.time_left,
            round_trip=lead.delay.least_round_trip if peer.takes_resends else None,
            overhead=layout.overhead,
            largest_packet=layout.largest_slice + layout.overhead,
        )
        sliding = layout.sliding if peer.takes_parity else None
        video_bytes = self._usual_bytes - layout.overhead * self._plan.media
        self._plan = best_fixed_plan(conditions, max(video_bytes, 1.0), sliding)


def _by_speed(offers: list[Offer]) -> list[Offer]:
    """A frame must go whatever waits, so only the differences between the paths count."""
    waits = [min(offer.wait, _UNKNOWN_WAIT) for offer in offers]
    fitted: list[Offer] = []
    for offer, wait in zip(offers, waits, strict=True):
        path = offer.path
        steady = link_speed(path) * path.timing.interval if is_measured(path) else offer.steady
        fitting = steady / (1 + (wait - min(waits)) / _BALANCE)
        fitted.append(replace(offer, steady=steady, fitting=fitting, wait=wait))
    return fitted

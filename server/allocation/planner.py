"""Keeps the protection plan up to date, and sizes each frame by it."""

import math
from dataclasses import dataclass

from ..bond.bond import Bond
from ..fec.protector import PARITY_EXTRA
from ..frames import FrameSize, StreamProfile
from ..rtp.peer import Peer
from ..settings import SMALLEST_SLICE, SenderSettings
from .plan import Conditions, Plan, best_plan

_REPLAN_SECONDS = 0.5
_REPLAN_CHANGE = 1.15
_LAST_SLICE_ROOM = 0.2  # of a slice, so that a small overshoot needs no extra packet
_LARGE_FRAME = 1.4  # frames; such a one gets parity in proportion


@dataclass(frozen=True)
class PacketLayout:
    overhead: int  # bytes of headers on a packet
    largest_slice: int
    sliding: bool | None  # whether parity reaches across frames; None if there is no parity


class Planner:
    def __init__(
        self, profile: StreamProfile, settings: SenderSettings, layout: PacketLayout
    ) -> None:
        self.plan = Plan(1, 0, 0.0)
        self._settings = settings
        self._layout = layout
        self._rows = profile.rows
        self._overhead = layout.overhead
        self._planned_at = -math.inf
        self._frame_bytes = 1.0
        self._coded_bytes: float | None = None

    def note_frame(self, wire_bytes: int) -> None:
        coded = self._coded_bytes or wire_bytes
        self._coded_bytes = coded + (wire_bytes - coded) / 8

    def update(self, bond: Bond, peer: Peer, steady_bytes: float, now: float) -> None:
        if self._settings.qp is not None:
            steady_bytes = (self._coded_bytes or 4000) * self.plan.packets / self.plan.media
        change = max(steady_bytes / self._frame_bytes, self._frame_bytes / steady_bytes)
        if change < _REPLAN_CHANGE and now < self._planned_at + _REPLAN_SECONDS:
            return
        self._planned_at, self._frame_bytes = now, steady_bytes
        slices, resends, path = self._settings.slices, peer.takes_resends, bond.lead
        conditions = Conditions(
            channel=bond.channel,
            frame_bytes=steady_bytes,
            frame_interval=path.timing.interval,
            time_left=path.time_left,
            round_trip=path.delay.least_round_trip if resends else None,
            overhead=self._overhead,
            largest_packet=self._layout.largest_slice + self._overhead,
            media_packets=self._rows if slices == "row" else None,
            packet_bytes=slices + self._overhead if isinstance(slices, int) else None,
        )
        self.plan = best_plan(conditions, self._layout.sliding if peer.takes_parity else None)

    def size(self, allowance: float, lossy: bool) -> FrameSize:
        """`allowance` is what the frame may put on the wire, parity and headers included."""
        plan, slices = self.plan, self._settings.slices
        if slices is None:
            even = self._frame_bytes / plan.packets - self._overhead
            roomy = even * (1 + _LAST_SLICE_ROOM / plan.media)
            slices = int(roomy) if lossy else self._layout.largest_slice
            slices = min(max(slices, SMALLEST_SLICE), self._layout.largest_slice)
        if self._settings.qp is not None:
            return FrameSize(None, slices)
        if slices == "row":
            media = allowance * plan.media / plan.packets - self._rows * self._overhead
            return FrameSize(max(int(media), 8 * self._rows), slices)
        parity = plan.parity * (slices + self._overhead + PARITY_EXTRA)
        if allowance > _LARGE_FRAME * self._frame_bytes:
            parity *= allowance / self._frame_bytes
        media = max(allowance - parity, allowance * plan.media / plan.packets / 2)
        packets = math.ceil(media / (slices + self._overhead))
        whole = (packets - 1) * slices  # better than a last packet that is mostly header
        return FrameSize(max(int(media - packets * self._overhead), whole, 32), slices)

"""Parity and packet size for frames whose size is given, out of what the link has to spare."""

import math
from dataclasses import dataclass

import numpy as np

from .plan import Conditions, Plan, damage

_CUTS = 1, 2, 3, 4  # times as many packets as a frame needs
_SMALLEST_PAYLOAD = 200
_MOST_PACKETS, _MOST_PARITY = 64, 2.0  # that are planned for; times the media
_FULLEST = 0.97  # of the link
# In shares of frames that come late: for each stream's worth of bytes, and for a busier link,
# on which key frames and resends wait for longer.
_BYTES_COST, _LOAD_COST = 0.005, 0.003


@dataclass(frozen=True)
class FixedPlan(Plan):
    largest_payload: int


def best_fixed_plan(conditions: Conditions, video_bytes: float, sliding: bool | None) -> FixedPlan:
    """`video_bytes` is a usual frame; `conditions.frame_bytes`, what the link has for one."""
    largest = conditions.largest_packet - conditions.overhead
    fewest = min(math.ceil(video_bytes / largest), _MOST_PACKETS)
    plain = math.inf, FixedPlan(fewest, 0, conditions.channel.loss, largest)
    if sliding is None or not conditions.channel.loss:
        return plain[1]
    counts = {round(fewest * cut) for cut in _CUTS}
    most = max(fewest, min(video_bytes / _SMALLEST_PAYLOAD, _MOST_PACKETS // 4))
    plans = (
        scored
        for media in sorted(counts)
        if media <= most
        for scored in _scored(conditions, video_bytes, media, media > fewest, sliding)
    )
    return min([plain, *plans], key=lambda scored: scored[0])[1]


def _scored(
    conditions: Conditions, video_bytes: float, media: int, is_cut: bool, sliding: bool
) -> list[tuple[float, FixedPlan]]:
    largest = conditions.largest_packet - conditions.overhead
    payload = min(math.ceil(video_bytes / (media - 0.5)), largest) if is_cut else largest
    packet = video_bytes / media + conditions.overhead
    parity_packet = min(payload, 2 * video_bytes / media) + conditions.overhead
    loss, plans = conditions.channel.loss, list[tuple[float, FixedPlan]]()
    for parity in sorted({round(media * _MOST_PARITY * (step / 16) ** 2) for step in range(17)}):
        if is_cut and not parity:
            continue
        resent = 0.0 if conditions.round_trip is None else max(0.0, media * loss - parity / 2)
        wire_bytes = (media + resent) * packet + parity * parity_packet
        if (load := wire_bytes / conditions.frame_bytes) > _FULLEST:
            break
        damaged, never = damage(conditions, sliding, media + parity, np.array([parity]))
        cost = damaged[0] + _BYTES_COST * wire_bytes / video_bytes + _LOAD_COST / (1 - load)
        plans.append((cost, FixedPlan(media + parity, parity, float(never[0]), payload)))
    return plans

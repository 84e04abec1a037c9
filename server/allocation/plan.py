"""Splits a frame's bytes between picture and parity, and picks the packet size.

Each split is scored in decibels: what its picture bytes buy, less what the frames that it fails
to mend in time will cost. docs/sender.md gives the model.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ..path.channel import Channel

Floats = NDArray[np.float64]

DB_PER_DOUBLING = 3.0
DAMAGED_FRAME_DB = 8.0
SLICE_COST = 24  # bytes: a slice header, and the prediction lost at its edge
SMALLEST_PACKET = 160
DAMAGE_LASTS = 12  # frames, where nothing but intra refresh ends it
WINDOW_FRAMES = 12  # how far back sliding parity reaches when nothing is acknowledged
_REPORT_DELAY = 0.01


@dataclass(frozen=True)
class Conditions:
    channel: Channel
    frame_bytes: float  # on the wire
    frame_interval: float
    time_left: float  # seconds from a frame's first packet leaving to the last that is in time
    round_trip: float | None  # None where nothing is resent
    overhead: int  # bytes of headers on a packet
    largest_packet: int
    media_packets: int | None = None  # where the user's slices fix their number
    packet_bytes: int | None = None  # or their size


@dataclass(frozen=True)
class Plan:
    packets: int  # for each frame, parity included
    parity: int
    unmended: float  # the share of media packets that parity leaves lost for good

    @property
    def media(self) -> int:
        return self.packets - self.parity


def best_plan(conditions: Conditions, sliding: bool | None) -> Plan:
    """`sliding` says whether parity reaches across frames; None means no parity at all."""
    counts = [*_packet_counts(conditions)]
    if conditions.channel.loss == 0:
        return Plan(counts[0], 0, 0.0)
    scored = (_best_split(conditions, packets, sliding) for packets in counts)
    return max(scored, key=lambda entry: entry[0])[1]


def _packet_counts(conditions: Conditions) -> Iterator[int]:
    if media := conditions.media_packets:
        yield from sorted({media + round(media * tenths / 10) for tenths in range(21)})
    elif conditions.packet_bytes:
        yield max(1, round(conditions.frame_bytes / conditions.packet_bytes))
    else:
        count = fewest = math.ceil(conditions.frame_bytes / conditions.largest_packet)
        while count == fewest or count <= min(conditions.frame_bytes / SMALLEST_PACKET, 48):
            yield count
            count = max(count + 1, round(count * 1.2))


def _best_split(conditions: Conditions, packets: int, sliding: bool | None) -> tuple[float, Plan]:
    channel = conditions.channel.at_packet_rate(packets / conditions.frame_interval)
    parity = np.arange(packets)
    if conditions.media_packets:
        parity = parity[packets - parity == conditions.media_packets]
    if sliding is None:
        if parity[0]:
            return -math.inf, Plan(packets, 0, channel.loss)
        parity = parity[:1]
    damaged, never = damage(conditions, bool(sliding), packets, parity)
    media_share = 1 - parity / packets
    if conditions.round_trip is not None:
        media_share = np.minimum(media_share, 1 - channel.loss)
    useful = max(1.0, conditions.frame_bytes - packets * (conditions.overhead + SLICE_COST))
    scores = DB_PER_DOUBLING * np.log2(useful * media_share) - DAMAGED_FRAME_DB * damaged
    best = int(np.argmax(scores))
    share_lost = max(channel.loss, (parity[best] + 1) / packets) if parity[best] else 1.0
    unmended = min(channel.loss, float(never[best] * share_lost))
    return float(scores[best]), Plan(packets, int(parity[best]), unmended)


def damage(
    conditions: Conditions, sliding: bool, packets: int, parity: NDArray[np.int64]
) -> tuple[Floats, Floats]:
    """For each count of parity: frames damaged for each sent, and the chance that parity fails."""
    channel = conditions.channel.at_packet_rate(packets / conditions.frame_interval)
    if sliding:
        late, never = _sliding_failures(conditions, channel, packets, parity)
    else:
        never = channel.more_lost_than(packets)[parity]
        late = 1 - (1 - never) ** _frames_until_resent(conditions, channel, packets)
    if conditions.round_trip is None:
        return late + np.log1p(DAMAGE_LASTS * never), never  # where damage overlaps, it adds less
    return late * _resend_misses(conditions, channel, packets), never


def _sliding_failures(
    conditions: Conditions, channel: Channel, packets: int, parity: NDArray[np.int64]
) -> tuple[Floats, Floats]:
    """For each count of parity, the chances that a frame is mended too late, and never."""

    def outrun(frames: int) -> Floats:
        return channel.more_lost_than(frames * packets)[frames * parity]

    def still_broken(frames_back: int, frames_on: int) -> Floats:
        """Loss has outrun parity since some frames back, at the end of each one in time."""
        return np.min([outrun(frames_back + on) for on in {0, frames_on // 2, frames_on}], axis=0)

    # The parity of a later frame helps only if it, too, is in time.
    frames_on = min(4, max(0, int(conditions.time_left / conditions.frame_interval) - 1))
    reach = min(_frames_until_resent(conditions, channel, packets), WINDOW_FRAMES)
    starts = {min(back, reach) for back in (1, 2, 4, 8)}
    chances = np.array([still_broken(back, frames_on) for back in starts])
    late = (chances.max(axis=0) + chances.sum(axis=0)) / 2
    return np.minimum(late, 1.0), still_broken(1, WINDOW_FRAMES // 2)


def _spare_after_resend(conditions: Conditions) -> float:
    """Seconds to the deadline left when the middle of a frame can first be resent."""
    round_trip = (conditions.round_trip or 0.0) + _REPORT_DELAY
    return conditions.time_left - conditions.frame_interval * 0.75 - round_trip


def _frames_until_resent(conditions: Conditions, channel: Channel, packets: int) -> int:
    if conditions.round_trip is None:
        return WINDOW_FRAMES
    overdue = -_spare_after_resend(conditions) / conditions.frame_interval
    return max(1, math.ceil(overdue + (channel.burst - 1) / packets))


def _resend_misses(conditions: Conditions, channel: Channel, packets: int) -> float:
    """The chance that resending does not save a frame that parity has failed."""
    spare = _spare_after_resend(conditions)
    if spare <= 0:
        return 1.0
    # A run must end before it is noticed, and then takes as long again to resend.
    run = 2 * channel.burst * conditions.frame_interval / packets
    rounds = 1 + int(spare / ((conditions.round_trip or 0.0) + _REPORT_DELAY + run))
    return min(1.0, math.exp(-spare / run) + channel.loss**rounds)

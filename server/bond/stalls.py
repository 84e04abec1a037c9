"""Notices that a path has stopped, while there is still time to use another."""

import math

from ...common.rtp.packet import Flow
from ...common.rtp.timing import REPORT_GAP
from ..path.path import Path

_SHARES = 0.25, 0.85  # of the time left, between which patience stays
_LEAST_PATIENCE, _MOST_PATIENCE = 0.02, 0.2
_OVER_LONGEST = 2.0
_RARE = 1e-4  # the chance that a packet starts a run of losses which passes for a stall


def stalls_at(path: Path) -> float:
    """Unless an answer comes first. A path that is often late is given longer than a steady one."""
    oldest, delay = path.history.oldest_in_flight(), path.delay
    if oldest is None or delay.least_round_trip is None:
        return math.inf
    usual = delay.least_round_trip + 2 * delay.floor_rise + delay.jitter + REPORT_GAP
    least, most = (share * path.time_left for share in _SHARES)
    patience = min(max(_OVER_LONGEST * path.health.longest_delay, _while_lost(path), least), most)
    patience = min(max(patience, _LEAST_PATIENCE), _MOST_PATIENCE)
    return oldest.sent_at + oldest.size / path.speed.expected + usual + patience


def _while_lost(path: Path) -> float:
    """For how long the path's usual loss may take every packet that is sent."""
    channel = path.channel
    if not channel.loss:
        return 0.0
    goes_on = min(max(channel.loss, 1 - 1 / channel.burst), 0.99)
    packets = 1 + max(0.0, math.log(_RARE / channel.loss) / math.log(goes_on))
    return packets / (channel.packet_rate or math.inf)


def give_up_on(path: Path) -> list[int]:
    """The media packets that are stuck in it. None is given twice."""
    stuck = [packet for packet in path.history.in_flight() if packet.is_relied_on]
    for packet in stuck:
        packet.is_relied_on = False
    return [packet.newest_media for packet in stuck if packet.flow in (Flow.MEDIA, Flow.RESEND)]

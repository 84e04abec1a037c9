"""Playable frames on a shared bottleneck, after figure 4 of Ma, Zhi and Song (2006).

Three calls share a link that also loses packets in bursts. As in the paper nothing is resent, and
an I frame every 50 ends any damage.
"""

from dataclasses import dataclass
from functools import partial
from statistics import fmean

from ...client.settings import ReceiverSettings
from ...netem.model import Lane, LinkSettings
from ...server.settings import CongestionName, SenderSettings
from ..call import Call, Ends
from ..clips import Clip
from ..clock import VirtualClock
from ..cubic import CubicFlow
from ..simulate import Scenario, start_call
from .trials import looped

CONTROLS: tuple[CongestionName, ...] = ("off", "tfrc", "paper", "auto")
CALLS = 3
CALL_BITRATE = 384e3  # the most that each may send
LINK_RATES = (1500e3, 1000e3, 700e3, 400e3)
LATENCY = 0.3
SECONDS = 15.0
_STAGGER = 0.21  # seconds between starts, so that the calls' frames do not coincide


@dataclass(frozen=True)
class Sharing:
    """Means over calls and runs."""

    playable: float  # share of frames shown in time and just as they were coded
    psnr: float  # of what was on the screen in time
    bitrate: float
    loss: float  # on the link, its full queue included
    tcp_bitrate: float


def share_link(
    clip: Clip, control: CongestionName, rate: float, tcp: bool, runs: int, seconds: float = SECONDS
) -> Sharing:
    """`tcp` adds a bulk Cubic flow."""
    each = [_run(looped(clip, seconds), control, rate, tcp, seed) for seed in range(runs)]
    return Sharing(*map(fmean, zip(*(vars(run).values() for run in each), strict=True)))


def _run(clip: Clip, control: CongestionName, rate: float, tcp: bool, seed: int) -> Sharing:
    link = LinkSettings(loss=0.01, burst_packets=3, delay=0.04, rate=rate)
    sender = SenderSettings(CALL_BITRATE, keyint=50, congestion=control, resend=False)
    scenario = Scenario(link, Ends(sender, ReceiverSettings(LATENCY)))
    clock, lane, calls = VirtualClock(), Lane(link, seed), list[Call]()
    seconds = float(len(clip.pictures) / clip.format.fps)

    def join(number: int) -> None:
        calls.append(start_call(clock, clip, scenario, lane, CALLS * seed + number))

    for number in range(CALLS):
        clock.at(clock.now + number * _STAGGER, partial(join, number))
    flow = CubicFlow(clock, lane, clock.now + seconds if tcp else clock.now)
    clock.run(until=lambda: len(calls) == CALLS and all(call.is_over() for call in calls))
    psnr = fmean(call.scorer.result().psnr_on_time for call in calls)
    frames = [frame for call in calls for frame in call.scorer.frames]
    return Sharing(
        playable=fmean(each.exact and (each.delay or 0.0) <= LATENCY for each in frames),
        psnr=psnr,
        bitrate=fmean(8 * call.sender.statistics.sent_bytes / seconds for call in calls),
        loss=(lane.counters.lost + lane.counters.overflowed) / lane.counters.offered,
        tcp_bitrate=8 * flow.delivered_bytes / seconds,
    )

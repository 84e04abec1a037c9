"""Parity and slices in the setting of Ma, Zhi and Song (2006), through the sender and receiver.

There is an I frame every 50, no feedback, and the same bit rate on the wire for every method.
"""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace
from statistics import fmean
from typing import Literal

from ...client.settings import ReceiverSettings
from ...common.fec.payload import Stripe, parse_payload
from ...common.rtp.packet import MEDIA_PAYLOAD_TYPE, Flow, RtpPacket, read_rtp
from ...common.rtp.rtcp import is_rtcp
from ...netem.model import Lane, LinkSettings
from ...server.fec import residual
from ...server.path.channel import Channel
from ...server.settings import SenderSettings
from ..call import Ends
from ..clips import Clip
from ..simulate import Scenario, Summary, run_once, summarise
from .trials import watch

BITRATE = 384e3
LOSSES = (0.0001, 0.001, 0.01, 0.03, 0.1, 0.2)
BURST = 3.0  # packets
_SENDER = SenderSettings(max_bitrate=BITRATE, keyint=50, congestion="off")
_SLICES = replace(_SENDER, fec="off", slices=300)

METHODS = {
    "no parity": Ends(replace(_SENDER, fec="off")),
    "slices": Ends(_SLICES),
    "slices, FMO": Ends(replace(_SLICES, fmo="dispersed")),
    "slices, MAP": Ends(_SLICES, ReceiverSettings(refine="map")),
    "across": Ends(replace(_SENDER, fec="across")),
    "interleaved": Ends(replace(_SENDER, fec="interleaved")),
    "unequal": Ends(replace(_SENDER, fec="unequal")),
    "paper": Ends(replace(_SENDER, fec="paper")),
    "auto": Ends(_SENDER),
}

Packetisation = Literal["across", "interleaved"]


@dataclass(frozen=True)
class Residual:
    packets: int  # of media, over all runs
    block: float  # the mean N, parity included
    needed: float  # the mean M, or v
    predicted: float
    measured: float


def scenario(method: str, loss: float, burst: float | None = None, rows: bool = False) -> Scenario:
    ends = METHODS[method]
    if rows:
        ends = replace(ends, sender=replace(ends.sender, slices="row"))
    return Scenario(LinkSettings(loss, burst), ends, feedback=False)


def quality(
    clip: Clip, method: str, loss: float, burst: float | None, runs: int, rows: bool = False
) -> Summary:
    """One point of the paper's figure 3."""
    setting = scenario(method, loss, burst, rows)
    return summarise([run_once(clip, setting, seed) for seed in range(runs)])


def residual_loss(
    clip: Clip, scheme: Packetisation, loss: float, runs: int, told: float | None = None
) -> Residual:
    """The paper's equation 2 or 3 for each block that was sent, against what the receiver got.

    A sender that is `told` of less loss than there is sends less parity, and leaves more to count.
    """
    ends = Ends(replace(METHODS[scheme].sender, slices=200))
    formula = residual.across_packets if scheme == "across" else residual.interleaved
    codes: list[tuple[int, int]] = []
    lost = 0
    for seed in range(runs):
        lane = _Tap(LinkSettings(loss), seed)
        link = LinkSettings(loss if told is None else told, seed=seed)
        call = watch(clip, Scenario(link, ends, feedback=False), lane).call
        codes += _codes(lane.packets)
        lost += call.sender.statistics.media_packets - call.receiver.statistics.delivered_packets
    return Residual(
        packets=len(codes),
        block=fmean(total for total, _ in codes),
        needed=fmean(needed for _, needed in codes),
        predicted=fmean(formula(Channel(loss), *code) for code in codes),
        measured=lost / len(codes),
    )


class _Tap(Lane):
    def __init__(self, settings: LinkSettings, seed: int) -> None:
        super().__init__(settings, seed)
        self.packets: list[RtpPacket] = []

    def carry(self, data: bytes, now: float) -> list[tuple[float, bytes]]:
        if not is_rtcp(data):
            self.packets.append(read_rtp(data)[0])
        return super().carry(data, now)


def _codes(packets: list[RtpPacket]) -> Iterator[tuple[int, int]]:
    """For each media packet, the size of its block and how many of those rebuild it."""
    totals = Counter(packet.timestamp for packet in packets)
    media = Counter(each.timestamp for each in packets if each.payload_type == MEDIA_PAYLOAD_TYPE)
    for packet in packets:
        if packet.payload_type - MEDIA_PAYLOAD_TYPE == Flow.MEDIA:
            yield totals[packet.timestamp], media[packet.timestamp]
        elif isinstance(stripe := parse_payload(packet.payload, None), Stripe) and not stripe.index:
            yield from ((stripe.total, share.needed) for share in stripe.shares)

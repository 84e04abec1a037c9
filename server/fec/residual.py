"""The share of media packets that parity leaves lost (Zhai et al., 2003)."""

from ..path.channel import Channel


def across_packets(channel: Channel, total: int, media: int) -> float:
    """The sum over i > total - media of (i / total) P(i lost)."""
    tail, parity = channel.more_lost_than(total), total - media
    return float((parity + 1) * tail[parity] + tail[parity + 1 :].sum()) / total


def interleaved(channel: Channel, total: int, needed: int) -> float:
    """The sum over i > total - needed of P(i lost)."""
    return float(channel.more_lost_than(total)[total - needed])

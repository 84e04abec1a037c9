"""The streams' figures in Prometheus's text format."""

from collections.abc import Iterator, Mapping
from dataclasses import asdict

from prometheus_client import generate_latest
from prometheus_client.core import CounterMetricFamily, GaugeMetricFamily, Metric
from prometheus_client.registry import Collector, CollectorRegistry

from ..client.statistics import ReceiverStatistics
from .meter import Reading

CONTENT_TYPE = "text/plain; version=0.0.4; charset=utf-8"

_COUNTERS = {
    "frames": "Frames shown.",
    "exact_frames": "Frames shown just as the sender coded them.",
    "received_bytes": "Bytes of UDP payload received.",
    "media_packets": "Media packets that the sender is known to have sent.",
    "rebuilt_packets": "Packets rebuilt from parity.",
    "resent_packets": "Resent packets that filled a gap.",
    "delivered_packets": "Media packets that reached the decoder, by whichever way.",
    "damaged_packets": "Packets with bit errors.",
    "refused_packets": "Packets beyond a limit on rate, on a frame or on memory.",
    "bad_datagrams": "Datagrams that were stray, short or beyond reading.",
}
_GAUGES = {
    # Not a counter, since it falls when a reordered packet turns up.
    "lost_packets": "Media packets lost before repair.",
    "round_trip_seconds": "The least recent round trip.",
    "bits_per_second": "The stream's recent rate.",
    "packet_loss_ratio": "Recent share of media packets lost before repair.",
    "residual_loss_ratio": "Recent share of media packets missing when their frame was shown.",
    "unrepaired_loss_ratio": "Recent share of media packets lost, and not repaired in time.",
    "late_ratio": "Recent share of media packets that arrived after their frame was shown.",
    "concealed_ratio": "Recent share of macroblocks concealed.",
    "delay_seconds": "Recent mean time from capture to a decoded picture.",
    "age_seconds": "Recent mean age of the pictures as they go to the page.",
    "psnr_decibels": "Recent mean luma PSNR against the source.",
    "frames_per_second": "Recent rate of frames shown, but for those wholly concealed.",
}

Streams = Mapping[str, tuple[ReceiverStatistics, Reading]]


def exposition(streams: Streams) -> bytes:
    registry = CollectorRegistry()
    registry.register(_Figures(streams))
    return generate_latest(registry)


class _Figures(Collector):
    def __init__(self, streams: Streams) -> None:
        self._streams = {name: asdict(pair[0]) | asdict(pair[1]) for name, pair in streams.items()}

    def collect(self) -> Iterator[Metric]:
        for kind, meanings in ((CounterMetricFamily, _COUNTERS), (GaugeMetricFamily, _GAUGES)):
            for name, meaning in meanings.items():
                family = kind(f"mendcast_{name}", meaning, labels=["stream"])
                for stream, figures in self._streams.items():
                    if figures[name] is not None:
                        family.add_metric([stream], figures[name])
                yield family

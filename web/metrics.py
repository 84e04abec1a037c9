"""The streams' figures in Prometheus's text format."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import asdict
from typing import get_args

from prometheus_client import generate_latest
from prometheus_client.core import CounterMetricFamily, GaugeMetricFamily, Metric
from prometheus_client.registry import Collector, CollectorRegistry

from ..client.statistics import ReceiverStatistics
from ..common.rtp.status import PathState
from .meter import Reading
from .path_meter import PathReading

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
_PATH_GAUGES = {
    "bits_per_second": "The recent rate of UDP payload that arrives on a bonded sender's path.",
    "packet_loss_ratio": "Recent share of the path's packets that were lost.",
    "round_trip_seconds": "The path's round trip, as the sender measures it.",
}

Streams = Mapping[str, tuple[ReceiverStatistics, Reading]]


def exposition(streams: Streams, paths: Sequence[PathReading] = ()) -> bytes:
    """`paths` are those of the last stream."""
    registry = CollectorRegistry()
    registry.register(_Figures(streams))
    if paths:
        registry.register(_Paths([*streams][-1], paths))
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


class _Paths(Collector):
    def __init__(self, stream: str, paths: Sequence[PathReading]) -> None:
        self._paths = {(stream, str(path.number)): path for path in paths}

    def collect(self) -> Iterator[Metric]:
        labels = "stream", "path"
        for name, meaning in _PATH_GAUGES.items():
            family = GaugeMetricFamily(f"mendcast_path_{name}", meaning, labels=labels)
            for values, path in self._paths.items():
                if (figure := getattr(path, name)) is not None:
                    family.add_metric(values, figure)
            yield family
        meaning = "1 for the state that the path is in, and 0 for the others."
        family = GaugeMetricFamily("mendcast_path_state", meaning, labels=(*labels, "state"))
        for values, path in self._paths.items():
            for state in get_args(PathState):
                family.add_metric((*values, state), float(path.state == state))
        yield family

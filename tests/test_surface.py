"""What a release has promised stays. Names may be added here, and never taken away."""

import inspect
import re
from dataclasses import fields

import pytest

from mendcast import api
from mendcast.cli import main

LINK = "loss burst delay jitter reorder duplicate rate trace queue ber seed"
SENDER = (
    "max-bitrate mtu one-way threads refresh refresh-count fec congestion slices fmo hiding "
    "keyint qp"
)
RECEIVER = "latency conceal refine damaged"
FLAGS = {
    "demo": f"output overwrite seconds max-bitrate latency web web-address {LINK}",
    "send": f"size fps loop sdp stats key key-file {SENDER}",
    "receive": f"output overwrite once stats key key-file web web-address {RECEIVER}",
    "netem": LINK,
    "simulate": f"runs json no-feedback seconds size fps {LINK} {SENDER} {RECEIVER}",
    "encode": "qp bitrate recon threads slices keyint fmo effort flat-qp",
    "decode": "conceal refine",
    "reproduce": "clips runs frames output",
    "station": f"sender netem receiver source max-bitrate latency web-address {LINK}",
}
STATISTICS = {
    api.SenderStatistics: "frames skipped_frames allowed_bits_per_second sent_bytes media_packets "
    "parity_packets resent_packets restarts loss round_trip_seconds queue_seconds bad_datagrams "
    "failed_sends",
    api.ReceiverStatistics: "frames exact_frames frames_decoded_again received_bytes media_packets "
    "lost_packets rebuilt_packets resent_packets delivered_packets damaged_packets refused_packets "
    "round_trip_seconds bad_datagrams frames_dropped_by_sinks",
}


@pytest.mark.parametrize("command", FLAGS)
def test_flags(command, capsys, monkeypatch):
    monkeypatch.setenv("COLUMNS", "200")
    assert main([command, "--help"]) == 0
    listed = re.findall(r"^\W*--([a-z-]+)", capsys.readouterr().out, re.MULTILINE)
    assert set(listed) >= set(FLAGS[command].split())


@pytest.mark.parametrize("kind", STATISTICS)
def test_statistics(kind):
    assert {field.name for field in fields(kind)} >= set(STATISTICS[kind].split())


@pytest.mark.parametrize(
    ("kind", "arguments", "members"),
    [
        (api.Sender, "target fps max_bitrate key", "send send_track statistics"),
        (api.Receiver, "listen latency once key", "track port statistics"),
        (api.Frame, "", "to_ndarray to_av concealed exact seconds"),
    ],
)
def test_classes(kind, arguments, members):
    assert set(inspect.signature(kind).parameters) >= set(arguments.split())
    assert set(dir(kind)) >= set(members.split())

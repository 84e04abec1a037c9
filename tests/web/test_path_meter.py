"""What the receiver shows of a bonded sender's paths, against the links' own figures."""

import pytest
from prometheus_client.parser import text_string_to_metric_families

from mendcast.lab.call import Ends
from mendcast.lab.clock import VirtualClock
from mendcast.lab.links import BondedLink
from mendcast.lab.simulate import Scenario, start_bond
from mendcast.netem.settings import LinkSettings
from mendcast.server.settings import SenderSettings
from mendcast.web.meter import Reading
from mendcast.web.metrics import exposition
from mendcast.web.path_meter import PathMeter
from support.calls import looping_clip

BOND = (
    BondedLink(LinkSettings(delay=0.02, loss=0.05)),
    BondedLink(LinkSettings(delay=0.01), cut=(0.5, 60.0)),
    BondedLink(LinkSettings(delay=0.04), is_backup=True),
)


def test_each_path_has_its_rate_round_trip_loss_and_state():
    clock, meter = VirtualClock(), PathMeter()
    clip = looping_clip(150, 64, 48)
    call, lanes = start_bond(clock, clip, Scenario(ends=Ends(SenderSettings(3e5)), bond=BOND), 1)
    counted = []
    for now in (2.0, 4.0):
        clock.run(until=lambda now=now: clock.now >= now)
        readings = meter.read(call.receiver.statistics.paths, True, now)
        link = lanes["link 1"].counters
        counted.append((link.offered, link.lost, link.offered_bytes - 28 * link.offered))
    packets, lost, payload = (after - before for before, after in zip(*counted, strict=True))

    text = exposition({"mendcast": (call.receiver.statistics, Reading())}, readings).decode()
    figures = {
        (sample.name.removeprefix("mendcast_path_"), sample.labels["path"]): sample
        for family in text_string_to_metric_families(text)
        for sample in family.samples
        if "path" in sample.labels and sample.value
    }
    assert [figures["state", path].labels["state"] for path in "123"] == [
        "active",
        "down",
        "standby",
    ]
    assert figures["packet_loss_ratio", "1"].value == pytest.approx(lost / packets, abs=0.02)
    arrived = 8 * payload * (1 - lost / packets) / 2
    assert figures["bits_per_second", "1"].value == pytest.approx(arrived, rel=0.1)
    assert figures["round_trip_seconds", "1"].value == pytest.approx(0.04, abs=0.005)
    assert figures["round_trip_seconds", "3"].value == pytest.approx(0.08, abs=0.005)
    assert ("round_trip_seconds", "2") not in figures
    assert {path.state for path in meter.read(call.receiver.statistics.paths, False, 5)} == {"down"}

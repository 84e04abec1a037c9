from fractions import Fraction

import pytest

from mendcast.common.rtp.packet import Flow
from mendcast.common.rtp.reports import ReportBlock, short_ntp_time
from mendcast.common.rtp.rtcp import Compound
from mendcast.server.frames import StreamProfile
from mendcast.server.path.pacer import Outgoing
from mendcast.server.path.path import Path
from mendcast.server.path.timing import Timing
from mendcast.server.settings import SenderSettings

SSRC = 7


def new_path():
    return Path(
        SSRC, StreamProfile(Fraction(30), 1e5, 1e6, 100, 9), SenderSettings(), Timing(1 / 30)
    )


def echo(path, sent_at, round_trip, now):
    held = round((now - sent_at - round_trip) * 2**16)
    block = ReportBlock(SSRC, 0, 0, 0, 0, short_ntp_time(sent_at), held)
    path.take(Compound(1, reports=[block]), 1, 0, now)


def test_a_sender_report_counts_once_in_the_round_trip_however_often_it_is_echoed():
    path = new_path()
    echo(path, 1, 0.05, now=1.05)
    for step in range(30):
        echo(path, 2, 0.25, now=2.25 + step / 50)
    assert path.delay.round_trip == pytest.approx(0.05 + 0.1 * 0.2, abs=1e-3)


def test_packets_that_a_report_has_overtaken_are_no_longer_in_flight():
    path = new_path()
    for sequence, now in enumerate((1.0, 1.1, 1.3)):
        path.pacer.add(Outgoing(Flow.MEDIA, sequence, sequence, b"", 1000), now)
        assert len([*path.release(False, now)]) == 1
    echo(path, 1.2, 0.05, now=1.35)
    assert [packet.sequence for packet in path.history.in_flight()] == [2]

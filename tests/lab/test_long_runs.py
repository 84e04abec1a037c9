"""Drifting clocks and counters that wrap; benchmarks/system/endurance.py runs for longer."""

from fractions import Fraction
from random import Random

import pytest

from mendcast.common.rtp.packet import Flow, read_rtp
from mendcast.netem.model import LinkSettings
from mendcast.server import transport
from support.calls import flow_of, looping_clip, run_call


@pytest.mark.parametrize("clock_rate", [1 - 200e-6, 1 + 200e-6])
@pytest.mark.slow
def test_delay_does_not_creep_when_the_clocks_drift(clock_rate):
    def drop(datagram, _):  # every frame then waits for its deadline
        return flow_of(datagram) is Flow.MEDIA and datagram[1] & 0x80

    options = {"qp": 30, "fec": "off", "resend": False, "slices": "row", "refresh": "off"}
    clip = looping_clip(600, 32, 32, fps=Fraction(1, 2))  # twenty minutes: 240 ms of drift
    record = run_call(clip, drop=drop, receiver_clock_rate=clock_rate, **options)
    delays = [frame.delay for frame in record.call.scorer.frames[5:]]
    assert 0.14 < min(delays) < max(delays) <= 0.15


def test_repair_and_delay_carry_on_across_the_wrap_of_every_counter(monkeypatch):
    class NearTheWraps(Random):
        """The first timestamp, the SSRC, and then each stream's first sequence number."""

        def __init__(self, _):
            self.draws = iter([2**32 - 90_000 * 7, 2**32 - 1, 2**16 - 400, 2**16 - 20, 2**16 - 5])

        def getrandbits(self, _):
            return next(self.draws, 0)

    monkeypatch.setattr(transport, "Random", NearTheWraps)
    link = LinkSettings(loss=0.1, delay=0.05)

    def drop(_, now):  # more than parity mends, so that something is resent after the wraps
        return 12 < now < 12.06

    record = run_call(looping_clip(600, 96, 80), link, drop=drop)  # frame_num has 8 bits
    for flow in Flow.MEDIA, Flow.PARITY, Flow.RESEND:
        packets = [read_rtp(data)[0] for _, data in record.sent if flow_of(data) is flow]
        assert packets[-1].sequence_number < packets[0].sequence_number
        assert packets[-1].timestamp < packets[0].timestamp
    assert record.matches() == [frame.exact for frame in record.shown]
    assert sum(record.matches()) > 0.95 * 600
    assert max(frame.delay for frame in record.call.scorer.frames[30:]) <= 0.15
    assert sum(coded.frame.idr for coded in record.coded) == 1

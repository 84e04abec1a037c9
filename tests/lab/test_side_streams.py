"""What any side stream may expect of the transport."""

import math

import pytest

from mendcast.common.rtp.packet import Flow
from mendcast.common.side.stream import SidePacket
from mendcast.common.srtp.keys import Key
from mendcast.lab.clock import VirtualClock
from mendcast.netem.model import LinkSettings
from mendcast.server.path.pacer import Outgoing, Pacer
from support.calls import looping_clip, start_call


class Ticker:
    """Sends a packet of `size` bytes 50 times a second, to an end that takes it."""

    flow = Flow.SOUND

    def __init__(self, size):
        self.size, self.next_deadline, self.sent, self.got = size, -math.inf, 0, []

    def poll(self, link, now):
        self.next_deadline, self.sent = now + 0.02, self.sent + bool(link.understood)
        return [SidePacket(bytes(self.size))] if link.understood else []

    def receive(self, packet, link, now):
        self.got.append(packet)


def run(size, link, **options):
    clock, out, back = VirtualClock(), Ticker(size), Ticker(20)
    record = start_call(clock, looping_clip(120), link, **options)
    record.call.sender.sides.add(out)
    record.call.receiver.sides.add(back)
    clock.run(until=lambda: clock.now > 4)
    return record, out, back


@pytest.mark.parametrize(
    ("link_rate", "options"),
    [(None, {"key": Key("a long passphrase")}), (300e3, {"max_bitrate": 2e6})],
)
def test_packets_cross_both_ways_and_video_gives_way(link_rate, options):
    record, out, back = run(250, LinkSettings(delay=0.02, rate=link_rate), **options)
    assert len(back.got) >= out.sent - 5 > 180
    assert len(out.got) >= back.sent - 5 > 180
    assert 240e3 < record.bitrate(2, 4) < 310e3
    statistics = record.call.sender.statistics
    assert statistics.loss == statistics.resent_packets == statistics.bad_datagrams == 0
    assert all(record.matches()[-50:])


def test_the_pacer_sends_data_then_sound_then_resends_and_drops_only_video():
    pacer = Pacer()
    for flow in Flow:
        pacer.add(Outgoing(flow, 0, 0, b"", 100), 0)
    order = [Flow.DATA, Flow.SOUND, Flow.RESEND, Flow.MEDIA, Flow.PARITY]
    assert [packet.flow for packet in pacer if packet.flow in order] == order
    pacer.drop_video()
    assert [packet.flow for packet, _ in pacer.release(1)] == order[:2]

"""A sender that passes a limit loses what is beyond it, and the receiver's memory is bounded."""

from mendcast.client.jitter_buffer import buffer as unplayed
from mendcast.client.limits import MOST_PACKETS_A_SECOND, MOST_UNITS_A_FRAME
from mendcast.client.receiver import Receiver
from mendcast.client.settings import ReceiverSettings
from mendcast.client.video import open_frames as frames
from mendcast.common.rtp.packet import Flow, write_rtp

FILLER = b"\x0c" + b"\xff" * 99


def after(packets, seconds, timestamp, play):
    receiver = Receiver(ReceiverSettings(latency=10), 1)
    for at in range(packets):
        datagram = write_rtp(Flow.MEDIA, 7, at, timestamp(at), False, FILLER)
        receiver.receive(datagram, seconds * at / packets)
    if play:
        assert not [*receiver.order(20)()]
    return receiver.statistics


def test_packets_beyond_the_rate_are_refused():
    counts = after(MOST_PACKETS_A_SECOND + 50, 0.9, lambda at: at // 500, play=False)
    assert (counts.delivered_packets, counts.refused_packets) == (MOST_PACKETS_A_SECOND, 50)


def test_packets_beyond_those_of_a_frame_are_refused():
    assert after(MOST_UNITS_A_FRAME + 50, 2, lambda _: 0, play=True).refused_packets == 50


def test_what_waits_for_a_busy_decoder_is_bounded(monkeypatch):
    monkeypatch.setattr(unplayed, "MOST_HELD_BYTES", 100 * 500)
    assert after(150, 1, lambda at: at, play=False).refused_packets == 50


def test_what_open_frames_hold_is_bounded(monkeypatch):
    monkeypatch.setattr(frames, "MOST_HELD_BYTES", 100 * 500)
    assert after(150, 1, lambda _: 0, play=True).refused_packets == 50


def test_a_datagram_beyond_the_largest_mtu_is_refused():
    receiver = Receiver(ReceiverSettings(), 1)
    datagrams = [write_rtp(Flow.MEDIA, 7, 1, 0, False, bytes(size - 16)) for size in (9001, 9000)]
    assert [receiver.receive(datagram, 0) for datagram in datagrams] == [False, True]

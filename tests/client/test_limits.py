"""A sender that passes a limit loses what is beyond it, and the receiver's memory is bounded."""

from mendcast.client.jitter_buffer import buffer
from mendcast.client.limits import MOST_FRAMES, MOST_PACKETS_A_SECOND, MOST_UNITS_A_FRAME
from mendcast.client.receiver import Receiver
from mendcast.client.settings import ReceiverSettings
from mendcast.common.rtp.h264_payload import aggregate
from mendcast.common.rtp.packet import Flow, MediaPacket, write_rtp

FILLER = b"\x0c" + b"\xff" * 99


def after(packets, seconds, timestamp, play):
    receiver = Receiver(ReceiverSettings(latency=10), 1)
    for at in range(packets):
        datagram = write_rtp(Flow.MEDIA, 7, at, timestamp(at), False, FILLER)
        receiver.receive(datagram, seconds * at / packets)
    if play:
        assert not [*receiver.next_job(20)()]
    return receiver.statistics


def test_packets_beyond_the_rate_are_refused():
    counts = after(MOST_PACKETS_A_SECOND + 50, 0.9, lambda at: at // 500, play=False)
    assert (counts.delivered_packets, counts.refused_packets) == (MOST_PACKETS_A_SECOND, 50)


def test_packets_beyond_those_of_a_frame_are_refused():
    assert after(MOST_UNITS_A_FRAME + 50, 2, lambda _: 0, play=True).refused_packets == 50


def test_what_waits_for_a_busy_decoder_is_bounded(monkeypatch):
    monkeypatch.setattr(buffer, "MOST_HELD_BYTES", 100 * 500)
    assert after(150, 1, lambda at: at, play=False).refused_packets == 50


def test_frames_beyond_those_that_may_wait_are_refused():
    assert after(MOST_FRAMES + 50, 1, lambda at: at, play=False).refused_packets == 50


def test_slices_in_aggregates_count_towards_the_limit_of_a_frame():
    frames, crowd = buffer.JitterBuffer(), aggregate([FILLER[:2]] * 1024)
    for at in range(MOST_UNITS_A_FRAME // 1024 + 5):
        frames.add(MediaPacket(at, 0, False, crowd))
    assert frames.refused == 5


def test_frames_that_the_decoder_is_done_with_make_room(monkeypatch):
    monkeypatch.setattr(buffer, "MOST_HELD_BYTES", 3 * 500)
    frames = buffer.JitterBuffer()
    for at in range(7):
        frames.add(MediaPacket(at, at, True, FILLER))
        if at == 2:
            assert [frame.timestamp for frame in frames.take(2)] == [0, 1, 2]
            frames.release(still_open={2})
    assert ([frame.timestamp for frame in frames.take(6)], frames.refused) == ([3, 4], 2)


def test_a_datagram_beyond_the_largest_mtu_is_refused():
    receiver = Receiver(ReceiverSettings(), 1)
    datagrams = [write_rtp(Flow.MEDIA, 7, 1, 0, False, bytes(size - 16)) for size in (9001, 9000)]
    assert [receiver.receive(datagram, 0) for datagram in datagrams] == [False, True]

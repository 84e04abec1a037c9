"""The edges of repair and pacing, on the virtual clock."""

from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest

from mendcast.codec.picture import Picture, VideoFormat
from mendcast.common.rtp.packet import Flow
from mendcast.lab.clips import Clip
from mendcast.lab.clock import VirtualClock
from mendcast.netem.model import LinkSettings
from support.calls import flow_of, looping_clip, run_call, start_call

LINK = LinkSettings(delay=0.02, rate=400e3)


def test_feedback_meant_for_an_earlier_run_is_ignored():
    earlier, clock = run_call(looping_clip(30), replace(LINK, loss=0.2), seed=5), VirtualClock()
    record = start_call(clock, looping_clip(30), LINK)
    for time, report in earlier.feedback:
        clock.at(time, lambda report=report: record.call.sender.receive(report, clock.now))
    clock.run()
    sent = record.call.sender.statistics
    assert (sent.bad_datagrams, sent.resent_packets, sent.loss) == (len(earlier.feedback), 0, 0)


def test_a_frame_of_more_than_255_packets_is_mended_by_parity():
    random, format = np.random.default_rng(1), VideoFormat(320, 240, Fraction(2))
    noise = [Picture.from_i420(random.bytes(115_200), 320, 240) for _ in range(3)]

    def drop(datagram, _):
        return flow_of(datagram) is Flow.MEDIA and datagram[3] % 20 == 0

    options = {"qp": 20, "max_bitrate": None, "mtu": 256, "one_way_loss": 0.1, "joinable": False}
    record = run_call(Clip(noise, format), drop=drop, **options)
    assert record.call.sender.statistics.media_packets > 3 * 255
    assert record.matches() == [True] * 3


def test_parity_that_overtakes_its_frame_is_no_loss():
    clock, held = VirtualClock(), []

    def delay_media(datagram, now):
        if flow_of(datagram) is Flow.MEDIA:
            held.append(datagram)
            clock.at(now + 0.05, lambda: record.call._serve_receiver(datagram))
        return flow_of(datagram) is Flow.MEDIA

    record = start_call(
        clock, looping_clip(45), LINK, drop=delay_media, one_way_loss=0.1, latency=0.3
    )
    clock.run(until=record.call.is_over)
    assert all(record.matches())
    assert record.call.receiver.statistics.delivered_packets == len(held)


@pytest.mark.parametrize("fec", ["auto", "interleaved", "unequal"])
def test_no_datagram_in_either_direction_passes_the_mtu(fec):
    link = LinkSettings(loss=0.3, burst_packets=5, delay=0.03)
    record = run_call(looping_clip(45), link, mtu=256, fec=fec, slices="row", max_bitrate=1e6)
    assert max(len(datagram) for _, datagram in record.sent + record.feedback) <= 256


@pytest.mark.parametrize("one_way_loss", [None, 0.0])
def test_a_sender_that_was_held_up_leaves_no_standing_queue(one_way_loss):
    clock, link = VirtualClock(), replace(LINK, rate=300e3)
    record = start_call(clock, looping_clip(90), link, one_way_loss=one_way_loss, joinable=False)
    clock.at(1.5, lambda: setattr(clock, "now", 1.57))
    clock.run(until=record.call.is_over)
    before, after = (record.call.scorer.frames[at : at + 15] for at in (25, 60))
    assert np.mean([f.delay for f in after]) < np.mean([f.delay for f in before]) + 0.008


@pytest.mark.parametrize("fps", [Fraction(1, 5), 1, 2])
def test_frames_of_a_slow_stream_are_sized_to_cross_within_the_latency(fps):
    frames = run_call(looping_clip(6, fps=fps), LINK).call.scorer.frames
    assert all(frame.exact and frame.delay <= 0.15 for frame in frames[2:])

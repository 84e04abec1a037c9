"""Restarts, stalls, strangers and the edges of repair, on the virtual clock."""

from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest

from mendcast.client.receiver import Receiver
from mendcast.client.settings import ReceiverSettings
from mendcast.codec.picture import Picture, VideoFormat
from mendcast.common.rtp import Flow
from mendcast.lab.clips import Clip
from mendcast.lab.clock import VirtualClock
from mendcast.netem.model import LinkSettings
from mendcast.server.media_clock import MediaClock
from support.calls import flow_of, looping_clip, run_call, start_call

LINK = LinkSettings(delay=0.02, rate=400e3)


def test_a_restarted_receiver_has_an_exact_picture_within_half_a_second():
    clock = VirtualClock()
    record = start_call(clock, looping_clip(120), LINK)
    clock.at(2, lambda: setattr(record.call, "receiver", Receiver(ReceiverSettings(), 99)))
    clock.run(until=record.call.is_over)
    assert all(record.matches()[-45:])
    assert record.bitrate(3, 4) > 0.9 * 300e3


@pytest.mark.parametrize(("first_ends", "heard"), [(1.0, True), (4.0, False)])
def test_a_second_sender_takes_over_only_from_a_silent_one(first_ends, heard):
    clock = VirtualClock()
    first = start_call(clock, looping_clip(90), LINK, drop=lambda _, now: now > first_ends)
    seconds = []

    def start_second():
        seconds.append(start_call(clock, looping_clip(45, 96, 64, fps=25), LINK, seed=2))
        seconds[0].call.receiver = first.call.receiver
        seconds[0].call.scorer.add_shown = first.call.scorer.add_shown = lambda *_: None

    clock.at(1.0, start_second)
    clock.run(until=lambda: clock.now > 2.7)
    shown = [*first.shown, *seconds[0].shown]
    assert any(frame.exact and frame.format.width == 96 for frame in shown) == heard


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


@pytest.mark.parametrize("clock_rate", [1 - 200e-6, 1 + 200e-6])
def test_delay_does_not_creep_when_the_clocks_drift(clock_rate):
    def drop(datagram, _):  # every frame then waits for its deadline
        return flow_of(datagram) is Flow.MEDIA and datagram[1] & 0x80

    options = {"qp": 30, "fec": "off", "resend": False, "slices": "row", "refresh": "off"}
    clip = looping_clip(600, 32, 32, fps=Fraction(1, 2))  # twenty minutes: 240 ms of drift
    record = run_call(clip, drop=drop, receiver_clock_rate=clock_rate, **options)
    delays = [frame.delay for frame in record.call.scorer.frames[5:]]
    assert 0.14 < min(delays) < max(delays) <= 0.15


def test_timestamps_stay_on_the_grid_through_jitter_and_skip_a_stall():
    clock, times = MediaClock(Fraction(25), 0), [0, 0.055, 0.08, 0.19, 0.19, 0.2, 1.24, 1.28]
    assert [clock.stamp(time + 1e-6 * at)[0] // 3600 for at, time in enumerate(times)] == [
        *range(6),
        31,
        32,
    ]


@pytest.mark.parametrize("one_way_loss", [None, 0.0])
def test_a_sender_that_was_held_up_leaves_no_standing_queue(one_way_loss):
    clock, link = VirtualClock(), replace(LINK, rate=300e3)
    record = start_call(clock, looping_clip(90), link, one_way_loss=one_way_loss, joinable=False)
    clock.at(1.5, lambda: setattr(clock, "now", 1.57))
    clock.run(until=record.call.is_over)
    before, after = (record.call.scorer.frames[at : at + 15] for at in (25, 60))
    assert np.mean([f.delay for f in after]) < np.mean([f.delay for f in before]) + 0.008

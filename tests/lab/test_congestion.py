"""The default congestion control, in whole calls on the virtual clock."""

from dataclasses import replace
from functools import partial

import pytest

from mendcast.lab.clock import VirtualClock
from mendcast.lab.cubic import CubicFlow
from mendcast.netem.model import Lane, LinkSettings
from support.calls import looping_clip, run_call, start_call

LINK = LinkSettings(delay=0.02, rate=600e3)


def small_clip(seconds):
    return looping_clip(30 * seconds, 128, 96)


def test_random_loss_starves_plain_tfrc_but_not_the_default():
    link = LinkSettings(loss=0.1, delay=0.08, rate=600e3)
    calls = (
        run_call(small_clip(6), link, max_bitrate=600e3, congestion=c) for c in ("tfrc", "auto")
    )
    plain, default = (record.bitrate(3, 6) for record in calls)
    assert plain < 250e3
    assert default > 0.95 * 600e3


@pytest.mark.parametrize(("jitter", "share"), [(0.01, 0.8), (0.04, 0.55)])
def test_jitter_is_taken_neither_for_a_queue_nor_for_other_flows(jitter, share):
    link = LinkSettings(loss=0.05, delay=0.04, jitter=jitter, rate=1e6)
    assert run_call(looping_clip(300), link, max_bitrate=1e6).bitrate(5, 10) > share * 1e6


def test_with_no_cap_the_links_rate_is_found_within_two_seconds():
    record = run_call(small_clip(4), LINK, max_bitrate=None)
    assert record.bitrate(1.5, 2) == pytest.approx(600e3, rel=0.1)
    assert record.call.scorer.result(2).delay_seconds < 0.07


def test_a_drop_in_rate_is_followed_within_half_a_second_and_the_queue_drains():
    link = replace(LINK, rate=(600e3, 250e3), rate_period=2, queue=2)
    record = run_call(small_clip(6), link, max_bitrate=600e3)
    assert record.bitrate(2.3, 2.5) < 250e3
    assert all(frame.delay < 0.08 for frame in record.call.scorer.frames[95:120])
    assert record.bitrate(5.5, 6) > 0.85 * 600e3


@pytest.mark.parametrize("queue", [0.3, 2])
def test_the_rate_comes_back_from_a_trickle(queue):
    link = replace(LINK, rate=(600e3, 40e3, 40e3, 600e3, 600e3, 600e3), rate_period=2, queue=queue)
    record = run_call(looping_clip(330), link, max_bitrate=600e3)
    assert record.bitrate(4, 6) < 50e3
    assert record.bitrate(10, 11) > 0.8 * 600e3


def test_when_feedback_stops_the_rate_backs_off_and_then_recovers():
    record = run_call(small_clip(6), LINK, max_bitrate=600e3, drop_back=lambda _, now: 1 < now < 4)
    assert record.bitrate(3, 4) < 40e3
    assert record.bitrate(5.5, 6) > 0.85 * 600e3
    assert all(record.matches()[140:])


def test_after_an_outage_the_picture_is_clean_within_a_round_trip_and_half_a_second():
    def down(_, now):
        return 1 < now < 4

    record = run_call(small_clip(5), LINK, max_bitrate=600e3, drop=down, drop_back=down)
    assert all(record.matches()[round(30 * 4.54) :])
    sent_after = {datagram[4:8] for now, datagram in record.sent if now > 4.05}
    coded_before = (frame.job for frame in record.coded if frame.job.captured_at < 3.5)
    assert not sent_after & {(job.timestamp % 2**32).to_bytes(4) for job in coded_before}


def test_a_very_low_rate_lowers_the_frame_rate_and_keeps_moving():
    record = run_call(small_clip(5), replace(LINK, rate=20e3), max_bitrate=20e3, latency=0.5)
    assert 25 < len(record.coded) < 120
    assert sum(record.matches()) == len(record.coded)


def test_loss_that_falls_with_the_rate_is_congestion():
    bucket = {"bytes": 0.0, "at": 0.0}

    def policer(datagram, now):
        bucket["bytes"] = min(bucket["bytes"] + (now - bucket["at"]) * 400e3 / 8, 6000)
        bucket["at"], fits = now, bucket["bytes"] >= len(datagram) + 28
        bucket["bytes"] -= fits * (len(datagram) + 28)
        return not fits

    record = run_call(small_clip(10), max_bitrate=800e3, drop=policer)
    assert 280e3 < record.bitrate(4, 10) < 460e3  # though a probe finds the policer still there


@pytest.mark.parametrize("queue", [0.04, 0.3])
@pytest.mark.slow
def test_beside_tcp_it_takes_between_a_quarter_and_two_thirds(queue):
    link, clock = LinkSettings(delay=0.01, rate=1.5e6, queue=queue), VirtualClock()
    lane = Lane(link)
    record = start_call(clock, small_clip(15), link, lane, max_bitrate=1.5e6)
    CubicFlow(clock, lane, until=15)
    clock.run(until=record.call.is_over)
    assert 1 / 4 < record.bitrate(5, 15) / 1.5e6 < 2 / 3


@pytest.mark.parametrize(("flows", "frames_apart"), [(2, 0.1), (3, 0.9), (5, 0.1)])
@pytest.mark.slow
def test_our_own_flows_share_a_link_and_keep_its_queue_short(flows, frames_apart):
    """Frames that always leave just behind another flow's meet a longer queue than it does."""
    link, clock, records = replace(LINK, rate=flows * 250e3, queue=0.3), VirtualClock(), []
    lane, clip = Lane(link), looping_clip(450, 96, 80)

    def start(seed):
        records.append(start_call(clock, clip, link, lane, seed=seed, max_bitrate=3e6))

    for number in range(flows):
        clock.at(number * (21 + frames_apart) / 30, partial(start, number))
    clock.run(until=lambda: clock.now > 14)
    rates = [record.bitrate(9, 14) for record in records]
    assert max(rates) < 1.5 * min(rates)
    assert sum(rates) > 0.8 * link.rate
    assert records[0].call.scorer.result(9).delay_seconds < 0.1


def test_a_receiver_that_joins_a_one_way_link_is_clean_within_two_seconds():
    record = run_call(small_clip(4), LINK, one_way_loss=0.05, drop=lambda _, now: now < 1.15)
    clean_from = round(30 * (4 - 3.15))
    assert all(record.matches()[-clean_from:])
    assert [frame.frame.idr for frame in record.coded].count(True) == 1

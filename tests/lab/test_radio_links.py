"""Links that stall and change speed behind a modem's deep buffer, on the virtual clock."""

from dataclasses import replace

import pytest

from mendcast.lab.clock import VirtualClock
from mendcast.netem.model import Lane, LinkSettings
from mendcast.netem.rate_trace import RateTrace, Row
from support.calls import looping_clip, run_call, start_call


def modem(*rows):
    """Each row is a time and the bit rate from then on."""
    trace = RateTrace([Row(*row) for row in (*rows, (99, rows[-1][1]))])
    return LinkSettings(delay=0.025, trace=trace, queue_bytes=250_000)


def clip(seconds):
    return looping_clip(30 * seconds, 128, 96)


def on_time(record, start, end=99):
    frames = [frame for frame in record.call.scorer.frames if start <= frame.captured_at < end]
    return sum(frame.exact and frame.delay <= 0.15 for frame in frames) / len(frames)


def test_little_is_sent_into_a_stall_however_long_and_the_picture_is_fresh_soon_after():
    record = run_call(clip(10), modem((0, 600e3), (2, 0), (8, 600e3)), max_bitrate=3e6)
    assert record.bitrate(2, 8) * 6 < 0.35 * 600e3
    assert on_time(record, 8.5) == 1
    assert record.call.sender.statistics.restarts == 0


@pytest.mark.parametrize("cap", [200e3, 3e6, None])
def test_a_cap_far_above_a_weak_link_does_not_fill_its_modem(cap):
    record = run_call(clip(4), modem((0, 150e3)), max_bitrate=cap)
    assert on_time(record, 1) == 1
    assert record.bitrate(2, 4) == pytest.approx(150e3, rel=0.1)


def test_a_fast_link_is_filled_within_two_seconds():
    record = run_call(looping_clip(60, 352, 288), modem((0, 3e6)), max_bitrate=20e6)
    assert record.bitrate(1.5, 2) == pytest.approx(3e6, rel=0.1)


def test_a_tenfold_fall_is_over_within_a_second_and_a_half():
    record = run_call(clip(6), modem((0, 1e6), (2, 100e3)), max_bitrate=3e6)
    assert on_time(record, 3.5) > 0.9


def test_a_longer_route_is_not_taken_for_a_queue():
    clock, link = VirtualClock(), LinkSettings(delay=0.02, rate=600e3, queue=2)
    lane = Lane(link)
    record = start_call(clock, clip(6), link, lane, max_bitrate=3e6)
    clock.at(2, lambda: setattr(lane, "settings", replace(link, delay=0.06)))
    clock.run(until=record.call.is_over)
    assert record.bitrate(4.5, 6) > 0.85 * 600e3
    assert on_time(record, 3) == 1


def test_a_receiver_that_comes_late_does_not_inherit_a_full_modem():
    clock = VirtualClock()
    record = start_call(
        clock, clip(10), modem((0, 300e3)), max_bitrate=600e3, drop_back=lambda _, now: now < 3
    )
    clock.run(until=record.call.is_over)
    assert record.bitrate(2, 3) > 550e3  # as a third-party player would need
    assert on_time(record, 7) == 1


@pytest.mark.slow
def test_the_generated_radio_link_is_followed_better_than_by_a_fixed_rate_of_any_size():
    link = LinkSettings(delay=0.025, trace="radio", queue_bytes=250_000, trace_scale=0.2)

    def score(**options):
        return run_call(clip(12), link, **options).call.scorer.result(1)

    followed = score(max_bitrate=3e6)
    for rate in (100e3, 300e3):
        assert followed.psnr_on_time > score(max_bitrate=rate, congestion="off").psnr_on_time + 1

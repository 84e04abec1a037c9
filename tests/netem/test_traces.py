"""Replayed links against a modem that is stepped tick by tick."""

from collections import deque
from dataclasses import replace
from random import Random

import numpy as np
import pytest

from mendcast.netem.model import Lane, LinkSettings, radio_link
from mendcast.netem.radio import radio_trace
from mendcast.netem.rate_trace import RateTrace, Row
from mendcast.netem.trace import Trace

TICK = 0.001


def stepped_modem(packets, room, limit):
    """The tick in which each (tick, size) leaves, or None. `room(tick)` bytes may pass in each."""
    waiting, queue, left = deque(enumerate(packets)), deque(), [None] * len(packets)
    tick = 0
    while waiting or queue:
        while waiting and waiting[0][1][0] == tick:
            index, (_, size) = waiting.popleft()
            if not queue or sum(whole for _, whole, _ in queue) + size <= limit:
                queue.append([index, size, size])
        spare = room(tick)
        while queue and spare:
            taken = min(spare, queue[0][2])
            spare, queue[0][2] = spare - taken, queue[0][2] - taken
            if not queue[0][2]:
                left[queue.popleft()[0]] = tick
        tick += 1
    return left


def traffic(random):
    ticks = [0, *sorted(random.sample(range(1, 3000), 600))]
    return [(tick, 8 * random.randrange(10, 180)) for tick in ticks]


def carried(link, packets, early=0.0):
    lane = Lane(link)
    out = (lane.carry(bytes(size - 28), max(0, tick * TICK - early)) for tick, size in packets)
    return [arrivals[0][0] if arrivals else None for arrivals in out]


def assert_same_ticks(times, ticks):
    assert [time is None for time in times] == [tick is None for tick in ticks]
    assert 50 < ticks.count(None) < 550
    within = [time / TICK - tick for time, tick in zip(times, ticks, strict=True) if time]
    assert -1e-3 < min(within) <= max(within) < 1 + 1e-3


@pytest.mark.parametrize(("seed", "start", "scale"), [(1, 0, 1), (2, 730, 0.5), (3, 5100, 2)])
def test_rows_of_rates_behind_a_queue_in_bytes(seed, start, scale):
    random = Random(seed)
    # Bytes a tick. The odd fraction keeps departures off the ticks, where rounding would decide.
    room = [random.choice([0, 0, 20.0137, 64.0137, 250.0137]) for _ in range(20)]
    trace = RateTrace([Row(7 + n / 10, 8000 * count) for n, count in enumerate(room)])
    link = LinkSettings(trace=trace, queue_bytes=9000, trace_start=start * TICK, trace_scale=scale)
    packets = traffic(random)
    ticks = stepped_modem(packets, lambda tick: scale * room[(tick + start) // 100 % 20], 9000)
    assert_same_ticks(carried(link, packets), ticks)


@pytest.mark.parametrize(("start", "scale"), [(0, 1), (450, 0.5)])
def test_opportunities_behind_a_queue_in_bytes(start, scale):
    random = Random(4)
    times = [*sorted(random.choices(range(1, 600), k=70)), 1000]
    link = LinkSettings(
        trace=Trace(tuple(times)), queue_bytes=9000, trace_start=start * TICK, trace_scale=scale
    )
    packets = traffic(random)

    def room(tick):
        return 1500 * scale * times.count((tick + start - 1) % 1000 + 1) if tick + start else 0

    assert_same_ticks(carried(link, packets, TICK / 2), stepped_modem(packets, room, 9000))


def test_a_steady_rate_behind_a_queue_in_bytes():
    packets = traffic(Random(5))
    times = carried(LinkSettings(rate=8000 * 90.0137, queue_bytes=5000), packets)
    assert_same_ticks(times, stepped_modem(packets, lambda _: 90.0137, 5000))


def test_a_queue_in_time_drops_what_a_stall_would_hold_too_long():
    trace = RateTrace([Row(0, 0), Row(1, 8e6)])
    times = carried(LinkSettings(trace=trace), [(0, 1000), (899, 1000), (901, 1000), (2000, 1000)])
    assert times == [None, None, pytest.approx(1.001), None]


def test_batches_hold_packets_until_the_next_grant():
    link = LinkSettings(rate=8e6, batch=0.008, delay=0.1)
    times = carried(link, [(0, 1000), (6, 1000), (7, 1000), (8, 1000), (30, 1000)])
    assert times == pytest.approx([0.108, 0.108, 0.108, 0.116, 0.132])


def test_measured_delay_and_loss_replace_the_settings():
    trace = RateTrace([Row(0, 1e9, 0.01, 0.0), Row(4, 1e9), Row(8, 1e9, 0.09, 0.5)])
    link = LinkSettings(trace=trace, delay=0.05, loss=0.2)
    times = carried(link, [(tick, 100) for tick in range(12_000)])
    delays = (np.array(times, float) - TICK * np.arange(12_000)).reshape(3, -1)
    assert np.isnan(delays).mean(axis=1) == pytest.approx([0, 0.2, 0.5], abs=0.02)
    assert np.nanmean(delays, axis=1) == pytest.approx([0.01, 0.05, 0.09], abs=1e-5)


def test_the_lane_tells_its_recent_rate():
    trace = RateTrace([Row(0, 4e6), Row(1, 0), Row(2, 1e6)])
    lane = Lane(LinkSettings(trace=trace, trace_scale=0.5))
    lane.carry(b"", 50)
    assert [lane.rate_before(50 + at, 0.5) for at in (0, 1.25, 2, 3)] == [2e6, 1e6, 0, 5e5]
    lane.settings = LinkSettings(rate=(1e6, 2e6), rate_period=1)
    assert lane.rate_before(51.9, 0.5) == 2e6
    lane.settings = LinkSettings()
    assert lane.rate_before(52, 0.5) is None


@pytest.mark.parametrize("seed", [1, 2, 3])
def test_every_half_minute_of_the_radio_link_swings_tenfold_and_stalls(seed):
    for rates in np.array([row.rate for row in radio_trace(seed).rows]).reshape(20, -1):
        seconds = np.lib.stride_tricks.sliding_window_view(rates, 20)
        assert (seconds.max(axis=1) > 10 * seconds.min(axis=1)).any()
        assert 0 < np.mean(rates == 0) < 0.2
        assert 0.5e6 < rates.mean() < 4e6


def test_the_radio_link_follows_its_seed_and_holds_seconds_of_data():
    packets = [(tick, 1200) for tick in range(0, 30_000, 4)]
    times = carried(radio_link(1), packets)
    radio_trace.cache_clear()
    assert times == carried(radio_link(1), packets) != carried(radio_link(2), packets)
    assert np.nanmax(np.array(times, float) - TICK * np.arange(0, 30_000, 4)) > 2


def test_other_changes_leave_the_queue_as_it_is():
    lane = Lane(radio_link())
    last = [lane.carry(bytes(1000), 0) for _ in range(300)][-1]
    lane.settings = replace(lane.settings, delay=0.1)
    assert last == lane.carry(bytes(1000), 0) == []

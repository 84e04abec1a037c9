"""Each model's statistics against its theory."""

import math
from dataclasses import replace
from itertools import groupby

import numpy as np
import pytest

from mendcast.common.errors import BadSetting
from mendcast.netem.model import REORDER_HOLD, Lane, LinkSettings
from mendcast.netem.trace import Trace, load_trace

KILOBYTE = bytes(1000 - 28)  # on the wire


def offer(settings, count, gap, data=KILOBYTE):
    lane = Lane(settings)
    return [lane.carry(data, 100 + index * gap) for index in range(count)]


def arrivals(settings, count, gap, data=KILOBYTE):
    """Seconds since the first packet was sent; NaN for a lost one."""
    return np.array(
        [out[0][0] - 100 if out else np.nan for out in offer(settings, count, gap, data)]
    )


def bursts(lost):
    return np.array([len(list(run)) for is_lost, run in groupby(lost) if is_lost])


def test_independent_loss():
    lost = np.isnan(arrivals(LinkSettings(loss=0.2), 40_000, 0.001))
    assert lost.mean() == pytest.approx(0.2, abs=0.008)
    assert bursts(lost).mean() == pytest.approx(1 / 0.8, rel=0.03)


def test_bursts_by_count_are_geometric():
    lost = np.isnan(arrivals(LinkSettings(loss=0.2, burst_packets=3), 60_000, 0.001))
    assert lost.mean() == pytest.approx(0.2, abs=0.012)
    assert bursts(lost).mean() == pytest.approx(3, rel=0.05)
    assert (bursts(lost) == 1).mean() == pytest.approx(1 / 3, abs=0.025)


@pytest.mark.parametrize("gap", [0.005, 0.025])
def test_bursts_by_time_decay_exponentially(gap):
    lost = np.isnan(arrivals(LinkSettings(loss=0.2, burst_seconds=0.025), 60_000, gap))
    assert lost.mean() == pytest.approx(0.2, abs=0.015)
    assert lost[1:][lost[:-1]].mean() == pytest.approx(0.2 + 0.8 * math.exp(-gap / 0.02), abs=0.02)


def test_fades_do_not_depend_on_the_traffic():
    link = LinkSettings(loss=0.2, burst_seconds=0.025)
    dense, sparse = arrivals(link, 4000, 1 / 512), arrivals(link, 1000, 1 / 128)
    assert np.array_equal(np.isnan(dense[::4]), np.isnan(sparse))


def test_the_seed_alone_decides_the_losses():
    def pattern(**changes):
        return np.isnan(arrivals(LinkSettings(loss=0.3, **changes), 200, 0.01)).tolist()

    assert pattern() == pattern(jitter=0.01, duplicate=0.5, ber=1e-4) != pattern(seed=2)


def test_jitter_is_uniform_and_keeps_order():
    link = LinkSettings(delay=0.04, jitter=0.01)
    delays = arrivals(link, 5000, 1.0) - np.arange(5000)
    assert (delays.mean(), delays.std()) == pytest.approx((0.04, 0.01 / math.sqrt(3)), rel=0.03)
    assert (np.diff(arrivals(link, 5000, 0.001)) >= 0).all()


def test_reordering_and_duplication():
    times = arrivals(LinkSettings(reorder=0.1), 10_000, REORDER_HOLD / 1.5)
    assert (np.diff(times) < 0).mean() == pytest.approx(0.1 * 0.9, abs=0.01)
    copies = [len(out) for out in offer(LinkSettings(duplicate=0.1), 10_000, 0.001)]
    assert np.mean(copies) == pytest.approx(1.1, abs=0.01)


def test_bit_errors_are_binomial():
    out = offer(LinkSettings(ber=1e-3), 4000, 0.001, bytes(125))
    flips = np.array([int.from_bytes(packet[0][1]).bit_count() for packet in out])
    assert (flips.mean(), (flips == 0).mean()) == pytest.approx((1, 0.999**1000), rel=0.06)


def test_an_overloaded_link_passes_its_rate_with_a_bounded_wait():
    times = arrivals(LinkSettings(rate=1e6, queue=0.05), 5000, 0.004)
    assert np.nanmin(np.diff(times[~np.isnan(times)])) == pytest.approx(0.008)
    assert np.isnan(times).mean() == pytest.approx(0.5, abs=0.01)
    assert np.nanmax(times - np.arange(5000) * 0.004) == pytest.approx(0.05 + 0.008, abs=0.004)


def test_rates_take_turns():
    times = arrivals(LinkSettings(rate=(2e6, 4e5), rate_period=2), 6000, 0.001)
    assert np.histogram(times, [0, 2, 4, 6])[0] == pytest.approx([500, 100, 500], abs=1)


def test_settings_change_while_running():
    lane = Lane(LinkSettings(rate=8000, queue=10))
    assert lane.carry(KILOBYTE, 0) == [(1, KILOBYTE)]
    lane.settings = replace(lane.settings, rate=16000)
    assert lane.carry(KILOBYTE, 0) == [(1.5, KILOBYTE)]
    lane.settings = replace(lane.settings, loss=1, burst_packets=3)
    assert lane.carry(KILOBYTE, 0) == []
    assert (lane.counters.offered, lane.counters.lost, lane.counters.delivered) == (3, 1, 2)


def test_a_trace_shares_opportunities_and_repeats():
    link = LinkSettings(trace=Trace((10, 10, 50)), queue=0.055)
    expected = [0.01, 0.01, 0.01, 0.05, 0.06, np.nan]
    assert arrivals(link, 6, 0) == pytest.approx(expected, nan_ok=True)
    assert arrivals(link, 3, 0.025) == pytest.approx([0.01, 0.05, 0.06])


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_trace_from_windows(tmp_path, encoding):
    (tmp_path / "t").write_bytes("0\r\n\r\n7 \r\n7\r\n\r\n".encode(encoding))
    assert load_trace(tmp_path / "t") == Trace((0, 7, 7))


@pytest.mark.parametrize(
    ("text", "cause"), [("", "no time"), ("0", "no time"), ("5\n4", "line 2"), ("1\n\nx", "line 3")]
)
def test_bad_trace(tmp_path, text, cause):
    (tmp_path / "t").write_text(text)
    with pytest.raises(BadSetting, match=cause):
        load_trace(tmp_path / "t")


@pytest.mark.parametrize(
    "wrong",
    [{"loss": 2}, {"loss": 0.9, "burst_packets": 2}, {"rate": 1e6, "trace": Trace((1,))}],
)
def test_impossible_settings(wrong):
    with pytest.raises(BadSetting):
        LinkSettings(**wrong)

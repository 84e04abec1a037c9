"""Expected values are worked out by hand from the formulas of RFC 5348."""

import pytest

from mendcast.common.rtp.packet import Flow
from mendcast.server.path.congestion.base import RateLimits
from mendcast.server.path.congestion.equation import loss_events_for, tcp_rate
from mendcast.server.path.congestion.loss_history import LossHistory
from mendcast.server.path.congestion.paper import HOLD_SECONDS, PaperTfrc
from mendcast.server.path.congestion.tfrc import Tfrc
from mendcast.server.path.history import SentPacket

LIMITS = RateLimits(start=200_000, highest=1e9, packet_size=1200)


class SteadyPath:
    round_trip = 0.1
    packet_size = 1200
    frame_interval = 0.01
    received = 1e9

    def received_rate(self, seconds):
        return self.received


def packets(count, now, lost=(), data_limited=False):
    return [
        SentPacket(
            at, Flow.MEDIA, at, at, 1200, now, None, data_limited, 0, None if at in lost else now
        )
        for at in range(count)
    ]


@pytest.mark.parametrize(
    ("segment", "round_trip", "loss", "expected"),
    [
        (1200, 0.16, 0.1, 13275.8),  # 1200 / (0.16 * (0.258199 + 0.306740)), or 106 kbit/s
        (1460, 0.1, 0.01, 164005),  # 1460 / (0.1 * (0.081650 + 0.007372))
        (1000, 1.0, 1.0, 4.10988),  # 1000 / (0.816497 + 242.4995)
    ],
)
def test_the_equation_and_its_inverse(segment, round_trip, loss, expected):
    assert tcp_rate(segment, round_trip, loss) == pytest.approx(expected, rel=1e-4)
    assert loss_events_for(expected, segment, round_trip) == pytest.approx(loss, rel=1e-3)


def history_of(intervals, still_open):
    """`intervals` are the closed ones, oldest first."""
    history = LossHistory()
    history.add_loss(0.0, 0.1, lambda: intervals[0])
    for second, interval in enumerate(intervals[1:], 1):
        history.add_arrival(interval - 1)
        history.add_loss(second, 0.1, lambda: 0)
    history.add_arrival(still_open - 1)
    return history


def test_the_newest_eight_intervals_are_weighted():
    # 10 + 20 + 30 + 40 + 0.8 * 50 + 0.6 * 60 + 0.4 * 70 + 0.2 * 80 = 220, over weights of 6
    history = history_of([9999, 80, 70, 60, 50, 40, 30, 20, 10], still_open=5)
    assert history.event_rate == pytest.approx(6 / 220)


def test_the_open_interval_counts_only_when_it_raises_the_mean():
    # 500 + 10 + 20 + 30 + 0.8 * 40 + 0.6 * 50 + 0.4 * 60 + 0.2 * 70 = 660
    history = history_of([80, 70, 60, 50, 40, 30, 20, 10], still_open=500)
    assert history.event_rate == pytest.approx(6 / 660)


def test_losses_within_a_round_trip_of_the_first_are_one_event():
    history = LossHistory()
    assert history.event_rate == 0
    events = [history.add_loss(time, 0.1, lambda: 100) for time in (1.0, 1.05, 1.1, 1.11, 1.2)]
    assert events == [True, False, False, True, False]
    assert history.event_rate == pytest.approx(2 / 103)


def test_slow_start_doubles_each_round_trip_up_to_twice_the_receive_rate():
    tfrc, path, rates = Tfrc(LIMITS), SteadyPath(), []
    assert tfrc.rate == 1200
    path.received = 150_000
    for step in range(6):
        tfrc.on_feedback(packets(5, step), path, step * 0.101)
        rates.append(tfrc.rate)
    assert rates == pytest.approx([43_800, 87_600, 175_200, 300_000, 300_000, 300_000])


def test_the_first_loss_sets_the_rate_to_the_most_that_was_received():
    tfrc, path = Tfrc(LIMITS), SteadyPath()
    path.received = 150_000
    tfrc.on_feedback(packets(5, 0), path, 0)
    path.received = 100_000
    tfrc.on_feedback(packets(5, 1, lost=[2]), path, 1)
    assert tfrc.rate == pytest.approx(150_000, rel=1e-3)


def test_a_sender_with_little_to_send_keeps_its_rate():
    tfrc, path = Tfrc(LIMITS), SteadyPath()
    path.received = 150_000
    for step in range(6):
        tfrc.on_feedback(packets(5, step), path, step * 0.101)
    path.received = 2000
    for step in range(6, 20):
        tfrc.on_feedback(packets(1, step, data_limited=True), path, step * 0.101)
    assert tfrc.rate == pytest.approx(300_000)


def test_one_idle_report_within_a_busy_round_trip_is_not_data_limited():
    tfrc, path = Tfrc(LIMITS), SteadyPath()
    path.received = 150_000
    for step in range(6):
        tfrc.on_feedback(packets(5, step * 0.101), path, step * 0.101)
    path.received = 50_000
    for step in range(40):  # by turns, so the old receive rate must be forgotten (section 8.2.1)
        now = 0.6 + step * 0.03
        tfrc.on_feedback(packets(1, now, data_limited=bool(step % 2)), path, now)
    assert tfrc.rate == pytest.approx(100_000)


def test_silence_halves_the_rate_every_four_round_trips():
    tfrc, path, rates = Tfrc(LIMITS), SteadyPath(), []
    tfrc.on_feedback(packets(5, 0), path, 0)
    for now in (0.39, 0.41, 0.8, 0.82):
        tfrc.on_silence(0.0, path, now)
        rates.append(tfrc.rate)
    assert rates == pytest.approx([43_800, 21_900, 21_900, 10_950])


def test_the_paper_adds_a_step_each_round_trip_then_holds_its_minimum_for_a_while():
    tfrc, path, rates = PaperTfrc(LIMITS), SteadyPath(), []
    path.received = 40_000
    for step in range(4):
        tfrc.on_feedback(packets(5, step), path, step * 0.101)
        rates.append(tfrc.rate)
    assert rates == pytest.approx([43_800, 55_800, 67_800, 79_800])
    tfrc.on_feedback(packets(5, 1, lost=[0]), path, 1)
    assert tfrc.rate == 50_000
    tfrc.on_feedback(packets(5, 2, lost=[0]), path, 1.1 + HOLD_SECONDS)
    assert tfrc.rate < 40_000
    low, path.received = tfrc.rate, 1e9
    tfrc.on_feedback(packets(5000, 3), path, 1.2 + HOLD_SECONDS)
    assert tfrc.rate == pytest.approx(1.1 * low)

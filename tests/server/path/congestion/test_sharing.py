"""Whose queue it is."""

from types import SimpleNamespace

import pytest

from mendcast.common.recent_minimum import RecentMinimum
from mendcast.server.path.congestion.other_flows import GreedyFlows
from mendcast.server.path.congestion.sharing import Sharing

SPEED = 100e3


@pytest.mark.parametrize(
    ("trains", "received", "is_shared"),
    [(1.0, 0.7, True), (0.7, 0.5, False), (0.7, 0.2, True), (1.0, 0.95, False)],
    ids=["another flow", "a slower link", "many flows", "our own queue"],
)
def test_only_the_queues_of_other_flows_hold_the_rate_down(trains, received, is_shared):
    speed = SimpleNamespace()
    delay = SimpleNamespace(standing_queue=0.02, since_stall=9, least_round_trip=0.05)
    delay.round_trip, delay.least_transit, delay.floor_rise = 0.07, 0.02, 0
    delay.received_rate = lambda _: received * SPEED
    sharing = Sharing(speed, delay)
    for report in range(200):
        is_queued = report % 50 in range(40, 45)
        speed.in_trains, delay.queue_age = (trains * SPEED, 0.2) if is_queued else (SPEED, 0.0)
        sharing.on_feedback([], report * 0.02)
    assert (sharing.our_part(SPEED) < SPEED) == sharing.is_shared == is_shared


def contested_seconds(queue_at, signs):
    """The least delay is that of the last 20 s, as the delay meter has it."""
    flows, least, seconds = GreedyFlows(), RecentMinimum(20), set()
    for step in range(60 * 20):
        now = step / 20
        delay = queue_at(now) - least.add(queue_at(now), now)
        if now in signs:
            flows.note_lasting_queue(now)
        flows.take([SimpleNamespace(delay=delay, lost=False, sent_at=now)], least.value, now)
        seconds |= {int(now)} if flows.share else set()
    return seconds


def cubic(now):
    return 0.3 + 0.09 * (now % 8 / 4 - 1) ** 3 if now > 1 else 0.0


def test_tcp_is_remembered_through_slow_cycles_and_after_the_empty_path_is_forgotten():
    assert contested_seconds(cubic, {2, 3, *range(4, 60, 8)}) == {*range(4, 60)}


def test_it_is_forgotten_soon_after_the_queue_runs_dry():
    assert max(contested_seconds(lambda now: cubic(now) * (now < 15), {2, 3, 4, 12})) in (16, 17)


def test_loss_that_tcp_would_not_keep_up_ends_the_contest():
    flows, shares = GreedyFlows(), {}
    for step in range(1600):
        now = step / 200
        is_full = now > 1
        lost = is_full and step % (3 if now > 5 else 12) == 0
        flows.take([SimpleNamespace(delay=0.3 * is_full, lost=lost, sent_at=now)], 0, now)
        shares[now] = flows.share
    assert shares[5]
    assert not shares[7.5]
    assert flows.is_overloaded


@pytest.mark.parametrize(("received", "is_contested"), [(0.2, False), (0.05, True)])
def test_a_flow_that_starves_behind_a_queue_stops_backing_off(received, is_contested):
    delay = SimpleNamespace(standing_queue=0.05, since_stall=9, least_round_trip=5, round_trip=0.1)
    delay.least_transit, delay.floor_rise, delay.raise_floor = 0, 0, lambda: None
    delay.received_rate = lambda _: received * SPEED
    sharing = Sharing(SimpleNamespace(in_trains=SPEED), delay)
    for report in range(250):
        now, delay.queue_age = report * 0.02, 0.2 * (report % 20 > 10)
        sharing.on_feedback([SimpleNamespace(delay=0.05, lost=False, sent_at=now)], now)
    assert sharing.is_shared
    assert sharing.is_contested == is_contested

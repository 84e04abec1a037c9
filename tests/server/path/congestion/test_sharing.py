"""Whose queue it is."""

from types import SimpleNamespace

import pytest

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
    delay.round_trip = 0.07
    delay.received_rate = lambda _: received * SPEED
    sharing = Sharing(speed, delay)
    for report in range(200):
        is_queued = report % 50 in range(40, 45)
        speed.in_trains, delay.queue_age = (trains * SPEED, 0.2) if is_queued else (SPEED, 0.0)
        sharing.on_feedback([], report * 0.02)
    assert (sharing.our_part(SPEED) < SPEED) == sharing.is_shared == is_shared

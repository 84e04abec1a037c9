"""Loss is put down to a queue only if it comes with one."""

from random import Random
from types import SimpleNamespace

import pytest

from mendcast.server.path.congestion.queue_loss import QueueLoss


def explained_share(chance_at):
    """Frames of four packets, each of which waits behind those before it."""
    random, queue_loss, explained = Random(1), QueueLoss(), []
    for number in range(4000):
        place = number % 4
        lost = random.random() < chance_at(place)
        neighbours = ((place + step) % 4 for step in (-1, 1))
        delay = 0.008 * (max(neighbours) if lost else place)
        packet = SimpleNamespace(delay=delay, lost=lost, sent_at=number / 120)
        is_explained = queue_loss.explains(packet)
        explained += [is_explained] * lost
    return sum(explained) / len(explained)


@pytest.mark.parametrize("loss", [0.03, 0.1, 0.2])
def test_random_loss_in_our_own_trains_is_no_overflow(loss):
    assert explained_share(lambda _: loss) < 0.02


def test_loss_where_the_queue_is_longest_is_one():
    assert explained_share(lambda place: 0.3 * (place == 2)) > 0.95

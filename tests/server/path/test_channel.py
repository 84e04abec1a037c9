from itertools import pairwise, product
from math import comb

import pytest

from mendcast.server.allocation.plan import Conditions, best_plan
from mendcast.server.fec import residual
from mendcast.server.path.channel import Channel


def chance_of(pattern, loss, burst):
    leave, chance = 1 / burst, loss if pattern[0] else 1 - loss
    for before, lost in pairwise(pattern):
        to_lost = 1 - leave if before else leave * loss / (1 - loss)
        chance *= to_lost if lost else 1 - to_lost
    return chance


@pytest.mark.parametrize(("loss", "burst"), [(0.05, 3.0), (0.2, 1.5), (0.3, 8.0)])
@pytest.mark.parametrize("packets", [1, 8, 9])
def test_the_tail_is_that_of_every_pattern_counted(loss, burst, packets):
    patterns = [(sum(p), chance_of(p, loss, burst)) for p in product((0, 1), repeat=packets)]
    expected = [sum(c for lost, c in patterns if lost > most) for most in range(packets + 1)]
    assert Channel(loss, burst).more_lost_than(packets) == pytest.approx(expected, abs=1e-7)


def test_residual_loss_follows_the_two_formulas():
    terms = {i: comb(12, i) * 0.1**i * 0.9 ** (12 - i) for i in range(4, 13)}
    across = sum(i / 12 * term for i, term in terms.items())
    assert residual.across_packets(Channel(0.1), 12, 9) == pytest.approx(across)
    assert residual.interleaved(Channel(0.1), 12, 9) == pytest.approx(sum(terms.values()))


def plan_for(loss, burst=1.0, round_trip=0.16):
    time_left = 0.14 - round_trip / 2
    conditions = Conditions(Channel(loss, burst), 4166, 1 / 30, time_left, round_trip, 44, 1218)
    return best_plan(conditions, sliding=True)


def test_a_clean_link_pays_nothing():
    assert (plan_for(0).packets, plan_for(0).parity) == (4, 0)


def test_parity_grows_with_loss_and_with_bursts():
    plans = [plan_for(0.02), plan_for(0.1), plan_for(0.2), plan_for(0.2, burst=3)]
    shares = [plan.parity / plan.packets for plan in plans]
    assert shares == sorted(set(shares))
    assert shares[1] > 0.1


def test_resending_replaces_parity_when_there_is_time_for_it():
    assert plan_for(0.05, round_trip=0.01).parity == 0 < plan_for(0.05).parity

from itertools import product
from types import SimpleNamespace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from mendcast.server.bond.offer import Offer
from mendcast.server.bond.scheduler import place

SIZE = 1000


def offer(speed, delay, wait=0.0, share=1e9):
    path = SimpleNamespace(speed=SimpleNamespace(expected=speed), one_way_delay=delay, window=True)
    return Offer(path, share, share, wait=wait)


def last_arrival(offers, counts):
    used = ((each, count) for each, count in zip(offers, counts, strict=True) if count)
    return max(o.wait + o.path.one_way_delay + n * SIZE / o.path.speed.expected for o, n in used)


def counts_of(packets, offers):
    places = place([SIZE] * packets, offers)
    return [sum(at is each.path for at in places) for each in offers]


@given(
    st.integers(1, 7),
    st.lists(
        st.builds(offer, st.floats(1e4, 1e6), st.floats(0, 0.1), st.floats(0, 0.05)),
        min_size=2,
        max_size=3,
    ),
)
def test_no_other_split_brings_the_frame_sooner(packets, offers):
    splits = (each for each in product(range(8), repeat=len(offers)) if sum(each) == packets)
    best = min(last_arrival(offers, split) for split in splits)
    assert last_arrival(offers, counts_of(packets, offers)) == pytest.approx(best)


def test_a_near_path_gets_no_more_than_its_share():
    offers = [offer(1e5, 0.01, share=3000), offer(1e5, 0.09, share=3000)]
    assert counts_of(6, offers) == [3, 3]
    assert counts_of(12, offers) == [6, 6]

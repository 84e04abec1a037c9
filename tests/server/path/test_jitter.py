from random import Random

import pytest

from mendcast.server.path.jitter import Jitter


def measured(delay_of):
    jitter = Jitter(1 / 30)
    for frame in range(90):
        jitter.add(delay_of(frame), frame / 30)
    return jitter.seconds


@pytest.mark.parametrize("spread", [0.01, 0.04])
def test_even_jitter_is_measured_at_about_its_width(spread):
    random = Random(1)
    found = measured(lambda _: random.uniform(0, 2 * spread))
    assert found == pytest.approx(2 * spread, rel=0.3)


def test_a_queue_that_fills_and_drains_is_no_jitter():
    assert measured(lambda frame: 0.01 * abs(frame % 20 - 10)) == pytest.approx(0)

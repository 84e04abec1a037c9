from itertools import accumulate

import pytest

from mendcast.server.allocation.frame_interval import FrameInterval


@pytest.mark.parametrize(
    ("gaps", "expected"),
    [
        ([1 / 21] * 20, 1 / 21),
        ([1 / 60] * 20, 1 / 60),
        ([1 / 30] * 10 + [5] + [1 / 30] * 3, 1 / 30),
        ([0.0330, 0.0337] * 10, 1 / 30),
    ],
    ids=["slow", "fast", "paused", "uneven"],
)
def test_the_real_interval_is_found(gaps, expected):
    interval = FrameInterval(1 / 30)
    assert [*map(interval.add, accumulate(gaps))][-1] == pytest.approx(expected)

from fractions import Fraction
from itertools import accumulate
from random import Random

import numpy as np
import pytest

from mendcast.server.rtp.media_clock import MediaClock


def stamped(captures, fps=30):
    clock = MediaClock(Fraction(fps), 0)
    timestamps, times = np.array([clock.stamp(at) for at in captures]).T
    assert clock.timestamp_at(times[-1] + 1) == pytest.approx(timestamps[-1] + 90_000, abs=1)
    return timestamps, times


def jittered(rate, jitter, count=900):
    random = Random(1)
    return np.array([100 + n / rate + random.uniform(0, jitter) for n in range(count)])


@pytest.mark.parametrize(("rate", "jitter"), [(30, 0), (30, 0.012), (29.97, 0.005), (30.03, 0.005)])
def test_a_steady_source_is_stamped_exactly_evenly(rate, jitter):
    timestamps, _ = stamped(jittered(rate, jitter))
    assert set(np.diff(timestamps)) == {3000}


@pytest.mark.parametrize("rate", [2, 15, 21, 28, 29.5, 31, 45, 60])
def test_a_source_of_another_rate_is_followed(rate):
    captures = jittered(rate, 0.003)
    timestamps, times = stamped(captures)
    assert (timestamps[-1] - timestamps[0]) / 90_000 == pytest.approx(899 / rate, rel=0.003)
    assert 0 <= (captures - times).min() <= (captures - times)[40:].max() < 0.013
    assert np.percentile(abs(np.diff(timestamps) / 90_000 - 1 / rate), 99) < 0.004


def test_uneven_and_paused_frames_are_stamped_when_they_were_captured():
    random = Random(2)
    gaps = (random.choice([0, 0.01, 0.033, 0.033, 0.05, 0.12, 3]) for _ in range(500))
    captures = np.array([*accumulate(gaps)])
    timestamps, times = stamped(captures)
    assert np.diff(timestamps).min() > 0
    assert abs(captures - times).max() <= 0.0201
    assert abs(timestamps / 90_000 - (captures - captures[0])).max() < 0.06


def test_dropped_frames_leave_their_places_empty():
    clock = MediaClock(Fraction(25), 7)
    stamps = [clock.stamp(at, dropped)[0] for at, dropped in [(0, 0), (0.125, 2), (0.16, 0)]]
    assert stamps == [7, 7 + 3 * 3600, 7 + 4 * 3600]

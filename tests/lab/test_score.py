"""The age of the picture, on screens whose answer is known."""

from fractions import Fraction

import numpy as np
import pytest

from mendcast.client.video.shown import ShownFrame
from mendcast.codec.picture import Picture, VideoFormat
from mendcast.lab.score import Scorer

FORMAT = VideoFormat(32, 32, Fraction(10))
GREY = np.full((16, 16), 128, np.uint8)
NOISE = np.random.default_rng(1).integers(0, 256, (101, 32, 32), np.uint8)


def score(content, lumas=NOISE):
    """Frame n is shown after 50 ms, with the picture of frame `content(n)`, or not at all."""
    scorer, pictures = Scorer(FORMAT, 0.1), [Picture(luma, GREY, GREY) for luma in lumas]
    for n, picture in enumerate(pictures):
        scorer.add_source(9000 * n, n / 10, picture)
        if (shown := content(n)) is not None:
            mask = np.full((2, 2), shown != n)
            frame = ShownFrame(pictures[shown], FORMAT, 9000 * n, mask, ~mask, shown == n)
            scorer.add_shown(frame, n / 10 + 0.05)
    result = scorer.result()
    return pytest.approx((result.stale, result.age_p99_seconds), abs=0.003)


def test_a_prompt_picture_is_never_stale_even_if_nothing_moves():
    assert score(lambda n: n) == (0, 0.149)
    assert score(lambda n: n, [NOISE[0]] * 101) == (0, 0.149)


@pytest.mark.parametrize("filler", [None, 40])
def test_an_outage_counts_whether_or_not_the_last_picture_is_repeated(filler):
    # Captured at 4 s, stale from 4.25 s, and replaced at 6.05 s.
    assert score(lambda n: filler if 40 < n < 60 else n) == (1.8 / 10, 2.05 - 0.1)


def test_late_pictures_under_new_timestamps_are_as_old_as_they_look():
    assert score(lambda n: max(n - 5, 0)) == (0.98, 0.649)

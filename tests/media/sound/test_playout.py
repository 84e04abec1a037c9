"""The speaker's buffer, with a sound card that is only counted."""

from random import Random

import numpy as np
import pytest

from mendcast.media.sound.playout import Playout
from support.sounds import quiet_share, tone

BLOCK = tone(0.02, 500)


def play(seconds, arrival_of):
    """Returns what was heard, and how much was held at each step."""
    playout, index, heard, held = Playout(most_delay=0.4), 0, [], []
    for step in range(50 * seconds):
        while arrival_of(index * 0.02) <= step * 0.02:
            playout.add(BLOCK, 100 + index * 0.02)
            index += 1
        held.append(playout.seconds_held)
        heard.append(playout.take(960))
    return np.concatenate(heard), held


@pytest.mark.parametrize("rate", [0.998, 1.002])
def test_a_card_with_another_clock_neither_runs_dry_nor_falls_behind(rate):
    heard, held = play(45, lambda time: time * rate)
    assert quiet_share(heard[4800:]) == 0
    assert max(held) < 0.15


def test_the_delay_grows_to_the_jitter():
    heard, held = play(8, lambda time: time + 0.1 * Random(time).random() ** 4)
    assert quiet_share(heard[3 * 48000 :]) == 0
    assert max(held) < 0.2


def test_the_backlog_of_an_outage_leaves_no_delay_behind():
    heard, held = play(5, lambda time: 3.0 if 1 < time < 3 else time)
    assert quiet_share(heard[round(3.1 * 48000) :]) == 0
    assert max(held[160:]) < 0.08

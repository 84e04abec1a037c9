"""A writer, a pipe, the capture thread and an encoder, on a virtual clock."""

import math
from fractions import Fraction
from itertools import accumulate
from random import Random

import numpy as np
import pytest

from mendcast.codec.picture import VideoFormat
from mendcast.media.capture_queue import CaptureQueue
from mendcast.media.sources.base import Pace

FPS, READING = 30, 0.0005
FORMAT = VideoFormat(640, 360, Fraction(FPS))


def play(written, pace=Pace.COUNTED, times=None, start=0.0, encoding=0.01, suspended=(0, 0)):
    """For each frame that is taken, by its number: when that was, and its capture time."""
    queue, taken = CaptureQueue(FORMAT, pace), {}
    now, number, read_at, free_at = 0.0, 0, 0.0, start
    while number < len(written) or queue:
        more = number < len(written) and queue.has_room
        arrival = max(written[number], read_at + READING) if more else math.inf
        now = max(now, min(arrival, max(free_at, queue.next_deadline)))
        now = suspended[1] if suspended[0] <= now < suspended[1] else now
        if arrival <= now:
            queue.put(number, times[number] if times else number / FPS, now)
            number, read_at = number + 1, now
        elif captured := queue.take(now):
            assert captured.dropped == captured.picture - max(taken, default=-1) - 1
            taken[captured.picture], free_at = (now, captured.at), now + encoding
    return taken


def at_rate(rate, seconds=8, start=0.0):
    return [start + number / rate for number in range(round(rate * seconds))]


def drawn(gap, count=240):
    random = Random(1)
    return [*accumulate(gap(random) for _ in range(count))]


def longest_wait(written, taken, since):
    """Of the frames written from then on; endless if one was dropped."""
    waits = (taken.get(n, [math.inf])[0] - at for n, at in enumerate(written) if at >= since)
    return max(waits)


LIVE = {
    **{f"{rate} fps": at_rate(rate) for rate in (5, 15, 21, 29, 30, 31, 34, 36, 45, 60)},
    "jitter": [at + Random(n).uniform(0, 0.015) for n, at in enumerate(at_rate(30))],
    "pauses": at_rate(30, 2) + at_rate(30, 2, 2.2) + at_rate(30, 2, 9),
    "dusk and dawn": at_rate(30, 2) + at_rate(10, 2, 2) + at_rate(30, 2, 4) + at_rate(50, 2, 6),
}


@pytest.mark.parametrize("name", LIVE)
def test_a_live_frame_does_not_wait_whatever_the_header_says(name):
    taken = play(LIVE[name])
    assert longest_wait(LIVE[name], taken, since=1) < (0.07 if name == "dusk and dawn" else 0.001)
    assert all(now - at < 0.001 for now, at in taken.values() if now > 1)


@pytest.mark.parametrize("rate", [40, 50, 60])
def test_a_fast_source_with_jitter_is_still_found_to_be_live(rate):
    written = [at + Random(n).uniform(0, 0.01) for n, at in enumerate(at_rate(rate))]
    assert longest_wait(written, play(written), since=2.5) < 0.011


@pytest.mark.parametrize("longest", [0.055, 0.09])
def test_an_uneven_source_keeps_its_frames_and_its_delay(longest):
    written = drawn(lambda random: random.uniform(0.01, longest))
    assert longest_wait(written, play(written), since=1) < 2 / FPS


@pytest.mark.parametrize("pace", [Pace.COUNTED, Pace.STAMPED])
@pytest.mark.parametrize("clump", [2, 3, 10, 60])
def test_frames_that_come_in_clumps_are_spread_out(pace, clump):
    written = [number // clump * clump / FPS for number in range(600)]
    taken = play(written, pace)
    assert longest_wait(written, taken, since=0) < (clump + 0.1) / FPS
    assert np.diff([now for now, _ in taken.values()]).max() < 0.02 + (1 + 0.02 * clump) / FPS


@pytest.mark.parametrize("pace", [Pace.COUNTED, Pace.STAMPED, Pace.REAL_TIME])
@pytest.mark.parametrize(
    ("written", "trouble", "over_at"),
    [
        (at_rate(30, 12, start=-6), {}, 0),  # the program was slow to start
        (at_rate(21, 12, start=-1), {}, 0),
        (at_rate(30), {"start": 0.16}, 0),  # the keys took time
        (at_rate(30), {"start": 1.5}, 0.5),
        ([5 if 2 < at < 5 else at for at in at_rate(30)], {}, 4.1),  # the writer stalled
        (at_rate(30, 40), {"suspended": (2, 32)}, 32),
    ],
)
def test_a_backlog_is_gone_within_a_second(pace, written, trouble, over_at):
    assert longest_wait(written, play(written, pace, **trouble), over_at + 1) < 0.012


def test_a_slow_encoder_gets_fresh_frames():
    written = at_rate(30)
    taken = play(written, encoding=0.08)
    assert max(now - written[number] for number, (now, _) in taken.items() if now > 1) < 0.035


@pytest.mark.parametrize("trouble", [{}, {"start": 1.5}, {"suspended": (3, 9)}])
@pytest.mark.parametrize(
    ("pace", "written"),
    [
        (Pace.FILE, [0] * 600),
        (Pace.COUNTED, [0] * 600),
        (Pace.COUNTED, [0] * 20),
        (Pace.COUNTED, [0] + [0.7] * 600),
        (Pace.COUNTED, at_rate(100, 6)),
        (Pace.COUNTED, drawn(lambda random: random.uniform(0, 0.03), 600)),  # a busy decoder
        (Pace.COUNTED, drawn(lambda random: random.gauss(0.017, 0.002), 600)),
        (Pace.STAMPED, at_rate(60, 10)),
    ],
)
def test_what_runs_ahead_plays_whole_at_its_stated_rate(pace, written, trouble):
    taken = play(written, pace, **trouble)
    assert [*taken] == [*range(len(written))]
    gaps = np.diff([at for _, at in taken.values()])
    assert np.sum(abs(gaps - 1 / FPS) > 0.001) <= 8


def test_a_file_keeps_its_speed_under_a_slow_encoder():
    taken = play([0] * 300, Pace.FILE, encoding=0.1)
    assert taken[299][0] == pytest.approx(10, abs=0.25)


def test_a_file_keeps_its_own_uneven_times():
    times = at_rate(10, 1) + at_rate(60, 1, start=1)
    taken = play([0] * len(times), Pace.FILE, times)
    assert [at for _, at in taken.values()] == pytest.approx(times, abs=0.002)


def test_timestamps_take_the_network_out_of_the_capture_times():
    written = [at + 0.025 * (n % 15 == 7) for n, at in enumerate(at_rate(30))]
    gaps = np.diff([at for _, at in play(written, Pace.REAL_TIME).values()])
    assert abs(gaps - 1 / FPS).max() < 0.002

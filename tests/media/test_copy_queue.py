"""When a copied source's frames go, on a made-up clock."""

from fractions import Fraction
from itertools import cycle, islice, pairwise

import pytest

from mendcast.common.nal.stream_format import StreamFormat
from mendcast.common.nal.syntax import H264
from mendcast.media.copy_queue import CopyQueue
from mendcast.media.sources.base import Pace
from support.cameras import camera_frames


def play(pace, arrivals, reader_starts=0.0):
    """For each frame taken: when, the time that it was given, and itself."""
    queue, taken = CopyQueue(StreamFormat(H264, Fraction(30), ()), pace), []
    frames, at = [*islice(cycle(camera_frames("h264")), len(arrivals))], 0
    for now in (tick / 1000 for tick in range(20_000)):
        while at < len(frames) and arrivals[at] <= now and queue.has_room:
            queue.put(frames[at], at / 30, now)
            at += 1
        if at == len(frames):
            queue.end()
        while now >= reader_starts and (due := queue.take(now)):
            taken.append((now, due.at, due.frame))
        if at == len(frames) and not queue:
            return taken
    raise AssertionError("frames are left")


def steps(times):
    return [later - earlier for earlier, later in pairwise(times)]


@pytest.mark.parametrize("count", [20, 400])
@pytest.mark.parametrize("pace", [Pace.FILE, Pace.COUNTED])
def test_what_runs_ahead_plays_whole_at_its_rate(pace, count):
    taken = play(pace, [0] * count)
    assert steps(now for now, *_ in taken) == pytest.approx([1 / 30] * (count - 1), abs=0.0011)


@pytest.mark.parametrize("pace", [Pace.COUNTED, Pace.STAMPED, Pace.REAL_TIME])
def test_a_camera_s_first_backlog_is_sent_at_once_and_dated_back(pace):
    arrivals = [max(1.0, at / 30) for at in range(90)]
    taken = play(pace, arrivals)
    assert steps(at for _, at, _ in taken) == pytest.approx([1 / 30] * 89, abs=0.003)
    assert max(now - arrival for (now, *_), arrival in zip(taken, arrivals, strict=True)) < 0.02


def test_a_camera_that_is_faster_than_it_says_builds_no_delay():
    arrivals = [at / 60 for at in range(180)]
    assert play(Pace.COUNTED, arrivals)[-1][0] == pytest.approx(arrivals[-1], abs=0.002)


def test_a_long_backlog_is_skipped_to_a_key_frame():
    (now, at, first), *others = play(Pace.REAL_TIME, [at / 30 for at in range(200)], 5.2)
    assert (first.key, first.follows_gap) == (True, True)
    assert now - at < 2.1
    assert (200 - len(others) - 1) % 15 == 0

"""A mendcast sender whose frames do not lie on the grid of its stated 30 frames a second."""

from functools import cache
from itertools import accumulate, count
from random import Random

import pytest

from mendcast.client.receiver import Receiver
from mendcast.client.settings import ReceiverSettings
from mendcast.common.rtp.packet import Flow, write_rtp
from support.clips import natural_pictures
from support.third_party import play
from support.x264 import x264_frames

FRAMES, RANDOM = 60, Random(1)
TIMES = {
    "slow": [at * 4286 for at in range(FRAMES)],
    "very slow": [at * 13_000 for at in range(FRAMES)],
    "fast": [at * 2250 for at in range(FRAMES)],
    "jittery": [at * 4286 + RANDOM.randrange(300) for at in range(FRAMES)],
    "uneven": [*accumulate(RANDOM.randrange(900, 7000) for _ in range(FRAMES))],
    "slowing": [*accumulate(3000 if at < 30 else 4286 for at in range(FRAMES))],
}


@cache
def coded():
    return x264_frames(natural_pictures(FRAMES, 64, 48), "keyint=1")


def datagrams(times, ssrc=7, start=0.0, lost=(), skipped=()):
    numbers = count()
    for at, (ticks, units) in enumerate(zip(times, coded(), strict=False)):
        for unit in () if at in skipped else units:
            datagram = write_rtp(Flow.MEDIA, ssrc, next(numbers), ticks, unit is units[-1], unit)
            if at not in lost:
                yield start + ticks / 90_000, datagram


def shown_from(times, latency=0.15, **missing):
    receiver = Receiver(ReceiverSettings(latency), 1)
    return play(receiver, datagrams(times, **missing), linger=0)


@pytest.mark.parametrize("latency", [0.02, 0.15])
@pytest.mark.parametrize("source", TIMES)
def test_every_frame_is_shown_as_it_arrives(source, latency):
    shown = shown_from(TIMES[source], latency)
    real = [(frame.timestamp, now) for now, frame in shown if frame.exact]
    assert real == [(ticks, ticks / 90_000) for ticks in TIMES[source]]
    assert len(shown) <= FRAMES + 5  # until the first steps have shown the rate


@pytest.mark.parametrize("how", ["lost", "skipped"])
@pytest.mark.parametrize("source", ["slow", "fast", "jittery"])
def test_a_frame_time_that_is_missing_is_filled(source, how):
    shown = [frame for _, frame in shown_from(TIMES[source], **{how: {20, 40, 41, 42}})]
    assert [frame.timestamp for frame in shown] == pytest.approx(TIMES[source], abs=400)
    assert [at for at, frame in enumerate(shown) if not frame.exact] == [20, 40, 41, 42]


def test_the_frame_after_a_pause_is_shown_however_near_a_filled_time_it_falls():
    times = [3000 * at + 90_700 * (at >= 30) for at in range(FRAMES)]
    shown = [frame for _, frame in shown_from(times, latency=0.02)]
    assert [frame.timestamp for frame in shown if frame.exact] == times
    assert len(shown) in (FRAMES + 30, FRAMES + 31)


def test_time_runs_on_from_one_sender_to_the_next():
    times = range(0, 30_000, 3000)
    both = [*datagrams(times), *datagrams([t + 9000 for t in times], ssrc=99, start=20)]
    shown = play(Receiver(ReceiverSettings(), 1), both, linger=0)
    starts = [frame.ticks / 90_000 for _, frame in shown if frame.step is None]
    assert starts == pytest.approx([0, 20.1], abs=0.1)

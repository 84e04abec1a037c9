"""Pictures that do not come at their stated rate, with FFmpeg reading what was written."""

import os
from contextlib import closing
from fractions import Fraction
from itertools import accumulate, pairwise
from random import Random

import av
import pytest

from mendcast.codec.picture import Picture, VideoFormat
from mendcast.media.sinks.base import Timing
from mendcast.media.sinks.opening import open_sink
from support.media import read_frames

COUNT, RANDOM = 63, Random(1)
TIMES = {
    "slow": [at / 21 for at in range(COUNT)],
    "fast": [at / 40 for at in range(COUNT)],
    "jittery": [at / 30 + RANDOM.uniform(0, 0.015) for at in range(COUNT)],
    "uneven": [*accumulate(RANDOM.uniform(0.01, 0.09) for _ in range(COUNT))],
    "paused": [at / 30 + 2 * (at > 30) for at in range(COUNT)],
}


def write(sink, times, fps=30, stated=True, first=0):
    steps = [None, *(later - earlier for earlier, later in pairwise(times))]
    for number, (seconds, step) in enumerate(zip(times, steps, strict=True), first):
        picture = Picture.from_i420(bytes([4 * number]) * 384, 16, 16)
        sink.write(picture, VideoFormat(16, 16, Fraction(fps)), Timing(seconds, step, stated))


def first_times(path):
    frames = reversed(read_frames(path))
    return {round(frame.to_ndarray()[0, 0] / 4): frame.time for frame in frames}


@pytest.fixture
def pipe():
    """A sink, and a function that gives the numbers of the pictures that have come through."""
    reading, writing = os.pipe()
    os.set_blocking(reading, False)
    with closing(open_sink(f"/dev/fd/{writing}")) as sink, open(reading, "rb") as reader:
        os.close(writing)
        yield sink, lambda: [f[0] // 4 for f in (reader.read() or b"").split(b"FRAME\n")[1:]]


@pytest.mark.parametrize("suffix", [".mp4", ".mkv", ".y4m"])
@pytest.mark.parametrize("source", TIMES)
def test_a_recording_shows_each_picture_at_its_time(tmp_path, suffix, source):
    times, path = TIMES[source], tmp_path / f"a{suffix}"
    with closing(open_sink(str(path))) as sink:
        write(sink, times)
    found = first_times(path)
    assert len(found) >= (55 if (source, suffix) == ("uneven", ".y4m") else COUNT)
    tolerance = 1 / 30 if suffix == ".y4m" else 0.001
    assert found == pytest.approx({at: times[at] - times[0] for at in found}, abs=tolerance)


@pytest.mark.parametrize("suffix", [".mp4", ".mkv", ".y4m"])
def test_a_recording_keeps_the_gap_between_two_streams(tmp_path, suffix):
    with closing(open_sink(str(tmp_path / f"a{suffix}"))) as sink:
        write(sink, [at / 30 for at in range(20)])
        write(sink, [3 + at / 15 for at in range(20)], fps=15, first=20)
    found = first_times(tmp_path / f"a{suffix}")
    assert [found[20], found[39]] == pytest.approx([3, 3 + 19 / 15], abs=0.002)


@pytest.mark.parametrize("suffix", [".mkv", ".y4m"])
@pytest.mark.parametrize("claimed", [30, 45_000])
@pytest.mark.parametrize("rate", [60, Fraction(25, 2), Fraction(60_000, 1001)])
def test_a_rate_that_nobody_vouches_for_is_measured(tmp_path, suffix, claimed, rate):
    with closing(open_sink(str(tmp_path / f"a{suffix}"))) as sink:
        write(sink, [float(at / rate) for at in range(20)], claimed, stated=False)
    with av.open(str(tmp_path / f"a{suffix}")) as container:
        assert container.streams.video[0].average_rate == pytest.approx(rate, rel=1e-4)
    assert len(read_frames(tmp_path / f"a{suffix}")) == 20


@pytest.mark.parametrize("source", ["jittery", "fast"])
def test_a_pipe_gets_each_picture_once_and_at_once(pipe, source):
    sink, read = pipe
    times = TIMES[source]
    for number, seconds in enumerate(times):
        timing = Timing(seconds, seconds - times[number - 1] if number else None)
        sink.write(
            Picture.from_i420(bytes([4 * number]) * 384, 16, 16), VideoFormat(16, 16), timing
        )
        assert read() == [number]


@pytest.mark.parametrize("source", ["slow", "uneven"])
def test_a_pipe_keeps_the_speed_of_a_slow_source(pipe, source):
    sink, read = pipe
    write(sink, times := TIMES[source])
    numbers = read()
    assert set(numbers) == set(range(COUNT))
    assert len(numbers) - 1 == pytest.approx(30 * (times[-1] - times[0]), abs=2)  # it never drops


def test_a_pipe_is_not_flooded_after_a_restart_or_after_pictures_that_it_missed(pipe):
    sink, read = pipe
    picture = Picture.from_i420(bytes(384), 16, 16)
    for timing in Timing(0, None), Timing(5, None), Timing(9, 1 / 30):
        sink.write(picture, VideoFormat(16, 16), timing)
    assert len(read()) == 3


@pytest.mark.parametrize("stated", [30, Fraction(30_000, 1001)])
@pytest.mark.parametrize("rate", [30, 35])
def test_a_backlog_at_the_start_does_not_set_a_files_rate(tmp_path, rate, stated):
    with closing(open_sink(str(tmp_path / "a.y4m"))) as sink:
        write(sink, [*accumulate(1 / 90 if at < 10 else 1 / rate for at in range(COUNT))], stated)
    with av.open(str(tmp_path / "a.y4m")) as container:
        assert container.streams.video[0].average_rate == (stated if rate == 30 else rate)

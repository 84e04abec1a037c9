"""A third-party stream gives one picture for each frame time, through either decoder."""

from dataclasses import replace
from random import Random

import pytest

from mendcast.client.receiver import Receiver
from mendcast.client.settings import ReceiverSettings
from mendcast.media.ffmpeg_decoder import FfmpegDecoder
from support.third_party import Clip, arrivals, clip, numbered, play, receive

ALL = [*range(40)]
KINDS = ["baseline", "slices", "b frames", "high"]


def frame_times(shown, period=3000):
    return [frame.ticks / period for _, frame in shown]


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("fps", [2, 30, 60])
def test_the_period_is_that_of_the_timestamps(fps, kind):
    shown = receive(clip(kind).packets(fps=fps))
    assert clip(kind).numbers_of(shown) == frame_times(shown, 90_000 / fps) == ALL
    assert all(frame.exact for _, frame in shown)


@pytest.mark.parametrize("profile", ["baseline", "high"])
def test_an_sps_that_gives_the_time_base_for_the_rate(profile):
    wild = Clip(profile, "", fps=90_000)
    shown = receive(wild.packets(), bye=False, linger=1)
    assert wild.numbers_of(shown)[:40] == ALL
    assert frame_times(shown) == [*range(len(shown))]
    assert len(shown) <= 70


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("seed", range(4))
def test_lost_frames_keep_their_times(seed, kind):
    lost = Random(seed).sample(range(1, 36), 8)
    shown = receive([p for p in numbered(clip(kind).packets()) if p.timestamp / 3000 not in lost])
    assert frame_times(shown) == ALL
    numbers = clip(kind).numbers_of(shown)
    assert all(numbers[at] == at for at, (_, frame) in enumerate(shown) if frame.exact)
    assert numbers[36:] == ALL[36:]


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("seed", range(4))
def test_so_do_frames_that_lose_some_packets(seed, kind):
    random, packets = Random(seed), numbered(clip(kind).packets())
    shown = receive([p for p in packets if not 0 < p.at < 1.19 or random.random() > 0.05])
    assert frame_times(shown) == ALL
    numbers = clip(kind).numbers_of(shown)
    assert all(numbers[at] == at for at, (_, frame) in enumerate(shown) if frame.exact)


@pytest.mark.parametrize("kind", KINDS)
def test_pictures_keep_coming_through_an_outage(kind):
    packets = numbered(clip(kind).packets(fps=10))
    shown = receive([p for p in packets if not 1.15 < p.at < 3.55])
    assert frame_times(shown, 9000) == ALL
    assert all(now < frame.ticks / 90_000 + 0.8 for now, frame in shown)


@pytest.mark.parametrize("kind", KINDS)
def test_key_frames_that_take_longer_than_the_latency_to_cross(kind):
    packets, free = clip(kind).packets(), 0.0
    key_bytes = sum(len(p.payload) for p in packets if p.timestamp == 36_000)
    for p in packets:
        p.at = free = max(p.at, free) + 0.2 * len(p.payload) / key_bytes
    shown = receive(packets, latency=0.05)
    assert clip(kind).numbers_of(shown) == frame_times(shown) == ALL


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("stall", [0.3, 0.7])
def test_frames_held_up_on_the_way_are_shown_and_time_comes_right_again(stall, kind):
    packets = clip(kind).packets()
    shown = receive([replace(p, at=max(p.at, 0.39 + stall)) if p.at > 0.39 else p for p in packets])
    assert [*dict.fromkeys(filter(None, clip(kind).numbers_of(shown)))] == ALL[1:]
    assert frame_times(shown)[-1] == 39


@pytest.mark.parametrize("kind", KINDS)
def test_a_sender_that_pauses_with_its_clock_plays_on_exactly(kind):
    shown = receive([replace(p, at=p.at + 3 * (p.at > 0.55)) for p in clip(kind).packets()])
    assert clip(kind).numbers_of(shown)[-19:] == ALL[-19:]
    assert {frame.step for _, frame in shown[-15:]} == {3000}


@pytest.mark.parametrize("marked", [True, False])
@pytest.mark.parametrize("kind", KINDS)
def test_the_last_pictures_come_out_with_no_goodbye(kind, marked):
    packets = [replace(p, marker=p.marker and marked) for p in clip(kind).packets()]
    assert clip(kind).numbers_of(receive(packets, bye=False, linger=0.7))[:40] == ALL


def test_and_when_the_receiver_closes():
    receiver, high = Receiver(ReceiverSettings(), 1, FfmpegDecoder), clip("high")
    shown = play(receiver, arrivals(high.packets(), bye=False), linger=0)
    assert len(shown) < 40
    assert high.numbers_of(shown + [(2, frame) for frame in receiver.last_job(2)()]) == ALL

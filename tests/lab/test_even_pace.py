"""A long latency: repair that goes on for as long, and pictures at an even pace."""

import gc
from itertools import count, pairwise

import pytest

from mendcast.cli.end_flags import ReceiverFlags
from mendcast.client.settings import ReceiverSettings
from mendcast.codec.decoder import DecodedFrame
from mendcast.common.rtp.rtcp import Compound
from mendcast.lab.clock import VirtualClock
from mendcast.netem.model import LinkSettings
from support.calls import looping_clip, run_call, start_call

LINK = LinkSettings(delay=0.04)


def even(latency):
    return ReceiverSettings(latency, even_pace=True)


def fade(start, seconds):
    return lambda _, now: start <= now < start + seconds


def delays(record):
    return [frame.delay for frame in record.call.scorer.frames]


@pytest.mark.parametrize(
    ("flags", "expected"),
    [
        ({}, False),
        ({"latency": 0.5}, True),
        ({"latency": 2, "even_pace": "off"}, False),
        ({"even_pace": "on"}, True),
    ],
)
def test_the_commands_play_evenly_behind_a_long_latency(flags, expected):
    assert ReceiverFlags(**flags).settings().even_pace is expected


@pytest.mark.parametrize("keyint", [None, 20])
def test_a_fade_within_the_latency_leaves_no_mark(keyint):
    record = run_call(looping_clip(120), LINK, receiver=even(2), drop=fade(1, 1.4), keyint=keyint)
    assert record.matches() == [True] * 120
    assert all(1.93 < delay < 2 for delay in delays(record))
    assert max(abs(a - b) for a, b in pairwise(delays(record))) < 0.003
    assert record.call.sender.statistics.restarts == 0


def test_without_the_pace_frames_come_at_once():
    assert max(delays(run_call(looping_clip(30), LINK, latency=2))) < 0.3


def test_frames_wait_encoded_and_are_vouched_for_at_once():
    def pictures():
        gc.collect()
        return sum(type(each) is DecodedFrame for each in gc.get_objects())

    clock, before = VirtualClock(), pictures()
    record = start_call(clock, looping_clip(90), LINK, receiver=even(4))
    clock.run(until=lambda: clock.now > 2.5)
    assert not record.shown
    assert pictures() - before <= 2
    report = Compound.parse(record.feedback[-1][1])
    status, newest = report.status, report.reports[0].highest_sequence
    assert status.exact == status.settled
    assert (newest - status.exact) % 2**16 < 4


def test_a_fade_beyond_the_latency_costs_one_fresh_start():
    record = run_call(looping_clip(180), LINK, receiver=even(0.6), drop=fade(1, 2.5))
    assert all(record.matches()[-60:])
    assert [frame.exact for frame in record.shown[-60:]] == [True] * 60
    assert record.call.sender.statistics.restarts <= 3


def test_the_last_frames_are_repaired_for_the_whole_latency():
    record = run_call(looping_clip(45), LINK, receiver=even(3), drop=fade(1.2, 2))
    assert record.matches() == [True] * 45


def test_the_next_sender_does_not_cut_off_the_frames_that_wait():
    clock = VirtualClock()
    first = start_call(clock, looping_clip(30), LINK, receiver=even(2))
    clock.run(until=lambda: clock.now > 1.5)
    assert first.call.sender.finished
    second = start_call(clock, looping_clip(30), LINK, receiver=even(2), seed=2)
    second.call.receiver = first.call.receiver
    clock.run(until=lambda: clock.now > 6)
    assert [frame.exact for frame in first.shown + second.shown] == [True] * 60


def test_a_round_trip_of_three_seconds_is_repaired_in_time():
    sent = count(1)

    def drop(*_):  # not at random: there is time for one try, which chance may defeat
        return next(sent) % 20 == 0

    record = run_call(looping_clip(150), LinkSettings(delay=1.5), receiver=even(6), drop=drop)
    assert record.call.sender.statistics.resent_packets > 5
    assert sum(record.matches()) >= 145

"""Coding takes time at both ends, which the deadline and the effort allow for."""

from mendcast.client.jitter_buffer.deadline import Deadline
from mendcast.codec.encoder import DEFAULT_EFFORT
from mendcast.netem.model import LinkSettings
from support.calls import looping_clip, run_call

CLIP = looping_clip(90)  # 0.5 ms to encode and 0.15 ms to decode, at a speed of 1


def test_the_deadline_keeps_room_for_all_but_the_slowest_jobs():
    deadline = Deadline(0.15)
    for seconds in [0.002] * 50 + [0.02] * 9 + [0.045]:
        deadline.note_decoding(seconds)
    assert 0.12 < deadline.until_decoding < 0.13


def test_a_slow_decoder_still_shows_damaged_frames_in_time():
    link = LinkSettings(delay=0.04, loss=0.1)
    record = run_call(CLIP, link, latency=0.2, cpu_speed=0.012, fec="off", resend=False)
    frames = record.call.scorer.frames[30:]
    assert sum(not frame.exact for frame in frames) > 20
    assert sum(frame.delay > 0.2 for frame in frames) <= 3


def test_an_encoder_that_is_behind_lowers_its_effort_and_drops_frames():
    record = run_call(CLIP, cpu_speed=0.005, latency=0.5)
    assert record.coded[-1].job.effort == 0
    assert 40 < len(record.coded) < 54  # 55 ms each, at the least effort
    assert len(record.coded) + record.call.sender.statistics.skipped_frames == 90


def test_effort_gives_way_to_a_short_latency():
    for latency, effort in (0.15, DEFAULT_EFFORT), (0.045, 0):
        record = run_call(CLIP, LinkSettings(delay=0.005), cpu_speed=0.04, latency=latency)
        assert record.coded[-1].job.effort == effort

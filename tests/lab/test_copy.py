"""Streams of x264 and x265 through whole calls, judged by FFmpeg's pictures of the original."""

import re
from dataclasses import replace
from itertools import pairwise

import pytest

from mendcast.common.data.message import Message
from mendcast.common.rtp.frame_note import FrameNote
from mendcast.common.rtp.rtcp import is_rtcp
from mendcast.common.rtp.status import ReceiverFeatures
from mendcast.common.srtp.keys import Key
from mendcast.lab.clock import VirtualClock
from mendcast.netem.model import LinkSettings
from support.cameras import CODECS, NO_B_FRAMES, OPEN_GROUPS, camera_frames, decoded_digests
from support.copied_calls import rate_of, run_copy, shown_digests, start_copy, stream, units_of

CLEAN = LinkSettings(delay=0.03, rate=1e6)
LOSSY = replace(CLEAN, loss=0.1, burst_packets=2)


def between(start, end):
    return lambda _, now: start < now < end


def ages(call):
    return [each.at - each.captured_at for each in call.delivered]


def assert_only_exact_pictures(call, frames):
    assert set(shown_digests(call)) <= set(decoded_digests(frames))
    assert len(call.shown) == len(call.delivered)


@pytest.mark.parametrize("codec", CODECS)
def test_every_picture_is_exact_at_a_tenth_lost(codec):
    frames = stream(codec, OPEN_GROUPS)
    call = run_copy(frames, LOSSY, decodes=True)
    assert units_of(call.delivered) == units_of(frames)
    assert shown_digests(call) == decoded_digests(frames)
    assert {b.timestamp - a.timestamp for a, b in pairwise(call.shown)} == {3000}
    assert call.receiver.statistics.exact_frames == len(frames)
    assert sum(age <= 0.3 for age in ages(call)) >= 0.9 * len(frames)


def test_a_key_two_links_messages_and_metadata_go_with_it():
    frames, clock, heard = stream("h265", NO_B_FRAMES, 3), VirtualClock(), []
    slow = replace(CLEAN, rate=1.1 * rate_of(frames), loss=0.02)
    options = {"key": Key("a long passphrase"), "paths": {"a": slow, "b": slow}, "latency": 0.4}
    call = start_copy(clock, frames, CLEAN, decodes=True, **options)
    call.note_for = lambda number: FrameNote(1e9 + number, b"%d" % number)
    call.receiver.data.on_message = heard.append
    clock.at(1, lambda: call.send_message(Message(b"hello", 0), from_receiver=False))
    clock.run(until=call.is_over)
    assert shown_digests(call) == decoded_digests(frames)
    assert [int(frame.capture.metadata) for frame in call.shown] == [*range(len(frames))]
    assert [message.data for message in heard] == [b"hello"]


def test_a_key_frame_that_takes_longer_than_the_latency_costs_no_picture(caplog):
    frames = stream(params=f"{NO_B_FRAMES}:ipratio=10")
    call = run_copy(frames, replace(CLEAN, rate=1.5 * rate_of(frames)), latency=0.08)
    assert max(ages(call)[30:]) > 0.15
    assert (units_of(call.delivered), caplog.messages) == (units_of(frames), [])


def test_a_slow_link_gets_no_backlog_and_one_line_of_advice(caplog):
    frames = stream("h264", OPEN_GROUPS, 8)
    rate = 0.6 * rate_of(frames)
    call = run_copy(frames, replace(CLEAN, rate=rate), decodes=True)
    assert_only_exact_pictures(call, frames)
    assert max(ages(call)[-30:]) < 0.9
    assert 8 * sum(each.frame.size for each in call.delivered) / 8 > 0.6 * rate
    (advice,) = caplog.messages
    assert 0.6 * rate < 1000 * int(re.search(r"about (\d+) kbit/s would fit", advice)[1]) < rate


def test_a_link_that_is_a_little_short_loses_only_frames_that_no_other_needs():
    frames = stream(seconds=5)
    call = run_copy(frames, CLEAN, max_bitrate=rate_of(frames))
    needed = units_of(frame for frame in frames if not frame.disposable)
    assert units_of(each for each in call.delivered if not each.frame.disposable) == needed
    assert call.sender.statistics.skipped_frames == len(frames) - len(call.delivered) > 0
    sent = sum(len(datagram) + 28 for at, datagram in call.sent if 1 <= at < 5)
    assert 8 * sent / 4 < 1.01 * rate_of(frames)


def test_a_short_outage_is_made_up_for():
    frames = stream()
    assert units_of(run_copy(frames, CLEAN, drop=between(1.1, 1.4)).delivered) == units_of(frames)


def test_after_a_long_outage_the_stream_resumes_at_a_key_frame():
    frames, clock, wanted = stream("h265", OPEN_GROUPS, 7), VirtualClock(), []
    call = start_copy(clock, frames, CLEAN, decodes=True, drop=between(1.1, 4.6))
    for tick in range(70):
        clock.at(tick / 10, lambda: wanted.append(call.sender.copy.wants_key_frame))
    clock.run(until=call.is_over)
    assert_only_exact_pictures(call, frames)
    assert units_of(call.delivered[-30:]) == units_of(frames[-30:])
    assert max(ages(call)[-30:]) < 0.3
    assert not any(wanted[:11] + wanted[60:])


def test_a_late_joiner_starts_at_the_next_key_frame():
    frames = stream("h265", OPEN_GROUPS, 6)
    call = run_copy(frames, CLEAN, decodes=True, drop=between(-1, 4.2))
    assert_only_exact_pictures(call, frames)
    assert call.delivered[0].frame.key
    assert call.delivered[0].at < 5.2
    assert call.delivered[-1].frame.units == frames[-1].units


@pytest.mark.parametrize("codec", CODECS)
@pytest.mark.parametrize("until", [0, 0.05], ids=["whole", "without its first frame"])
def test_the_start_is_kept_though_the_first_reports_are_lost(codec, until):
    frames = stream(codec, seconds=1)
    call = run_copy(frames, CLEAN, drop=lambda sent, now: now < (0.3 if is_rtcp(sent) else until))
    assert units_of(call.delivered) == units_of(frames)


def test_a_link_with_no_way_back_gets_parity_and_plays_on_through_damage():
    frames = stream(params=NO_B_FRAMES, seconds=5)
    lossy = replace(CLEAN, loss=0.05)
    call = run_copy(frames, lossy, one_way_loss=0.05, decodes=True, drop=between(3.05, 3.2))
    exact = [frame.exact for frame in call.shown]
    assert len(exact) > sum(exact) > 120
    originals = set(decoded_digests(frames))
    assert all(each in originals for each, ok in zip(shown_digests(call), exact, strict=True) if ok)
    assert max(ages(call)) < 0.5


def test_a_long_latency_plays_at_an_even_pace():
    call = run_copy(frames := stream(), LOSSY, latency=1.0)
    assert units_of(call.delivered) == units_of(frames)
    assert all(0.85 < age <= 1.0 for age in ages(call)[15:])


def test_an_encoder_with_no_more_key_frames_is_resumed_all_the_same():
    first, *others = camera_frames("h264", NO_B_FRAMES)[:15]
    call = run_copy([first, *others * 25], CLEAN, drop=between(1, 4))
    assert call.delivered[-1].captured_at > 11
    assert call.receiver.statistics.exact_frames < len(call.delivered) - 30


@pytest.mark.parametrize(("codec", "flows"), [("h264", True), ("h265", False)])
def test_a_receiver_that_knows_no_copies_is_named_once(codec, flows, monkeypatch, caplog):
    monkeypatch.setattr(ReceiverFeatures, "__or__", lambda own, _: own)
    call = run_copy(stream(codec, seconds=2), CLEAN)
    assert (call.sender.statistics.skipped_frames == 0) == flows
    assert ["too old" in line for line in caplog.messages] == [True]

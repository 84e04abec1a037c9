"""Each picture's capture time, age and metadata, against the virtual clock's truth."""

from dataclasses import replace
from random import Random

import av
import pytest

from mendcast.codec.annexb import join_units
from mendcast.common.rtp.frame_note import LARGEST_METADATA, FrameNote
from mendcast.common.rtp.status import ReceiverFeatures, ReceiverStatus
from mendcast.lab.clock import VirtualClock
from mendcast.netem.model import LinkSettings
from support.calls import looping_clip, run_call, start_call

AWKWARD = b"\0\0\1\0\0\0\0\0\3\0\0"


def run(link, frames=60, note_for=lambda _: None, **options):
    """Each picture with the time when it was shown, and what was coded by timestamp."""
    clock, shown = VirtualClock(), []
    record = start_call(clock, looping_clip(frames, 64, 48), link, **options)
    sender, send = record.call.sender, record.call.sender.send
    sender.send = lambda coded, now: send(coded, now, note_for(coded.job))
    record.call.on_shown = lambda frame, _: shown.append((frame, clock.now))
    clock.run(until=record.call.is_over)
    return record, shown, {coded.job.timestamp % 2**32: coded.job for coded in record.coded}


def test_time_and_age_need_nothing_from_the_application_nor_clocks_in_step():
    record, shown, jobs = run(LinkSettings(delay=0.04, jitter=0.003, loss=0.05))
    assert len(shown) == 60
    for frame, now in (each for each in shown[15:] if each[0].exact):
        truth = jobs[frame.timestamp % 2**32].captured_at
        assert frame.capture.unix_time == pytest.approx(truth, abs=1e-4)
        assert frame.capture.age(1000 + now) == pytest.approx(now - truth, abs=0.005)
        assert frame.capture.metadata is None
    assert record.call.receiver.statistics.age_seconds == pytest.approx(now - truth, abs=0.005)


def test_pictures_that_fill_an_outage_grow_older_and_have_no_metadata():
    def drop(_, now):
        return 1 < now < 2

    _, shown, _ = run(LinkSettings(delay=0.02), 90, lambda _: FrameNote(None, b"x"), drop=drop)
    filled = [(frame.capture, now) for frame, now in shown if 1.3 < now < 2]
    assert len(filled) > 15
    for capture, now in filled:
        assert capture.age(1000 + now) == pytest.approx(now - 1, abs=0.05)
        assert capture.metadata is None
    assert shown[-1][0].capture.age(1000 + shown[-1][1]) < 0.1


@pytest.mark.parametrize(("mtu", "size"), [(1200, 200), (256, LARGEST_METADATA - 20)])
def test_a_note_comes_with_its_own_frame_through_loss_and_within_the_rate(mtu, size):
    def note_for(job):
        metadata = job.timestamp.to_bytes(8) + AWKWARD + Random(job.timestamp).randbytes(size)
        return FrameNote(job.captured_at - 0.25, metadata)

    link = LinkSettings(delay=0.02, loss=0.1, burst_packets=2)
    record, shown, jobs = run(link, 90, note_for, mtu=mtu, latency=0.3, max_bitrate=600e3)
    noted = [(frame, now) for frame, now in shown if frame.capture.metadata is not None]
    assert len(noted) >= 0.95 * len(record.coded) > 75
    for frame, now in noted:
        note = note_for(jobs[frame.timestamp % 2**32])
        assert FrameNote(frame.capture.unix_time, frame.capture.metadata) == note
        assert frame.capture.age(1000 + now) == pytest.approx(now - note.capture_time, abs=0.025)
    assert max(len(datagram) for _, datagram in record.sent) <= mtu
    assert record.bitrate(1, 3) < 630e3


def test_a_receiver_that_lacks_notes_gets_none_and_the_user_is_told_once(monkeypatch, caplog):
    write, old = ReceiverStatus.__bytes__, ReceiverFeatures.SCALING
    monkeypatch.setattr(ReceiverStatus, "__bytes__", lambda own: write(replace(own, features=old)))
    _, shown, _ = run(LinkSettings(delay=0.02), 20, lambda _: FrameNote(None, b"pose"))
    assert all(frame.exact and frame.capture.metadata is None for frame, _ in shown[5:])
    assert caplog.text.count("too old for capture times and metadata") == 1


@pytest.mark.parametrize("size", [0, 218, 219, 220, 474, 1000])
def test_ffmpeg_reads_the_same_bytes_from_the_sei(size):
    coded = run_call(looping_clip(1, 64, 48)).coded[0]
    note = FrameNote(1.5e9, AWKWARD + bytes(size))
    stream = join_units([*coded.headers, note.unit(), *coded.frame.slices])
    decoder = av.CodecContext.create("h264", "r")
    (frame,) = [*decoder.decode(av.Packet(stream)), *decoder.decode(None)]
    data = bytes(frame.side_data["SEI_UNREGISTERED"])
    assert data[16:] == bytes.fromhex("03 41d65a0bc0000000") + note.metadata
    assert FrameNote.parse(note.unit()) == FrameNote.parse(note.unit(is_h265=True)) == note
    assert all(FrameNote.parse(note.unit()[:end]) is None for end in range(25 + size))


def test_frames_that_a_modem_has_held_through_a_long_outage_show_their_true_age():
    clock, shown = VirtualClock(), []
    link = LinkSettings(delay=0.02)
    record = start_call(clock, looping_clip(110, 32, 32, fps=5), link, max_bitrate=50e3)
    forward, back = record.call._paths[""]

    def held(datagram, now):
        """What was sent from 1 s on comes out from 19 s on, ten times as fast."""
        arrivals = forward(datagram, now)
        return [(at if at < 1 else max(at, 18.9 + at / 10), data) for at, data in arrivals]

    record.call._paths[""] = held, back
    record.call.on_shown = lambda frame, _: shown.append((frame.capture, clock.now))
    clock.run(until=record.call.is_over)
    assert sum(19 < now < 21 for _, now in shown) > 1
    for capture, now in shown[5:]:
        assert capture.age(1000 + now) == pytest.approx(now - capture.unix_time, rel=0.1, abs=0.1)

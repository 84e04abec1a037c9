"""What RFC 3550 and RFC 6184 allow a sender to do, with x264 and FFmpeg as the referees."""

from functools import cache
from itertools import count

import pytest
from aiortc.rtp import RtcpByePacket, RtcpRrPacket, RtpPacket

from mendcast.client.receiver import Receiver
from mendcast.client.rtp.feedback import Feedback
from mendcast.client.settings import ReceiverSettings
from mendcast.common.rtp.h264_payload import aggregate
from mendcast.common.rtp.packet import Flow
from mendcast.common.rtp.rtcp import Compound
from support.calls import same_pixels
from support.clips import natural_pictures
from support.x264 import ffmpeg_pictures, x264_frames

SSRC, FRAMES = 7, 20


@cache
def coded():
    frames = x264_frames(natural_pictures(FRAMES), "slices=3:keyint=5:scenecut=0")
    return frames, ffmpeg_pictures([unit for units in frames for unit in units])


def plain(units):
    return [(unit, unit is units[-1]) for unit in units]


def marked_parameter_sets(units):
    sets = [unit for unit in units if unit[0] & 31 in (7, 8)]
    return ([(aggregate(sets), True)] if sets else []) + plain(units[len(sets) :])


def empty_fragments(units):
    def pieces(unit):
        head = [bytes([unit[0] & 0x60 | 28, flags | unit[0] & 31]) for flags in (0x80, 0, 0x40)]
        return head[0], head[1] + unit[1:], head[2]

    return plain([piece for unit in units for piece in pieces(unit)])


def padding_and_reserved_types(units):
    return [(b"", False), *plain(units), (b"\x1e reserved", False)]


def stream(packetise, period=3000):
    """Gives the receiver, what it showed and what it reported."""
    receiver, numbers, shown, reports = Receiver(ReceiverSettings(), 1), count(65500), [], []
    for index, units in enumerate(coded()[0]):
        now = index * period / 90_000
        for payload, marker in packetise(units):
            packet = RtpPacket(96, marker, next(numbers) % 2**16, index * period, SSRC, payload)
            packet.padding_size = 0 if payload else 4
            receiver.receive(packet.serialize(), now)
            shown += play() if (play := receiver.next_job(now)) else []
            reports += [Compound.parse(report) for report, _ in receiver.poll(now)]
    return receiver, shown, reports


@pytest.mark.parametrize(
    "packetise", [plain, marked_parameter_sets, empty_fragments, padding_and_reserved_types]
)
def test_every_allowed_packing_plays_exactly_with_no_loss_reported(packetise):
    receiver, shown, reports = stream(packetise)
    assert len(shown) == FRAMES
    assert all(map(same_pixels, (frame.picture for frame in shown), coded()[1]))
    assert receiver.statistics.lost_packets == 0
    assert reports
    assert not any(report.picture_lost for report in reports)


def test_a_marker_on_every_packet_is_soon_ignored():
    _, shown, _ = stream(lambda units: [(unit, True) for unit in units])
    assert len(shown) >= FRAMES - 1
    assert all(map(same_pixels, (frame.picture for frame in shown[5:]), coded()[1][5:]))


def test_four_bytes_of_padding_are_not_taken_for_a_failed_checksum():
    receiver, *_ = stream(plain)
    data = RtpPacket(96, False, 100, FRAMES * 3000, SSRC, b"\x0c\x80").serialize()
    for filler in range(256):  # one of them equals the header's check
        padded = bytes([data[0] | 0x20]) + data[1:] + bytes([filler, 0, 0, 4])
        assert receiver.receive(padded, FRAMES / 30)


def test_a_slow_stream_stays_live_between_its_frames():
    receiver, *_ = stream(plain, period=2 * 90_000)
    assert receiver.stream.presence.is_live(2 * FRAMES)
    assert not receiver.stream.presence.is_live(2 * FRAMES + 3)


def test_a_sender_report_too_old_for_its_field_is_left_out():
    feedback = Feedback(SSRC)
    feedback.note_sender_report(5 << 32, now=0)
    feedback.arrivals[Flow.MEDIA].add(1, 0, now=0)
    reports = [Compound.parse(feedback.write(Compound(1), False, now)) for now in (2, 70_000)]
    assert [(r.reports[0].lsr, r.reports[0].dlsr) for r in reports] == [(5 << 16, 2 << 16), (0, 0)]


def test_only_its_own_goodbye_ends_a_stream():
    receiver, *_ = stream(plain)
    for source in (999, SSRC):
        assert receiver.receive(bytes(RtcpRrPacket(SSRC)) + bytes(RtcpByePacket([source])), 1)
        assert receiver.stream.presence.left == (source == SSRC)

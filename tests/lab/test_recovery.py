"""Outages, restarts and rival senders, on the virtual clock."""

from fractions import Fraction

import pytest

from mendcast.client.receiver import Receiver
from mendcast.client.settings import ReceiverSettings
from mendcast.common.rtp.packet import Flow, read_rtp, write_rtp
from mendcast.common.rtp.rtcp import Compound, is_rtcp
from mendcast.lab.clock import VirtualClock
from mendcast.netem.model import Lane, LinkSettings
from support.calls import flow_of, looping_clip, run_call, start_call

LINK = LinkSettings(delay=0.02, rate=400e3)


def clean_from(record, time):
    """Whether every frame captured from then on was exact, and on time."""
    frames = [frame for frame in record.call.scorer.frames if frame.captured_at >= time]
    return len(frames) > 10 and all(frame.exact and frame.delay <= 0.15 for frame in frames)


def test_a_restarted_receiver_has_an_exact_picture_within_half_a_second():
    clock = VirtualClock()
    record = start_call(clock, looping_clip(120), LINK)
    clock.at(2, lambda: setattr(record.call, "receiver", Receiver(ReceiverSettings(), 99)))
    clock.run(until=record.call.is_over)
    assert all(record.matches()[-45:])
    assert record.bitrate(3, 4) > 0.9 * 300e3


@pytest.mark.parametrize("ways", ["drop", "drop_back", "drop drop_back"])
@pytest.mark.parametrize("options", [{}, {"max_bitrate": None}], ids=["capped", "uncapped"])
def test_the_picture_is_back_within_two_seconds_of_a_ten_second_outage(ways, options):
    outage = dict.fromkeys(ways.split(), lambda _, now: 1 < now < 11)
    record = run_call(looping_clip(14 * 15, 96, 80, fps=15), LINK, **outage, **options)
    assert clean_from(record, 13 - 0.15)
    assert record.bitrate(13, 14) > 0.4 * record.bitrate(0, 1)
    assert len(record.shown) == 14 * 15


def test_arrival_times_beyond_their_range_are_not_taken_for_a_long_round_trip():
    clock, estimates = VirtualClock(), []
    outage = dict.fromkeys(("drop", "drop_back"), lambda _, now: 1 < now < 21)
    record = start_call(clock, looping_clip(110, 64, 48, fps=5), LINK, **outage)
    record.call.on_coded = lambda _: estimates.append(record.call.sender.statistics)
    clock.run(until=record.call.is_over)
    assert max(counts.round_trip_seconds or 0 for counts in estimates) < 0.08


def test_a_one_way_stream_is_followed_after_an_outage_of_half_its_sequence_numbers():
    lane = Lane(LINK)

    class Outage:
        def carry(self, datagram, now):
            if now < 1:
                return lane.carry(datagram, now)
            if now < 3 or is_rtcp(datagram):
                return []
            packet, flow = read_rtp(datagram)[0], flow_of(datagram)
            fields = packet.sequence_number + 40_000, packet.timestamp, packet.marker
            return lane.carry(write_rtp(flow, packet.ssrc - flow, *fields, packet.payload), now)

    clip = looping_clip(6 * 15, 96, 80, fps=15)
    assert all(run_call(clip, LINK, lane=Outage(), one_way_loss=0.0, fec="off").matches()[-15:])


def test_a_stream_is_followed_after_an_outage_of_half_its_timestamps():
    record, receiver = run_call(looping_clip(8), LINK), Receiver(ReceiverSettings(), 1)
    media = [read_rtp(data)[0] for _, data in record.sent if flow_of(data) is Flow.MEDIA]
    exact = 0
    for hours in (0, 7):
        for packet in media:
            now = 3600 * hours + (packet.timestamp - media[0].timestamp) % 2**32 / 90_000
            sequence = packet.sequence_number + len(media) * bool(hours)
            fields = sequence, packet.timestamp + 90_000 * 3600 * hours, packet.marker
            receiver.receive(write_rtp(Flow.MEDIA, packet.ssrc, *fields, packet.payload), now)
            exact += sum(frame.exact for frame in play()) if (play := receiver.next_job(now)) else 0
    assert exact == 16


def widths_shown(first_clip, first_ends, second_starts):
    clock, seconds = VirtualClock(), []
    first = start_call(clock, first_clip, LINK, drop=lambda _, now: now > first_ends)

    def start_second():
        seconds.append(start_call(clock, looping_clip(75, 96, 64, fps=25), LINK, seed=2))
        seconds[0].call.receiver = first.call.receiver
        seconds[0].call.scorer.add_shown = first.call.scorer.add_shown = lambda *_: None

    clock.at(second_starts, start_second)
    clock.run(until=lambda: clock.now > second_starts + 2)
    return {frame.format.width for frame in (*first.shown, *seconds[0].shown) if frame.exact}


def test_a_new_sender_is_shown_within_two_seconds_of_the_old_ones_death():
    assert widths_shown(looping_clip(90), first_ends=1, second_starts=1) == {176, 96}


@pytest.mark.parametrize("fps", [30, 1, Fraction(1, 5)])
def test_a_second_sender_cannot_take_over_a_live_stream_however_slow(fps):
    clip = looping_clip(int(10 * fps), 64, 48, fps)
    assert widths_shown(clip, first_ends=99, second_starts=5.5) == {64}


def test_a_stream_ends_even_if_every_goodbye_is_lost():
    def is_goodbye(datagram, _=None):
        return is_rtcp(datagram) and Compound.parse(datagram).bye

    record = run_call(looping_clip(15), LINK, drop=is_goodbye)
    presence = record.call.receiver.stream.presence
    assert sum(is_goodbye(datagram) for _, datagram in record.sent) == 3
    assert not presence.left
    assert presence.over_at < presence.heard_at + 2

"""SRTP and admission on the virtual clock."""

import json

import pytest

from mendcast.cli import main
from mendcast.client.settings import ReceiverSettings
from mendcast.common.rtp.packet import Flow
from mendcast.common.srtp.cipher import Cipher
from mendcast.common.srtp.handshake import is_handshake
from mendcast.common.srtp.keys import Key
from mendcast.lab.clock import VirtualClock
from mendcast.netem.model import LinkSettings
from mendcast.server import srtp_session
from support.calls import flow_of, looping_clip, run_call, start_call

KEY = Key("correct horse")
LOSSY = LinkSettings(loss=0.1, delay=0.02, rate=400e3)


@pytest.mark.parametrize("one_way_loss", [None, 0.1])
def test_a_lossy_stream_is_mended_and_none_of_it_shows_on_the_link(one_way_loss):
    record = run_call(looping_clip(100), LOSSY, key=KEY, one_way_loss=one_way_loss)
    assert sum(record.matches()[-30:]) > 20
    wire = b"".join(datagram for _, datagram in record.sent)
    assert not any(unit[:24] in wire for each in record.coded for unit in each.frame.slices)


@pytest.fixture
def sessions(monkeypatch):
    """The keys that the sender takes into use."""
    made = []

    def make(*arguments, **options):
        made.append(Cipher(*arguments, **options))
        return made[-1]

    monkeypatch.setattr(srtp_session, "Cipher", make)
    return made


@pytest.mark.parametrize(("round_trip", "loss"), [(0.9, 0), (0.9, 0.05), (3, 0), (3, 0.05)])
def test_a_long_round_trip_takes_one_handshake(sessions, round_trip, loss):
    clip, link = looping_clip(50, 64, 48, fps=10), LinkSettings(delay=round_trip / 2, loss=loss)
    record = run_call(clip, link, key=KEY, latency=2 * round_trip, max_bitrate=100e3)
    # The first resends go unreported for a round trip, which may bring new keys once more.
    assert len(sessions) <= (2 if loss else 1)
    assert record.call.sender.statistics.bad_datagrams == 0
    assert record.call.receiver.statistics.bad_datagrams == 0
    assert record.coded[0].job.captured_at < round_trip + 1
    assert len(record.shown) > 40
    # Until the receiver has been told the round trip, its deadline leaves no time for a resend.
    assert all(record.matches()[round(10 * round_trip) if loss else 0 :])


def test_no_frame_is_coded_until_there_are_keys():
    record = run_call(looping_clip(60, 64, 48, fps=10), key=KEY, drop=lambda _, now: now < 6)
    assert 20 <= record.call.sender.statistics.skipped_frames <= 23
    assert record.coded[0].frame.idr
    assert record.matches() == [True] * len(record.coded)


def test_a_one_way_link_may_lose_its_first_beacons():
    clip = looping_clip(10, 64, 48)
    record = run_call(clip, key=KEY, one_way_loss=0.0, drop=lambda _, now: now < 0.05)
    assert record.matches() == [True] * 10


@pytest.mark.parametrize("flow", [Flow.MEDIA, Flow.RESEND])
def test_ends_that_disagree_on_a_rollover_counter_agree_again(sessions, flow):
    clock, link = VirtualClock(), LinkSettings(delay=0.02, loss=0.1)
    record = start_call(clock, looping_clip(150, 64, 48), link, key=KEY, fec="off", latency=0.3)

    def run_ahead():
        rtp = (data for _, data in reversed(record.sent) if not is_handshake(data))
        last = next(data for data in rtp if flow_of(data) is flow)
        for step in 30_000, 60_000:
            sequence = (int.from_bytes(last[2:4]) + step) % 2**16
            assert sessions[0].seal(last[:2] + sequence.to_bytes(2) + last[4:])

    clock.at(2, run_ahead)
    clock.run(until=lambda: clock.now >= 4)
    assert len(sessions) == 2
    refused = record.call.receiver.statistics.bad_datagrams
    clock.run(until=record.call.is_over)
    assert record.call.receiver.statistics.bad_datagrams == refused > 0
    assert sum(record.matches()[-30:]) > 20


class Stalling:
    """Holds what is sent from 1 s to 4 s, and then delivers it at three times its pace."""

    def carry(self, datagram, now):
        return [(max(now, 4 + (now - 1) / 3 if now > 1 else 0) + 0.02, datagram)]


def test_a_link_that_stalls_loses_no_packet_to_a_change_of_keys():
    record = run_call(looping_clip(210, 64, 48), lane=Stalling(), key=KEY)
    assert any(is_handshake(data) for time, data in record.sent if time > 1)
    assert record.call.sender.statistics.bad_datagrams == 0
    assert record.call.receiver.statistics.bad_datagrams == 0
    assert all(record.matches()[-20:])


def test_a_receiver_with_another_key_shows_nothing_and_says_nothing():
    other = ReceiverSettings(key=Key("battery staple"))
    record = run_call(looping_clip(10), key=KEY, receiver=other)
    assert (record.shown, record.feedback) == ([], [])
    assert record.call.receiver.statistics.bad_datagrams == len(record.sent) > 0


def test_with_a_key_simulate_drops_damaged_packets_that_it_would_otherwise_mend(capsys):
    def psnr(*key):
        flags = "--seconds 1s --size 176x144 --no-feedback --fec off --qp 28 --ber 5e-5 --json"
        assert main(["simulate", "scene", "--hiding", "on", *flags.split(), *key]) == 0
        return json.loads(capsys.readouterr().out)["psnr"]

    assert 15 < psnr("--key", "correct horse") < psnr()

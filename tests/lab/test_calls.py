"""The whole chain on the virtual clock. The oracle is the encoder's own reconstruction."""

from random import Random

import numpy as np
import pytest

from mendcast.common.rtp.packet import Flow
from mendcast.lab.call import Ends
from mendcast.lab.simulate import Scenario, run_once, simulate
from mendcast.netem.model import LinkSettings
from mendcast.server import transport
from mendcast.server.settings import SenderSettings
from support.calls import flow_of, looping_clip, run_call

FAR = LinkSettings(loss=0.1, delay=0.08, rate=300e3)


def between(start, end):
    return lambda _, now: start <= now < end


def test_a_clean_link_shows_every_frame_exactly_and_pays_for_no_repair():
    record = run_call(looping_clip(90))
    sent = record.call.sender.statistics
    assert record.matches() == [True] * 90
    assert (sent.parity_packets, sent.resent_packets, sent.restarts) == (0, 0, 0)
    assert 0.9 * 300e3 < record.bitrate(1, 3) < 1.02 * 300e3
    assert record.call.scorer.result(1).delay_seconds < 0.04


def test_reordering_and_duplicates_cost_no_picture():
    link = LinkSettings(delay=0.02, jitter=0.005, reorder=0.1, duplicate=0.1)
    assert run_call(looping_clip(90), link).matches() == [True] * 90


def test_counters_wrap_in_the_middle_of_a_lossy_call(monkeypatch):
    class NearTheTop(Random):
        def getrandbits(self, bits):
            return 2**bits - (100 if bits == 16 else 135_000)

    monkeypatch.setattr(transport, "Random", NearTheTop)
    record = run_call(looping_clip(120), LinkSettings(loss=0.1, delay=0.01))
    assert record.coded[0].job.timestamp < 2**32 < record.coded[-1].job.timestamp
    assert len(record.shown) == 120
    assert sum(record.matches()) >= 115


def test_one_picture_comes_out_for_each_frame_time_through_an_outage():
    record = run_call(looping_clip(120), drop=between(1, 2))
    stamps = [frame.timestamp - record.shown[0].timestamp for frame in record.shown]
    assert stamps == [3000 * at for at in range(120)]
    assert not any(record.matches()[32:58])
    assert all(record.matches()[77:])
    assert [frame.frame.idr for frame in record.coded].count(True) == 1


@pytest.mark.parametrize("lost_until", [0.01, 0.2, 2.0])
def test_a_lost_first_frame_and_its_parameter_sets_heal(lost_until):
    record = run_call(looping_clip(90), drop=between(0, lost_until))
    assert record.shown[-1].timestamp % 2**32 == record.coded[-1].job.timestamp % 2**32
    assert all(record.matches()[-15:])


def test_after_a_late_repair_the_picture_is_the_senders_bit_for_bit():
    lost = []

    def drop_one(datagram, now):
        if now > 1 and not lost and flow_of(datagram) is Flow.MEDIA:
            lost.append(datagram)
        return datagram in lost

    record = run_call(looping_clip(60), LinkSettings(delay=0.1), drop=drop_one, fec="off")
    matches, sent = record.matches(), record.call.sender.statistics
    assert 2 <= matches.count(False) <= 8
    assert all(matches[40:])
    assert (sent.resent_packets, sent.restarts) == (1, 0)
    assert record.call.receiver.statistics.frames_decoded_again >= 2


def test_what_cannot_be_repaired_is_predicted_from_a_whole_frame():
    def drop(datagram, now):
        return flow_of(datagram) is not None and 1 <= now < 1.2

    record = run_call(looping_clip(60), drop=drop)
    restarts = [frame.job.restart for frame in record.coded if frame.job.restart]
    assert len(restarts) == 1
    assert restarts[0] in range(5, 17)
    assert all(record.matches()[42:])


@pytest.mark.parametrize("fec", ["auto", "across", "interleaved", "unequal", "paper"])
def test_each_parity_scheme_mends_loss_with_no_resends(fec):
    record = run_call(looping_clip(150), FAR, fec=fec, resend=False, mtu=400)
    got = record.call.receiver.statistics
    assert got.delivered_packets > 0.96 * record.call.sender.statistics.media_packets
    assert got.rebuilt_packets > 10
    assert max(len(datagram) for _, datagram in record.sent) <= 400


def test_the_exact_flag_tells_the_truth():
    record = run_call(looping_clip(200), LinkSettings(loss=0.25, burst_packets=4, delay=0.05))
    claims = [frame.exact for frame in record.shown]
    assert 0 < sum(claims) < len(claims)
    assert all(match for match, claim in zip(record.matches(), claims, strict=True) if claim)


def test_intra_refresh_follows_the_loss_that_rtcp_reports():
    def intra_share(loss):
        link = LinkSettings(loss=loss, delay=0.02)
        record = run_call(looping_clip(150), link, fec="off", resend=False, refresh="adaptive")
        return sum(frame.frame.intra.mean() for frame in record.coded[75:]) / len(record.coded[75:])

    assert intra_share(0) < 0.03
    assert intra_share(0.2) == pytest.approx(0.2, abs=0.07)


def test_a_latency_that_the_path_cannot_meet_still_gives_whole_frames():
    record = run_call(looping_clip(120), LinkSettings(delay=0.2, rate=400e3), latency=0.1)
    assert record.call.receiver.stream.deadline.is_too_short
    assert all(record.matches()[60:])
    assert record.call.scorer.result(2).delay_seconds < 0.25


def test_the_same_seed_gives_the_same_result_on_any_number_of_cores():
    clip, scenario = looping_clip(45), Scenario(FAR, Ends(SenderSettings(max_bitrate=300e3)))
    runs = [run_once(clip, scenario, seed) for seed in (1, 2)]
    assert runs[0] == run_once(clip, scenario, 1) != runs[1]
    assert simulate(clip, scenario, 2).psnr == (runs[0].score.psnr + runs[1].score.psnr) / 2


def test_with_no_feedback_the_first_frame_arrives_whole_and_nothing_is_resent():
    sender = SenderSettings(qp=30, slices="row", fec="off", refresh="off")
    run = run_once(looping_clip(60), Scenario(LinkSettings(loss=0.3), Ends(sender), False), 1)
    assert run.score.exact == 1 / 60
    assert run.residual_loss == pytest.approx(0.3, abs=0.06)


def test_a_frame_says_which_macroblocks_were_recovered():
    def drop(datagram, now):
        return flow_of(datagram) is Flow.MEDIA and now > 0.5 and datagram[3] % 32 == 0

    record = run_call(looping_clip(45), drop=drop, slices=300)
    assert any(frame.recovered.any() for frame in record.shown)
    for coded, shown in zip(record.coded, record.shown, strict=True):
        packets = sorted(shown.packets, key=lambda packet: packet.sequence)[
            len(coded.headers) > 0 :
        ]
        repaired = np.array([packet.repaired for packet in packets])
        assert np.array_equal(shown.recovered, repaired[coded.frame.slice_index])


def test_the_last_packet_of_a_slow_stream_is_repaired_without_more_traffic():
    def drop(datagram, now):
        return flow_of(datagram) is Flow.MEDIA and now > 1.5 and datagram[1] & 0x80

    record = run_call(looping_clip(4, fps=1), drop=drop, qp=30, max_bitrate=None, fec="off")
    assert record.matches() == [True] * 4

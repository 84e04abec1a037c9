"""Sound in whole calls on the virtual clock."""

from dataclasses import replace

import av
import numpy as np
import pytest

from mendcast.client.settings import ReceiverSettings
from mendcast.common.rtp.packet import Flow, read_rtp
from mendcast.common.srtp.keys import Key
from mendcast.lab.clock import VirtualClock
from mendcast.lab.sound import CallSound, joined, lag_of
from mendcast.media.sound.opus import OpusEncoder
from mendcast.netem.model import LinkSettings
from support.calls import flow_of, looping_clip, start_call
from support.sounds import beep_times, melody, pitch_of, quiet_share, tone

LINK = LinkSettings(delay=0.03)
SECOND = 48000


def run(sound, link=LINK, clock_rate=1.0, **options):
    clock, clip = VirtualClock(), looping_clip(10 * len(sound) // SECOND, 64, 48, fps=10)
    record = start_call(clock, clip, link, **{"max_bitrate": 2e6} | options)
    call_sound = CallSound(clock, record.call, sound, clock_rate)
    clock.run(until=record.call.is_over)
    return record, call_sound


def sound_packets(record):
    return [read_rtp(data)[0] for _, data in record.sent if flow_of(data) is Flow.SOUND]


def test_a_clean_link_carries_bare_opus_that_another_decoder_reads():
    record, _ = run(tone(3))
    packets = sound_packets(record)[-50:]
    assert set(np.diff([packet.timestamp for packet in packets]) % 2**32) == {960}
    decoder = av.CodecContext.create("opus", "r")  # FFmpeg's own, and not libopus
    decoder.layout = "stereo"
    frames = [decoder.decode(av.Packet(packet.payload))[0].to_ndarray().T for packet in packets]
    assert pitch_of(np.concatenate(frames)) == 440


@pytest.mark.parametrize("options", [{"key": Key("a long passphrase")}, {"one_way_loss": 0.1}])
def test_bursts_of_loss_are_repaired_and_the_sound_is_in_step(options):
    spoken = melody(6)
    record, sound = run(spoken, replace(LINK, loss=0.1, burst_packets=2), **options)
    heard = joined(sound.heard, 6, guesses=False)
    assert record.call.receiver.statistics.repaired_sound_seconds > 0.1
    assert quiet_share(heard[SECOND // 2 :]) < 0.01
    assert abs(lag_of(heard, spoken)) < 0.001


def test_a_fade_is_resent_if_there_is_time_and_concealed_if_not():
    def fade(datagram, now):
        return flow_of(datagram) is Flow.SOUND and 2 < now < 2.18

    record, sound = run(tone(3), drop=fade, latency=0.6)
    assert record.call.receiver.statistics.repaired_sound_seconds == pytest.approx(0.18)
    assert not any(block.concealed for block in sound.heard)
    record, sound = run(tone(3), replace(LINK, delay=0.06), drop=fade, latency=0.1)
    assert record.call.receiver.statistics.concealed_sound_seconds == pytest.approx(0.18)
    guess = next(block.samples for block in sound.heard if block.concealed)
    assert (pitch_of(guess), guess.std()) == (450, pytest.approx(0.35, abs=0.07))


@pytest.mark.parametrize(("rates", "cap"), [((500e3, 40e3, 40e3, 40e3), 500e3), (None, 40e3)])
def test_sound_goes_on_at_40_kbits(rates, cap):
    record, sound = run(melody(8), replace(LINK, rate=rates, rate_period=2), max_bitrate=cap)
    assert quiet_share(joined(sound.heard, 8, guesses=False)[5 * SECOND :]) < 0.01
    assert record.bitrate(5, 8) < 42e3


def test_sound_that_has_piled_up_does_not_hide_a_link_that_is_fast_again():
    clock = VirtualClock()
    record = start_call(clock, looping_clip(180, 128, 96), LINK, max_bitrate=500e3)
    CallSound(clock, record.call, melody(6), 1.0)
    path = record.call.sender._transport.bond.lead

    def collapse():
        path.speed.__init__(1400, 1e6)
        path.pacer.rate = 1400

    for moment in np.arange(1, 2.5, 0.01):
        clock.at(moment, collapse)
    clock.run(until=record.call.is_over)
    assert record.bitrate(2, 2.5) < 40e3 < 400e3 < record.bitrate(5, 6)


def test_a_microphone_with_a_fast_clock_stays_in_step():
    spoken = tone(9, 300) / 2
    spoken[round(8.5 * SECOND) :][:2400] += tone(0.05, 2000)
    _, sound = run(spoken, clock_rate=1.002, receiver_clock_rate=0.999)
    heard = joined(sound.heard, 8.8)
    assert quiet_share(heard) == 0
    assert beep_times(heard) == pytest.approx([8.5 / 1.002], abs=0.01)  # 17 ms, if left alone


def test_at_an_even_pace_sound_waits_for_its_picture():
    _, sound = run(tone(2), receiver=ReceiverSettings(1.0, even_pace=True))
    ages = [at - block.seconds for at, block in zip(sound.heard_at, sound.heard, strict=True)]
    assert 0.85 < min(ages[20:]) < max(ages) < 0.95


def test_a_receiver_that_takes_no_sound_gets_none_and_one_line_says_so(caplog):
    clock = VirtualClock()
    record = start_call(clock, looping_clip(30, 64, 48), LINK)
    record.call.sender.start_sound(OpusEncoder())
    for at in np.arange(0, 0.9, 0.02):
        clock.at(at + 0.02, lambda at=at: record.call.send_sound(tone(0.02), at))
    clock.run(until=record.call.is_over)
    assert not sound_packets(record)
    assert all(record.matches())
    assert caplog.messages == ["the receiver is too old to take sound; the video goes on"]

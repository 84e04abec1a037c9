import numpy as np
import pytest

from mendcast.common.errors import MalformedPacket
from mendcast.common.sound.alignment import Aligner
from mendcast.common.sound.opus import samples_in
from mendcast.common.sound.samples import Tape
from mendcast.common.sound.wire import position_of, unwrapped_position, video_timestamp_of
from support.sounds import stereo, tone


def test_with_no_drift_the_samples_pass_unchanged():
    aligner, sound = Aligner(0.03, 0.03), tone(0.1)
    parts = [aligner.place(sound[at : at + 480], 7 + at) for at in range(0, 4800, 480)]
    assert parts[0][0] == 7
    out = np.concatenate([samples for _, samples in parts])
    assert out[120:] == pytest.approx(sound[120 : len(out)], abs=1e-6)


@pytest.mark.parametrize("rate", [0.998, 1.002])
def test_drift_is_absorbed_with_no_gap_and_no_distortion(rate):
    aligner, sound, end = Aligner(0.03, 0.03), tone(20, 5000), 0
    for at in range(0, len(sound), 4800):
        start, out = aligner.place(sound[at : at + 4800], at * rate)
        assert start == end
        end += len(out)
    assert abs(end - len(sound) * rate) < 0.01 * 48000
    spectrum = abs(np.fft.rfft(out[:, 0] * np.kaiser(len(out), 12))) ** 2
    peak = np.argmax(spectrum)
    assert spectrum[peak - 8 : peak + 8].sum() > (1 - 1e-6) * spectrum.sum()


def test_a_large_error_is_mended_at_once():
    aligner, block = Aligner(0.03, 0.03), tone(0.02)
    aligner.place(block, 0)
    assert aligner.place(block, 10_000)[0] == 10_000
    lengths = [len(aligner.place(block, 8560 + 960 * n)[1]) for n in range(4)]
    assert lengths == [0, 0, 480, 960]


def test_a_tape_has_silence_between_its_blocks_and_none_of_what_came_late():
    tape = Tape()
    tape.write(1, stereo(np.array([1, 2, 3])))
    assert tape.read(2)[:, 0].tolist() == [0, 1]
    tape.write(5, stereo(np.array([4])))
    assert tape.read(5)[:, 0].tolist() == [2, 3, 0, 4, 0]
    tape.write(6, stereo(np.array([5, 6])))
    assert tape.read(2)[:, 0].tolist() == [6, 0]


@pytest.mark.parametrize("hours", [0, 13.3, 24.9, 100, 5000])
def test_a_late_joiner_ties_sound_to_video_however_often_the_clocks_have_wrapped(hours):
    video = 4_000_000_000 + round(hours * 3600 * 90_000)
    sound = position_of(video - 9000)
    position = unwrapped_position(sound % 2**32, video % 2**32)
    assert video_timestamp_of(position) == pytest.approx(video % 2**32 - 9000, abs=5)


def test_the_length_of_a_packet_is_as_in_rfc_6716():
    packets = [b"\x08", b"\x7a", b"\xf8", b"\xfb\x03", b"\xe1"]
    assert [*map(samples_in, packets)] == [960, 1920, 960, 2880, 240]
    for bad in b"", b"\xfb", b"\xfb\x00", b"\xfb\x07":
        with pytest.raises(MalformedPacket):
            samples_in(bad)

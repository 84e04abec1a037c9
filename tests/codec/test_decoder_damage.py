"""Missing and damaged slices, frames and parameter sets."""

import random
from dataclasses import replace
from itertools import chain

import numpy as np
import pytest

from mendcast.codec.conceal.registry import concealment
from mendcast.codec.decoder import Decoder, decode_stream
from mendcast.codec.encoder import FramePlan
from support.bitstream import Copy, Stream, levels
from support.clips import natural_pictures
from support.encoding import encode_all
from support.x264 import x264_frames

STREAM = Stream()
SHOW_LAST = [Copy()] * 4


def started(stream=STREAM):
    decoder = Decoder()
    decoder.decode([*stream.sets(), stream.flat(0, 10, idr=True)])
    return decoder


@pytest.fixture(scope="module")
def coded():
    return encode_all(natural_pictures(12), FramePlan(qp=28, slices="row"))


def test_nothing_comes_out_until_an_sps_is_known(coded):
    encoder, frames = coded
    decoder = Decoder()
    assert decoder.decode(frames[0].slices) is None
    assert decoder.decode([b"", b"\x67", b"\x67\x42"]) is None
    grey = decoder.decode(encoder.parameter_sets[:1] + frames[1].slices)
    assert grey.concealed.all()
    assert set(grey.picture.to_i420()) == {128}


def test_a_p_frame_with_no_reference_predicts_from_grey():
    frame = Decoder().decode([*STREAM.sets(), STREAM.slice(7, [Copy(), 50, Copy(2), 60])])
    assert levels(frame) == [128, 50, 128, 60]
    assert not frame.exact
    assert not frame.concealed.any()


def test_later_frames_predict_from_the_concealed_picture():
    decoder = started()
    holed = decoder.decode([STREAM.slice(1, [20, 20])])
    following = decoder.decode([STREAM.slice(2, SHOW_LAST)])
    assert holed.concealed.tolist() == [[False, False, True, True]]
    assert holed.intra.tolist() == [[True, True, False, False]]
    assert following.picture.to_i420() == holed.picture.to_i420()
    assert not following.exact


@pytest.mark.parametrize("told", [True, False])
def test_a_frame_that_reaches_past_a_lost_one_is_exact(told):
    decoder = started()
    if told:
        assert decoder.decode([]).concealed.all()
    assert not decoder.copy().decode([STREAM.slice(2, SHOW_LAST)]).exact
    assert decoder.decode([STREAM.slice(2, [Copy(1)] * 4)]).exact


@pytest.mark.parametrize(("guesses", "exact"), [(1, True), (7, True), (17, False)])
def test_guessed_frames_that_never_were_are_taken_back(guesses, exact):
    decoder = started(stream := replace(STREAM, references=1))
    for _ in range(guesses):
        decoder.decode([])
    frame = decoder.decode([stream.slice(1, SHOW_LAST)])
    assert (levels(frame), frame.exact) == ([10] * 4, exact)


def test_a_whole_turn_of_frame_num_in_silence_is_not_exact():
    assert not started().decode([STREAM.slice(0, SHOW_LAST)]).exact


def test_a_gap_costs_bounded_work():
    class Counting:
        calls = 0

        def conceal(self, damage):
            self.calls += 1

    encoder, frames = encode_all(natural_pictures(1, 16, 16) * 100, FramePlan(qp=30))
    units = encoder.parameter_sets + frames[0].slices + frames[-1].slices
    assert len(list(decode_stream(units, counting := Counting()))) == 100
    assert counting.calls == 4


@pytest.mark.parametrize("lost", [{3}, {15, 16, 17}, {20}, {19, 20, 21}, {5, 7, 9}])
def test_a_stream_keeps_its_length_when_frames_are_lost(lost):
    frames = x264_frames(natural_pictures(26, 48, 32), "qp=28:keyint=20:scenecut=0:ref=1")
    kept = [u for n, frame in enumerate(frames) for u in frame if n not in lost or u[0] & 31 > 5]
    decoded = list(decode_stream(kept))
    # Frames just before a lost IDR frame leave no trace in frame_num.
    unseen = {19} if {19, 20} <= lost else set()
    expected = [n in lost for n in range(26) if n not in unseen]
    assert [bool(frame.concealed.all()) for frame in decoded] == expected


def test_frames_are_told_apart_without_their_first_slices(coded):
    encoder, frames = coded
    kept = [frame.slices[n % 3 :: 3][::-1] * 2 for n, frame in enumerate(frames)]
    decoded = list(decode_stream(chain(encoder.parameter_sets, *kept)))
    received = [np.flatnonzero(~frame.concealed[:, 0]).tolist() for frame in decoded]
    assert received == [list(range(n % 3, 9, 3)) for n in range(len(frames))]


def test_a_slice_with_a_damaged_frame_num_is_outvoted():
    units = [STREAM.slice(9 if n == 1 else 1, [20 + n], first=n) for n in range(4)]
    frames = list(decode_stream([*STREAM.sets(), STREAM.flat(0, 10, idr=True), *units]))
    assert [frame.concealed.tolist() for frame in frames[1:]] == [[[False, True, False, False]]]


def test_a_short_slice_keeps_its_whole_macroblocks():
    frame = started().decode([STREAM.slice(1, [20, 21, 22, 23])[:900]])
    assert levels(frame)[:2] == [20, 21]
    assert frame.concealed.tolist() == [[False, False, True, True]]


@pytest.mark.parametrize("first", [0, 1])
def test_a_sound_slice_wins_over_a_broken_one(first):
    broken = STREAM.slice(1, [99, 99, 99], first=first)[:900]
    frame = started().decode([STREAM.flat(1, 20), broken])
    assert (levels(frame), frame.exact) == ([20] * 4, True)


def test_a_changed_sps_needs_an_idr_frame_or_a_second_copy():
    decoder, larger = started(), Stream(5, 2)
    assert decoder.decode([larger.sps(), STREAM.slice(1, SHOW_LAST)]).exact
    assert decoder.copy().decode([larger.flat(0, 9, idr=True)]).format.grid == (2, 5)
    assert decoder.decode([larger.sps(), larger.slice(2, SHOW_LAST)]).format.grid == (2, 5)


@pytest.mark.parametrize("method", ["astec", "casec", "sma"])
def test_bit_errors_never_raise_and_an_idr_frame_heals_them(coded, method):
    encoder, frames = coded
    decoder, chance = Decoder(concealment(method, "map")), random.Random(1)
    decoder.decode(encoder.parameter_sets)
    for frame in frames * 10:
        units = [bytearray(unit) for unit in frame.slices]
        for unit in chance.choices(units, k=6):
            at = chance.randrange(min(len(unit), chance.choice((4, 999))))
            unit[at] ^= 1 << chance.randrange(8)
        assert decoder.decode(units).picture.y.shape == (144, 176)
    for _ in range(2):
        healed = decoder.decode(encoder.parameter_sets + frames[0].slices)
    assert healed.picture.to_i420() == frames[0].picture.to_i420()

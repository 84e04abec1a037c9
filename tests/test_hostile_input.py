"""A quick, seeded round of the fuzzers' targets."""

from random import Random

import pytest
from hypothesis import given
from hypothesis import strategies as st

from support.fuzz_targets import (
    TARGETS,
    bond_target,
    data_target,
    dialling_target,
    note_target,
    receiver_target,
    sender_target,
    sound_request_target,
    sound_target,
    trace_target,
    y4m_target,
)

EDITS = [Random(seed).randbytes(Random(seed).randrange(8, 200)) for seed in range(40)]
Y4M_WORDS = (
    "W2 H2 W0 W99999999 H-1 F30:1 F0:0 F1:0 A0:0 A9:0 Im C444 Cmono16 C9 X \n FRAME\n 123456"
)


@pytest.mark.parametrize("first", range(0, len(EDITS), 20))
def test_no_sender_makes_the_receiver_fail_or_flood_its_output(first):
    assert sum(receiver_target(b"")) >= 8
    assert all(max(receiver_target(edits)) < 340 for edits in EDITS[first : first + 20])


def test_no_feedback_pushes_the_sender_past_its_cap():
    assert max(map(sender_target, EDITS[:6])) < 1.2 * 200e3  # one second, and what resends borrow


def test_no_sender_makes_the_sound_fail_or_flood_its_output():
    assert sound_target(b"") > 0.5
    assert max(map(sound_target, EDITS[:15])) < 2


def test_no_request_draws_more_than_half_as_much_sound_again():
    quiet, everything = sound_request_target(b""), bytes(4) + b"\xff\xff"
    assert quiet + 0.3 < sound_request_target(16 * everything) < quiet + 0.55
    assert all(sound_request_target(edits[:12]) < quiet + 0.55 for edits in EDITS[:3])


def test_no_call_turns_the_video_to_an_address_that_has_not_answered():
    assert not any(map(dialling_target, [b"", *(edits[:8] for edits in EDITS), *EDITS]))


def test_no_data_packet_makes_an_end_fail_or_send_beyond_its_budget():
    assert data_target(b"")[0] >= 95
    assert max(data_target(edits)[1] for edits in EDITS[:20]) < 20_000 + 32_000


@given(st.lists(st.sampled_from(b"\0\0\1\3\x80\xff"), max_size=300).map(bytes))
def test_a_frame_note_is_read_or_refused(data):
    assert note_target(data)[0] is None


@given(st.lists(st.sampled_from(Y4M_WORDS.split(" ")), max_size=12))
def test_a_y4m_header_is_refused_or_gives_pictures_of_its_size(words):
    format, pictures = y4m_target(" ".join(words).encode()) or (None, [])
    assert all(picture.y.shape == (format.height, format.width) for picture in pictures)


@given(st.text("0123456789\n\r -.e\ufeff", max_size=30))
def test_a_trace_is_refused_or_never_runs_backwards(text):
    trace = trace_target(text.encode())
    assert trace is None or all(trace.time_of(at) <= trace.time_of(at + 1) for at in range(40))


def test_a_spoilt_bonded_call_amplifies_nothing_and_keeps_to_the_cap():
    for edits in b"", *EDITS[:4]:
        answered, bitrate = bond_target(edits)
        assert 0 < answered <= 1
        assert bitrate < 1.2 * 200e3


def test_no_copied_stream_makes_a_receiver_or_its_recording_fail():
    assert TARGETS["copy"](b"") == TARGETS["copy"](b"1") == (20, 20)
    assert all(max(TARGETS["copy"](edits)) <= 25 for edits in EDITS[:12])


@pytest.mark.parametrize("target", ["annex-b", "camera-rtp"])
def test_no_encoder_makes_a_copying_sender_fail(target):
    assert TARGETS[target](b"") == TARGETS[target](b"1") == 20
    assert all(TARGETS[target](edits) <= 25 for edits in EDITS)

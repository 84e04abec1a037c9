"""What cameras do to RFC 6184, and gortsplib, retina, FFmpeg or GStreamer allow for."""

from dataclasses import replace
from itertools import pairwise
from random import Random

import pytest

from mendcast.common.rtp.h264_payload import aggregate, fragment
from support.third_party import Clip, Packet, clip, fragments, numbered, receive

START = b"\0\0\0\1"
ALL = [*range(40)]
KINDS = ["baseline", "slices", "high"]


def is_slice(payload):
    return payload[0] & 31 in (1, 5, 28)


def in_fragments(change):
    def payloads(units):
        return [change(p) if p[0] & 31 == 28 else p for p in fragments(units)]

    return payloads


def with_order_number(payload):
    return bytes([payload[0] + 1, payload[1], 0, 9]) + payload[2:] if payload[1] & 0x80 else payload


def sets_before_each_slice(units):
    sets = [unit for unit in units if unit[0] & 31 in (7, 8)]
    return fragments([each for unit in units if is_slice(unit) for each in (*sets, unit)])


PACKINGS = {
    "no fragments": lambda units: units,
    "a whole frame in one aggregate": lambda units: [aggregate(units)],
    "zeros after an aggregate": lambda units: [aggregate(units) + bytes(5)],
    "an empty entry in an aggregate": lambda units: [b"\x78\0\0" + aggregate(units)[1:]],
    "STAP-B": lambda units: [b"\x79\0\x09" + aggregate(units)[1:]],
    "FU-B": in_fragments(with_order_number),
    "units joined by start codes": lambda units: fragment(START.join(units), 100),
    "short start codes": lambda units: [START[1:].join(units)],
    "a start code before each unit": lambda units: [START + unit for unit in units],
    "a start code after each unit": lambda units: fragments([unit + START for unit in units]),
    "a byte stream in fragments": lambda units: fragment(START + START.join(units), 100),
    "start codes in an aggregate": lambda units: [aggregate([START + unit for unit in units])],
    "zeros after each unit": lambda units: fragments([unit + bytes(3) for unit in units]),
    "one fragment with both bits": lambda units: [
        bytes([unit[0] & 0x60 | 28, 0xC0 | unit[0] & 31]) + unit[1:] for unit in units
    ],
    "the reserved bit": in_fragments(lambda p: bytes([p[0], p[1] | 0x20]) + p[2:]),
    "no end bit": in_fragments(lambda p: bytes([p[0], p[1] & ~0x40]) + p[2:]),
    "a wrong type in later fragments": in_fragments(
        lambda p: p if p[1] & 0x80 else bytes([28, p[1] & 0xE0 | 2]) + p[2:]
    ),
    "delimiters and filler": lambda units: [b"\x09\xf0", *fragments(units), b"\x0c\xff\x80"],
    "a maker's own units": lambda units: [b"\x1f own", *fragments(units), b"\x17 own", b"\0x"],
    "SEI after the slices": lambda units: [
        *fragments(units),
        b"\x06\x05\x10" + b"x" * 16 + b"\x80",
    ],
    "parameter sets before each slice": sets_before_each_slice,
    "bytes after the SPS": lambda units: fragments(
        [unit + b"\x04\x02" * (unit[0] & 31 == 7) for unit in units]
    ),
}


@pytest.mark.parametrize("kind", ["slices", "high"])
@pytest.mark.parametrize("packing", PACKINGS)
def test_however_units_are_packed(packing, kind):
    assert clip(kind).numbers_of(receive(clip(kind).packets(PACKINGS[packing]))) == ALL


MARKERS = {
    "never": lambda p: False,
    "always": lambda p: True,
    "on each unit": lambda p: p.payload[0] & 31 != 28 or bool(p.payload[1] & 0x40),
    "on parameter sets and SEI too": lambda p: p.marker or not is_slice(p.payload),
    "now and then left out": lambda p: p.marker and p.timestamp % 9000 == 0,
}


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("clock", [1, 0], ids=["", "one timestamp"])
@pytest.mark.parametrize("markers", MARKERS)
def test_wherever_markers_are(markers, clock, kind):
    packets = [
        replace(p, marker=MARKERS[markers](p), timestamp=clock * p.timestamp)
        for p in clip(kind).packets()
    ]
    assert clip(kind).numbers_of(receive(packets)) == ALL


def test_right_markers_spare_a_frame_the_wait_for_the_next():
    shown = receive(clip("slices").packets())
    assert [now for now, _ in shown[2:]] == [at / 30 for at in range(2, 40)]


CLOCKS = {
    "stands still": lambda p, at: 0,
    "counts frames": lambda p, at: p.timestamp // 3000,
    "counts milliseconds": lambda p, at: p.timestamp // 90,
    "moves every fifth frame": lambda p, at: round(p.at * 30) // 5 * 15_000,
    "moves with each packet": lambda p, at: p.timestamp + at % 7,
    "leaps ahead": lambda p, at: p.timestamp + 10**9 * (p.at > 0.79),
    "leaps back": lambda p, at: p.timestamp - 10**9 * (p.at > 0.79),
    "steps back": lambda p, at: p.timestamp - 40_000 * (p.at > 0.79),
    "is wild for a frame": lambda p, at: p.timestamp + 10**8 * (p.timestamp == 72_000),
    "is behind on parameter sets": lambda p, at: p.timestamp - 3000 * (not is_slice(p.payload)),
    "is zero on parameter sets": lambda p, at: p.timestamp * is_slice(p.payload),
}


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("clock", CLOCKS)
def test_whatever_the_clock_does_every_picture_plays_at_true_speed(clock, kind):
    packets = [
        replace(p, timestamp=CLOCKS[clock](p, at)) for at, p in enumerate(clip(kind).packets())
    ]
    shown = receive(packets)
    numbers, times = clip(kind).numbers_of(shown), [frame.ticks / 3000 for _, frame in shown]
    assert [*dict.fromkeys(numbers)] == ALL
    assert numbers == sorted(numbers)
    assert len(numbers) <= (40 if kind != "high" else 44)
    assert all(earlier < later for earlier, later in pairwise(times))
    assert times == pytest.approx(numbers, abs=0.1 if kind != "high" else 4.1)


@pytest.mark.parametrize("kind", ["b frames", "high"])
def test_b_frames_that_are_stamped_in_the_order_of_decoding(kind):
    shown = receive([replace(p, timestamp=round(p.at * 90_000)) for p in clip(kind).packets()])
    assert [*dict.fromkeys(clip(kind).numbers_of(shown))] == ALL
    assert clip(kind).numbers_of(shown)[-35:] == ALL[-35:]
    assert {frame.step for _, frame in shown[-34:]} == {3000}


def test_key_frames_that_all_have_the_same_id():
    intra = Clip("baseline", "keyint=1", count=20)
    intra.frames = intra.frames[::2]
    packets = [replace(p, timestamp=0, marker=False) for p in intra.packets()]
    assert intra.numbers_of(receive(packets)) == [*range(0, 20, 2)]


@pytest.mark.parametrize("payload_type", [0, 26, 35, 63, 77, 95, 127])
def test_any_payload_type(payload_type):
    packets = [replace(p, payload_type=payload_type) for p in clip("baseline").packets()]
    assert clip("baseline").numbers_of(receive(packets)) == ALL


def test_a_payload_type_that_changes_at_a_key_frame():
    packets = [replace(p, payload_type=96 + (p.at > 0.79)) for p in clip("baseline").packets()]
    assert clip("baseline").numbers_of(receive(packets)) == ALL


def test_another_payload_type_among_the_videos_numbers():
    packets = []
    for p in clip("slices").packets():
        packets += [p, replace(p, payload_type=122, payload=b"\x41\x9a parity")][: 1 + p.marker]
    assert clip("slices").numbers_of(receive(packets)) == ALL


@pytest.mark.parametrize("payload_type", [8, 111])
def test_sound_on_the_same_port_that_starts_first(payload_type):
    noise = Random(1).randbytes
    sound = [
        Packet(n / 50, 160 * n, False, b"\x78" + noise(80), payload_type, 9, n) for n in range(80)
    ]
    video = [replace(p, at=p.at + 0.3) for p in clip("baseline").packets()]
    assert clip("baseline").numbers_of(receive(numbered(video) + sound))[:40] == ALL


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("leap", [-20_000, -500, 500, 20_000])
def test_sequence_numbers_that_leap(leap, kind):
    packets = numbered(clip(kind).packets())
    packets = [replace(p, sequence=p.sequence + leap * (p.at > 0.6)) for p in packets]
    assert clip(kind).numbers_of(receive(packets)) == ALL


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("clock", [1, 0], ids=["", "one timestamp"])
def test_packets_out_of_order_and_twice(clock, kind):
    random, packets = Random(2), numbered(clip(kind).packets()) * 2
    packets = [
        replace(p, at=p.at + random.uniform(0, 0.04), timestamp=clock * p.timestamp)
        for p in packets
    ]
    assert clip(kind).numbers_of(receive(packets)) == ALL


def test_a_new_size_and_profile_in_the_same_stream():
    clips = clip("baseline"), Clip("baseline", "", size=(64, 48)), clip("high")
    packets = [
        replace(p, at=p.at + turn * 40 / 30, timestamp=p.timestamp + turn * 120_000)
        for turn, each in enumerate(clips)
        for p in each.packets()
    ]
    shown = receive(packets)
    assert [each.numbers_of(shown[40 * n : 40 * n + 40]) for n, each in enumerate(clips)] == [
        ALL
    ] * 3


def test_an_sps_that_promises_baseline_over_cabac():
    def payloads(units):
        return fragments([b"\x67\x42\xc0" + u[3:] if u[0] & 31 == 7 else u for u in units])

    main = Clip("main", "bframes=0:weightp=0")
    assert main.numbers_of(receive(main.packets(payloads))) == ALL

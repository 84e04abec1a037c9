"""Whole streams from two encoders, and the decoder as a value."""

import random
from fractions import Fraction
from itertools import chain

import numpy as np
import pytest

from mendcast.codec.decoder import Decoder, decode_stream
from mendcast.codec.encoder import Encoder, FramePlan
from mendcast.codec.errors import UnsupportedStream
from mendcast.codec.picture import VideoFormat
from support.bitstream import SWITCHING, B, Stream
from support.clips import natural_pictures
from support.encoding import encode_all, noise_pictures
from support.x264 import ffmpeg_pictures, x264_frames


def assert_same_as_ffmpeg(frames):
    units = list(chain(*frames))
    ours = list(decode_stream(units))
    assert len(ours) == len(frames)
    assert [f.picture.to_i420() for f in ours] == [p.to_i420() for p in ffmpeg_pictures(units)]
    assert all(frame.exact and not frame.concealed.any() for frame in ours)


@pytest.mark.parametrize(
    "params",
    [
        "qp=1:partitions=all",
        "qp=24:ref=16:partitions=all:subme=9:me=umh",
        "qp=51:deblock=6,6",
        "crf=24:aq-strength=3:chroma-qp-offset=-12:deblock=-2,3",
        "qp=30:constrained-intra=1:intra-refresh=1:keyint=6:slice-max-size=120",
        "qp=28:no-deblock=1:keyint=1:slices=3",
        "qp=28:sliced-threads=1:threads=2:aud=1:keyint=7",
        "bitrate=90:vbv-maxrate=90:vbv-bufsize=90:nal-hrd=cbr",
    ],
)
def test_agrees_with_ffmpeg_on_x264(params):
    assert_same_as_ffmpeg(x264_frames(natural_pictures(40)[::2], params))


@pytest.mark.parametrize("size", [(2, 2), (16, 98), (130, 18), (66, 50)])
@pytest.mark.parametrize("qp", [1, 20])
def test_agrees_with_ffmpeg_on_noise_of_awkward_sizes(size, qp):
    pictures = noise_pictures(2, *size) + noise_pictures(2, *size, extreme=True, grain=4)
    assert_same_as_ffmpeg(x264_frames(pictures, f"qp={qp}:scenecut=0"))


def test_a_stream_is_judged_by_its_tools_and_not_its_profile():
    frames = x264_frames(
        natural_pictures(5), "cabac=0:bframes=0:weightp=0:fake-interlaced=1", "main"
    )
    assert frames[0][0][1] == 77
    assert_same_as_ffmpeg(frames)


@pytest.mark.parametrize("fmo", ["off", "dispersed", "interleaved"])
def test_slices_in_any_order_give_the_encoders_picture(fmo):
    plans = [FramePlan(qp=26, slices=150, reference=1 + n // 4) for n in range(10)]
    encoder, frames = encode_all(natural_pictures(10), plans, fmo=fmo, references=3)
    decoder, chance = Decoder(), random.Random(1)
    for frame in frames:
        units = encoder.parameter_sets + frame.slices + frame.slices[:2]
        decoded = decoder.decode(chance.sample(units, len(units)))
        assert decoded.picture.to_i420() == frame.picture.to_i420()
        assert (decoded.exact, decoded.idr) == (True, frame.idr)
        assert np.array_equal(decoded.intra, frame.intra)


def test_the_format_comes_from_the_stream():
    format = VideoFormat(50, 34, Fraction(30000, 1001), Fraction(40, 33), True, 1, 13, 6)
    encoder = Encoder(format)
    frame = encoder.encode(natural_pictures(1, 50, 34)[0], FramePlan(qp=30))
    assert Decoder().decode(encoder.parameter_sets + frame.slices).format == format
    plain = Stream()
    assert Decoder().decode([*plain.sets(), plain.flat(0, 9, idr=True)]).format == VideoFormat(
        64, 16
    )


def test_a_snapshot_shares_pictures_and_goes_its_own_way():
    encoder, frames = encode_all(natural_pictures(12), FramePlan(qp=28, slices="row"))
    decoder = Decoder()
    first = decoder.decode(encoder.parameter_sets + frames[0].slices)
    snapshot = decoder.copy()
    assert not any(decoder.decode(frame.slices[1:]).exact for frame in frames[1:])
    for frame in frames[1:]:
        repaired = snapshot.decode(frame.slices)
        assert repaired.exact
        assert repaired.picture.to_i420() == frame.picture.to_i420()
    assert first.picture.to_i420() == frames[0].picture.to_i420()
    assert not first.picture.y.flags.writeable


@pytest.mark.parametrize(
    ("tool", "profile", "pixels", "params"),
    [
        ("CABAC", "main", "yuv420p", ""),
        ("B slices", "main", "yuv420p", "cabac=0:weightp=0:b-adapt=0"),
        ("8x8 transform", "high", "yuv420p", "cabac=0"),
        ("scaling matrices", "high", "yuv420p", "cabac=0:8x8dct=0:cqm=jvt"),
        ("MBAFF", "main", "yuv420p", "cabac=0:interlaced=1"),
        ("weighted prediction", "main", "yuv420p", "cabac=0:bframes=0:weightp=2:ref=3"),
        ("4:2:2", "high422", "yuv422p", ""),
        ("more than 8 bits", "high10", "yuv420p10le", ""),
        ("lossless", "high444", "yuv420p", "qp=0"),
    ],
)
def test_an_unsupported_tool_is_named(tool, profile, pixels, params):
    frames = x264_frames(natural_pictures(8), params, profile, pixels)
    with pytest.raises(UnsupportedStream, match=tool):
        list(decode_stream(chain(*frames)))


MAIN = Stream(2, 2, profile=77, frames_only=False)


@pytest.mark.parametrize(
    ("tool", "unit"),
    [
        ("field pictures", MAIN.flat(1, 9, field=True)),
        ("SP or SI", MAIN.flat(1, 9, kind=SWITCHING)),
        ("data partitioning", b"\x62" + MAIN.flat(1, 9)[1:]),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_refusal_leaves_the_decoder_working(tool, unit):
    decoder = Decoder()
    with pytest.raises(UnsupportedStream, match=tool):
        decoder.decode([*MAIN.sets(), unit])
    assert decoder.decode([MAIN.flat(0, 9, idr=True)]).exact


def test_a_foreign_tool_in_a_baseline_stream_is_damage():
    stream = Stream()
    assert Decoder().decode([*stream.sets(), stream.flat(1, 9, kind=B)]).concealed.all()


@pytest.mark.parametrize(("columns", "rows"), [(513, 1), (257, 144), (2**32 - 1, 2**32 - 1)])
@pytest.mark.parametrize("with_slice", [False, True])
def test_a_huge_picture_is_refused(columns, rows, with_slice):
    stream = Stream(columns, rows)
    units = stream.sets() + [stream.slice(0, [9], idr=True)] * with_slice
    with pytest.raises(UnsupportedStream, match=f"{16 * columns}x{16 * rows}.*limit"):
        Decoder().decode(units)

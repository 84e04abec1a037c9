"""Each field of a plan does what it says, and each field of a frame tells the truth."""

from dataclasses import replace
from fractions import Fraction

import av
import numpy as np
import pytest

from mendcast.codec.annexb import join_units
from mendcast.codec.decoder import Decoder
from mendcast.codec.encoder import BadEncoderInput, Encoder, EncoderSettings, FramePlan
from mendcast.codec.picture import Picture, VideoFormat
from support.clips import natural_pictures
from support.encoding import encode_all, ffmpeg_frames, frame_sizes, noise_pictures

GRID = 9, 11


@pytest.mark.parametrize("cap", [24, 25, 40, 100, 400])
@pytest.mark.parametrize("qp", [0, 30])
def test_no_slice_passes_its_cap(cap, qp):
    black = Picture.from_i420(bytes(64 * 48 * 3 // 2), 64, 48)
    noise = noise_pictures(2, 64, 48, extreme=True)  # its raw samples need many escapes
    pictures = [*noise, black, *natural_pictures(3, 64, 48), *noise_pictures(1, 64, 48)]
    _, frames = encode_all(pictures, FramePlan(qp=qp, slices=cap))
    assert max(len(unit) for frame in frames for unit in frame.slices) <= cap


def test_capped_slices_are_nearly_full():
    _, frames = encode_all(natural_pictures(10), FramePlan(qp=22, slices=300))
    assert np.mean([len(unit) for frame in frames for unit in frame.slices[:-1]]) > 270


def test_rows_make_slices():
    _, frames = encode_all(natural_pictures(2), FramePlan(qp=30, slices="row"), threads=2)
    for frame in frames:
        assert len(frame.slices) == GRID[0]
        assert np.array_equal(frame.slice_index, np.indices(GRID)[0])


@pytest.mark.parametrize("threads", [1, 2])
def test_bits_add_up_to_each_slice(threads):
    _, frames = encode_all(natural_pictures(4), FramePlan(qp=26, slices=120), threads=threads)
    for frame in frames:
        sums = np.bincount(frame.slice_index.ravel(), frame.bits.ravel())
        assert list(sums) == [8 * len(unit) for unit in frame.slices]


def test_each_macroblock_gets_its_qp():
    offsets = np.random.default_rng(1).integers(-8, 9, GRID, np.int8)
    _, frames = encode_all(noise_pictures(2, 176, 144), FramePlan(qp=38, qp_offsets=offsets))
    for frame in frames:
        assert np.array_equal(frame.qp, 38 + offsets)


def test_offsets_stop_at_the_largest_qp():
    plan = FramePlan(qp=45, qp_offsets=np.full(GRID, 127, np.int8))
    _, raised = encode_all(natural_pictures(2), plan)
    _, largest = encode_all(natural_pictures(2), FramePlan(qp=51))
    assert raised[1].slices == largest[1].slices


def test_forced_and_penalised_macroblocks_are_intra():
    marked = np.random.default_rng(1).random(GRID) < 0.3
    still = natural_pictures(1) * 2
    for field in {"force_intra": marked}, {"inter_penalty": marked * np.float32(1e6)}:
        _, frames = encode_all(still, [FramePlan(qp=20), FramePlan(qp=30, **field)])
        assert np.array_equal(frames[1].intra, marked)
        assert not frames[1].motion[::2, ::2][marked].any()


def test_a_penalty_that_is_not_a_number_counts_as_none():
    penalty = np.full(GRID, np.nan, np.float32)
    _, plain = encode_all(natural_pictures(2), FramePlan(qp=30))
    _, odd = encode_all(natural_pictures(2), FramePlan(qp=30, inter_penalty=penalty))
    assert odd[1].slices == plain[1].slices


def test_motion_follows_a_pan():
    (wide,) = natural_pictures(1, 352, 288)
    pictures = [
        Picture(wide.y[y : y + 144, x : x + 176], wide.u[:72, :88], wide.v[:72, :88])
        for x, y in ((80, 70), (86, 67))
    ]
    _, frames = encode_all(pictures, FramePlan(qp=24))
    assert frames[1].motion.shape == (18, 22, 2)
    assert np.mean((frames[1].motion == (24, -12)).all(axis=2)) > 0.7


def test_an_older_reference_makes_the_frames_between_needless():
    pictures = natural_pictures(4)
    plans = [FramePlan(qp=28, reference=distance) for distance in (1, 1, 1, 3)]
    encoder, frames = encode_all(pictures, plans, references=3)
    decoder = Decoder()
    decoder.decode(encoder.parameter_sets + frames[0].slices)
    assert decoder.decode(frames[3].slices).picture.to_i420() == frames[3].picture.to_i420()


@pytest.mark.parametrize("threads", [1, 2])
def test_a_sweep_with_clean_rows_heals_a_wrong_reference(threads):
    rows = np.indices(GRID)[0]
    sweep = [FramePlan(qp=30, force_intra=rows // 2 == i, clean_rows=2 * i) for i in range(5)]
    pictures = natural_pictures(30, name="bikes")[::5]
    encoder, frames = encode_all(pictures, [FramePlan(qp=30), *sweep], threads=threads)
    _, wrong = encode_all(noise_pictures(1, 176, 144), FramePlan(qp=30), threads=threads)
    *_, healed = ffmpeg_frames(encoder, wrong + frames[1:])
    assert healed.to_ndarray().tobytes() == frames[-1].picture.to_i420()


def test_squared_error_covers_only_visible_samples():
    pictures = natural_pictures(2, 70, 42)
    _, frames = encode_all(pictures, FramePlan(qp=35))
    squares = np.pad((pictures[1].y - frames[1].picture.y.astype(int)) ** 2, ((0, 6), (0, 10)))
    assert np.array_equal(frames[1].squared_error, squares.reshape(3, 16, 5, 16).sum(axis=(1, 3)))


def test_noise_never_takes_much_more_than_raw_samples():
    _, frames = encode_all(noise_pictures(2, 64, 48), FramePlan(qp=0))
    assert frame_sizes(frames).max() <= 12 * 400


def test_planes_may_have_any_strides():
    (picture,) = natural_pictures(1)
    upside_down = Picture(*(plane[::-1].copy()[::-1] for plane in picture.planes))
    by_columns = Picture(*map(np.asfortranarray, picture.planes))
    streams = [encode_all([p], FramePlan(qp=30))[1][0].slices for p in (upside_down, by_columns)]
    assert streams == 2 * [encode_all([picture], FramePlan(qp=30))[1][0].slices]


def test_ffmpeg_reads_the_format(tmp_path):
    format = VideoFormat(70, 42, Fraction(30000, 1001), Fraction(4, 3), True, 1, 1, 1)
    encoder = Encoder(format)
    frames = [encoder.encode(p, FramePlan(qp=30)) for p in natural_pictures(3, 70, 42)]
    path = tmp_path / "clip.264"
    path.write_bytes(join_units(encoder.parameter_sets + [f.slices[0] for f in frames]))
    with av.open(str(path)) as container:
        seen = container.streams.video[0].codec_context
        assert (seen.width, seen.height, seen.profile) == (70, 42, "Constrained Baseline")
        assert (seen.framerate, seen.sample_aspect_ratio) == (format.fps, format.pixel_aspect)
        assert (seen.color_range, seen.color_primaries, seen.color_trc) == (2, 1, 1)


@pytest.mark.parametrize(
    ("width", "height", "fps", "references", "level"),
    [
        (640, 360, 30, 1, 30),
        (640, 360, 30, 16, 31),
        (1280, 720, 30, 5, 31),
        (1280, 720, 60, 1, 32),
        (1920, 1080, 30, 4, 40),
        (1920, 1080, 30, 5, 50),
        (3840, 2160, 30, 1, 51),
        (4096, 16, 30, 1, 40),
    ],
)
def test_the_level_holds_the_stream(width, height, fps, references, level):
    encoder = Encoder(VideoFormat(width, height, Fraction(fps)), EncoderSettings(references))
    assert encoder.parameter_sets[0][3] == level


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: FramePlan(), "either a QP or a target"),
        (lambda: FramePlan(qp=20, target_bytes=100), "not both"),
        (lambda: FramePlan(qp=52), "from 0 to 51"),
        (lambda: FramePlan(qp=2.5), "whole number"),
        (lambda: FramePlan(target_bytes=0), "at least 1"),
        (lambda: FramePlan(qp=20, slices=10), "at least 24"),
        (lambda: FramePlan(qp=20, slices="column"), "'column'"),
        (lambda: FramePlan(qp=20, effort=9), "effort"),
        (lambda: EncoderSettings(references=17), "from 1 to 16"),
        (lambda: EncoderSettings(max_bitrate=0), "must be positive"),
        (lambda: EncoderSettings(threads=0), "threads"),
        (lambda: EncoderSettings(fmo="spiral"), "'spiral'"),
        (lambda: Encoder(VideoFormat(175, 144)), "even"),
        (lambda: Encoder(VideoFormat(16, 16, Fraction(0))), "frame rate"),
        (lambda: Encoder(VideoFormat(20000, 20000)), "larger than any"),
    ],
)
def test_bad_settings_name_their_cause(make, cause):
    with pytest.raises(BadEncoderInput, match=cause):
        make()


def test_a_refused_frame_changes_nothing():
    pictures, plan = natural_pictures(2), FramePlan(target_bytes=900)
    encoder, _ = encode_all(pictures[:1], plan, references=2)
    for picture, bad_plan, cause in (
        (natural_pictures(1, 64, 48)[0], plan, "176x144"),
        (pictures[1], replace(plan, reference=2), "from 1 to 1"),
        (pictures[1], replace(plan, force_intra=np.ones((2, 2), bool)), "force_intra"),
    ):
        with pytest.raises(BadEncoderInput, match=cause):
            encoder.encode(picture, bad_plan)
    _, undisturbed = encode_all(pictures, plan, references=2)
    assert encoder.encode(pictures[1], plan).slices == undisturbed[1].slices

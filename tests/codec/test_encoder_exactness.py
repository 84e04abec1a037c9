"""FFmpeg decodes every stream to exactly the encoder's reconstruction."""

import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from mendcast.codec.decoder import Decoder
from mendcast.codec.encoder import MAX_EFFORT, FramePlan
from mendcast.codec.picture import Picture
from support.clips import natural_pictures
from support.encoding import assert_ffmpeg_agrees, encode_all, noise_pictures

EFFORTS = range(MAX_EFFORT + 1)


def random_plans(count, grid, references, seed):
    """Every field changes from frame to frame."""
    random = np.random.default_rng(seed)

    def sometimes(value, chance=0.4):
        return value if random.random() < chance else None

    plans, stored = [], 0
    for _ in range(count):
        idr = stored == 0 or random.random() < 0.05
        qp = sometimes(int(random.integers(52)), 0.7)
        plans.append(
            FramePlan(
                qp=qp,
                target_bytes=int(random.integers(20, 3000)) if qp is None else None,
                idr=idr,
                slices=[None, "row", 24, 60, 300][random.integers(5)],
                qp_offsets=sometimes(random.integers(-40, 41, grid, np.int8)),
                force_intra=sometimes(random.random(grid) < 0.3),
                inter_penalty=sometimes(random.exponential(5000, grid).astype(np.float32)),
                constrained_intra=bool(random.integers(2)),
                reference=int(random.integers(max(stored, 1))) + 1,
                clean_rows=sometimes(int(random.integers(grid[0] + 1))) or 0,
                effort=int(random.integers(MAX_EFFORT + 1)),
                adaptive_qp=sometimes(True),
            )
        )
        stored = 1 if idr else min(stored + 1, references)
    return plans


@pytest.mark.parametrize("effort", EFFORTS)
def test_every_qp(effort):
    for qp in range(52):
        plan = FramePlan(qp=qp, effort=effort, constrained_intra=qp % 2 == 0)
        assert_ffmpeg_agrees(*encode_all(natural_pictures(6, 96, 80)[::2], plan))


@pytest.mark.parametrize(("extreme", "grain"), [(False, 1), (True, 1), (True, 2), (True, 16)])
def test_noise_at_every_qp(extreme, grain):
    for qp in range(52):
        pictures = noise_pictures(3, 64, 48, qp, extreme, grain)
        assert_ffmpeg_agrees(*encode_all(pictures, FramePlan(qp=qp, effort=qp % len(EFFORTS))))


@pytest.mark.parametrize("qp", [42, 46, 49, 50, 51])
def test_inverted_noise_does_not_overflow_the_inverse_transform(qp):
    (first,) = noise_pictures(1, 320, 240, qp, extreme=True)
    pictures = [first, Picture(*(255 - plane for plane in first.planes))]
    encoder, frames = encode_all(pictures, [FramePlan(qp=0), FramePlan(qp=qp)])
    assert_ffmpeg_agrees(encoder, frames)


@pytest.mark.parametrize(
    ("width", "height"), [(2, 2), (16, 16), (18, 14), (2, 130), (130, 2), (66, 50), (190, 34)]
)
@pytest.mark.parametrize("threads", [1, 3])
def test_awkward_sizes_with_random_plans(width, height, threads):
    pictures = natural_pictures(25, width, height)
    plans = random_plans(25, (-(-height // 16), -(-width // 16)), 3, seed=width + threads)
    assert_ffmpeg_agrees(*encode_all(pictures, plans, references=3, threads=threads))


@pytest.mark.parametrize(("references", "threads"), [(1, 1), (16, 1), (4, 2)])
def test_random_plans_on_video_with_cuts(references, threads):
    pictures = natural_pictures(80, 160, 96, "bikes")
    plans = random_plans(80, (6, 10), references, seed=references)
    assert_ffmpeg_agrees(*encode_all(pictures, plans, references=references, threads=threads))


def test_older_references_across_the_wrap_of_frame_numbers():
    pictures = natural_pictures(100, 32, 32) * 3
    plans = [FramePlan(qp=26, reference=min(max(i, 1), 1 + i % 5)) for i in range(300)]
    assert_ffmpeg_agrees(*encode_all(pictures, plans, references=5))


@pytest.mark.parametrize(("right", "down"), [(9, 0), (-7, 13), (5, -11), (-15, -15)])
def test_pans_whose_vectors_point_outside(right, down):
    (wide,) = natural_pictures(1, 352, 288)
    pictures = []
    for i in range(6):
        y, x = 100 + i * down, 120 + i * right
        chroma = np.s_[y // 2 : y // 2 + 24, x // 2 : x // 2 + 32]
        pictures.append(Picture(wide.y[y : y + 48, x : x + 64], wide.u[chroma], wide.v[chroma]))
    assert_ffmpeg_agrees(*encode_all(pictures, FramePlan(qp=30, effort=MAX_EFFORT)))


@pytest.mark.parametrize("fmo", ["dispersed", "interleaved"])
@pytest.mark.parametrize(("width", "height"), [(176, 144), (96, 64), (16, 16), (16, 64), (64, 16)])
def test_slice_groups_against_our_decoder(fmo, width, height):
    plans = random_plans(12, (height // 16, width // 16), 2, seed=width)
    pictures = natural_pictures(12, width, height)
    encoder, frames = encode_all(pictures, plans, fmo=fmo, references=2, threads=2)
    decoder = Decoder()
    for frame in frames:
        decoded = decoder.decode(encoder.parameter_sets + frame.slices)
        assert decoded.exact
        assert decoded.picture.to_i420() == frame.picture.to_i420()


def varied_stream():
    pictures = natural_pictures(20, 96, 80)
    _, frames = encode_all(pictures, random_plans(20, (5, 6), 2, seed=9), references=2, threads=2)
    return b"".join(unit for frame in frames for unit in frame.slices)


def test_scalar_kernels_give_the_same_bytes():
    here = Path(__file__)
    script = f"import sys, {here.stem} as test; sys.stdout.buffer.write(test.varied_stream())"
    paths = os.pathsep.join(map(str, here.parents[:2]))
    environment = os.environ | {"MENDCAST_KERNELS": "scalar", "PYTHONPATH": paths}
    scalar = subprocess.check_output([sys.executable, "-c", script], env=environment)
    assert scalar == varied_stream()

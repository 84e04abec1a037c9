"""ROPE against brute force: every loss pattern decoded, and weighted by its probability."""

from itertools import compress, product
from types import SimpleNamespace

import numpy as np
import pytest

from mendcast.codec import _core
from mendcast.codec.conceal.registry import concealment
from mendcast.codec.decoder import Decoder
from mendcast.codec.encoder import Encoder, FramePlan
from mendcast.codec.picture import VideoFormat
from mendcast.codec.rope import Rope
from support.clips import natural_pictures

ROWS, COLUMNS = 3, 2
SLICINGS = {
    "rows": [[0, 0], [1, 1], [2, 2]],
    "capped": [[0, 0], [0, 1], [1, 2]],
    "dispersed": [[0, 1], [1, 0], [0, 1]],
}


def spread(values, factor):
    return np.repeat(np.repeat(values, factor, 0), factor, 1)


def block_sums(values):
    return values.reshape(ROWS, 16, COLUMNS, 16).sum((1, 3))


def moved(plane, motion):
    x, y = np.moveaxis(spread(motion, 8) // 4, 2, 0)
    rows, columns = np.indices(plane.shape)
    return plane[(rows + y).clip(0, len(plane) - 1), (columns + x).clip(0, plane.shape[1] - 1)]


def invented_frames(count, slicing, step):
    """Sources and frames whose vectors are multiples of `step` quarter samples."""
    random = np.random.default_rng(1)
    for _ in range(count):
        coded = random.integers(100, 140, (16 * ROWS, 16 * COLUMNS), np.uint8)
        intra = random.random((ROWS, COLUMNS)) < 0.3
        motion = step * random.integers(-2, 3, (2 * ROWS, 2 * COLUMNS, 2), np.int16)
        motion[:2] = motion[0, 0]
        if step % 16 == 0:  # none may leave the picture, even when the row below borrows it
            motion[:2], motion[3:, :, 1] = (0, step), -abs(motion[3:, :, 1])
            motion[:, 0, 0], motion[:, -1, 0] = abs(motion[:, 0, 0]), -abs(motion[:, -1, 0])
        motion[spread(intra, 2)] = 0
        source = SimpleNamespace(y=coded + random.integers(0, 9, coded.shape, np.uint8))
        index = np.array(slicing)
        frame = SimpleNamespace(
            coded=SimpleNamespace(y=coded), intra=intra, motion=motion, slice_index=index
        )
        yield source, frame


def decode_by_hand(shown, previous, frame, lost):
    drift = np.where(spread(frame.intra, 16), 0, moved(shown - previous.coded.y, frame.motion))
    guess = np.zeros_like(frame.motion)
    for row, column in product(range(1, ROWS), range(2 * COLUMNS)):
        if not lost[row - 1, column // 2]:
            guess[2 * row : 2 * row + 2, column] = frame.motion[2 * row - 1, column]
    return np.where(spread(lost, 16), moved(shown, guess), frame.coded.y + drift)


@pytest.mark.parametrize("slicing", SLICINGS.values(), ids=SLICINGS)
@pytest.mark.parametrize(("step", "tolerance"), [(16, 0.003), (4, 0.1)])
def test_the_recursion_against_every_loss_pattern(slicing, step, tolerance):
    """The mean square is kept for 4x4 cells, so it is exact only for moves by whole cells."""
    loss, rope = 0.25, Rope(VideoFormat(16 * COLUMNS, 16 * ROWS))
    (source, previous), *frames = invented_frames(4, slicing, step)
    rope.observe(source, previous, 0)
    outcomes = [(1.0, previous.coded.y.astype(int))]
    for source, frame in frames:
        patterns = map(np.array, product([False, True], repeat=np.max(slicing) + 1))
        outcomes = [
            (
                chance * np.where(lost, loss, 1 - loss).prod(),
                decode_by_hand(shown, previous, frame, lost[frame.slice_index]),
            )
            for lost, (chance, shown) in product(patterns, outcomes)
        ]
        rope.observe(source, frame, loss)
        for estimate, against in (rope.estimate.drift, frame.coded), (rope.estimate.total, source):
            truth = sum(chance * block_sums((shown - against.y) ** 2) for chance, shown in outcomes)
            assert estimate == pytest.approx(truth, rel=1e-3 if len(outcomes) <= 8 else tolerance)
        previous = frame


def encoded(count, width, height, **plan):
    format, pictures = VideoFormat(width, height), natural_pictures(count, width, height)
    encoder = Encoder(format)
    frames = [encoder.encode(picture, FramePlan(qp=28, **plan)) for picture in pictures]
    return format, encoder.parameter_sets, list(zip(pictures, frames, strict=True))


@pytest.mark.parametrize("slices", ["row", 80])
def test_the_prediction_against_real_decodes(slices):
    format, headers, frames = encoded(15, 100, 74, slices=slices)
    rope, start, random = Rope(format), Decoder(concealment("above")), np.random.default_rng(1)
    for index, (source, frame) in enumerate(frames):
        rope.observe(source, frame, 0.1 if index else 0)
    start.decode(headers + frames[0][1].slices)
    errors = []
    for _ in range(200):
        decoder = start.copy()
        for _, frame in frames[1:]:
            arrived = random.random(len(frame.slices)) >= 0.1
            decoded = decoder.decode(list(compress(frame.slices, arrived)))
        errors.append(np.mean((decoded.picture.y - source.y.astype(float)) ** 2))
    assert rope.psnr == pytest.approx(10 * np.log10(255**2 / np.mean(errors)), abs=0.5)
    assert rope.mean_psnr == pytest.approx(
        np.mean(10 * np.log10(255**2 / np.array(errors))), abs=0.5
    )


def test_nothing_is_tracked_without_loss(monkeypatch):
    monkeypatch.delattr(_core, "DriftTracker")
    format, _, frames = encoded(3, 64, 48)
    rope = Rope(format)
    for source, frame in frames:
        rope.observe(source, frame, 0)
    error = np.mean((frame.picture.y - source.y.astype(float)) ** 2)
    assert (rope.estimate, rope.psnr) == (None, pytest.approx(10 * np.log10(255**2 / error)))


def test_drift_outlives_the_loss_until_a_key_frame_arrives():
    format, _, frames = encoded(3, 64, 48)
    rope = Rope(format)
    for (source, frame), loss in zip(frames, (0, 0.5, 0), strict=True):
        rope.observe(source, frame, loss)
    assert rope.estimate.drift.sum() > 0
    rope.observe(*frames[0], 0)
    assert rope.estimate is None


def test_reset_keeps_only_the_last_frames_own_risk():
    format, _, frames = encoded(4, 64, 48, slices="row")
    mended, never_hurt = Rope(format), Rope(format)
    for index, (source, frame) in enumerate(frames):
        mended.observe(source, frame, 0.2)
        never_hurt.observe(source, frame, 0.2 if index == 3 else 0)
    mended.reset()
    assert np.array_equal(mended.estimate.total, never_hurt.estimate.total)


@pytest.mark.parametrize("reach", [3, 40, 32767])
def test_vector_kernels_equal_their_scalar_twins_on_extreme_input(reach):
    random = np.random.default_rng(reach)
    trackers = [_core.DriftTracker(3, 4, 0.02, scalar) for scalar in (False, True)]
    for _ in range(12):
        source, coded, previous = 255 * random.integers(0, 2, (3, 48, 64), np.uint8)
        motion, *guessed = random.integers(-reach, reach, (3, 6, 8, 2), np.int16)
        share = random.random((3, 4), np.float32).round(1)
        guesses = list(zip(guessed, (share, 1 - share), strict=True))
        frame = source[:34, :62], coded, previous, motion, random.random((3, 4)) < 0.2, guesses
        assert np.array_equal(*(tracker.advance(*frame) for tracker in trackers))


def test_arrays_of_another_size_are_refused():
    _, _, [(source, frame)] = encoded(1, 64, 48)
    with pytest.raises(ValueError, match="size"):
        Rope(VideoFormat(64, 64)).observe(source, frame, 0.1)

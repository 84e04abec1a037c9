from collections import Counter
from functools import cache
from random import Random

import numpy as np
import pytest

from mendcast.codec.conceal.registry import concealment
from mendcast.codec.decoder import Decoder
from mendcast.codec.hiding import indicators as sender
from mendcast.codec.hiding.salvage import Salvage, Verdict, carries_indicators
from mendcast.codec.picture import Picture
from mendcast.lab.metrics import psnr
from mendcast.netem.bit_errors import BitErrors
from support.calls import same_pixels
from support.clips import natural_pictures
from support.encoding import assert_ffmpeg_agrees, encode_hiding, noise_pictures


def decoder_before(encoder, frames, index, method="astec"):
    decoder = Decoder(concealment(method))
    for frame in frames[:index]:
        decoder.decode(encoder.parameter_sets + frame.slices)
    return decoder


def flipped(unit, *bits):
    data = bytearray(unit)
    for bit in bits:
        data[bit // 8] ^= 0x80 >> bit % 8
    return bytes(data)


@cache
def carphone(idr=False):
    return encode_hiding(natural_pictures(12)[::3], qp=22, idr=idr)


@pytest.mark.parametrize(
    ("settings", "plan"),
    [
        ({}, {"qp": 26}),
        ({}, {"qp": 20, "idr": True, "slices": "row"}),
        ({"threads": 2}, {"target_bytes": 2000, "slices": 200, "constrained_intra": False}),
        ({}, {"qp": 24, "effort": 0}),
        ({"fmo": "dispersed"}, {"qp": 24, "slices": 300}),
    ],
)
def test_the_indicators_come_out_of_a_standard_stream(settings, plan):
    encoder, frames = encode_hiding(natural_pictures(9)[::3], **settings, **plan)
    if "fmo" not in settings:
        assert_ffmpeg_agrees(encoder, frames)
    assert [carries_indicators(frame.slices[0]) for frame in frames] == [False, True, True]
    decoder = decoder_before(encoder, frames, 1)
    salvage = decoder.inspect([], frames[1].slices, frames[2].slices)
    known = salvage.inspection.known_bits()
    sent = sender.indicators(frames[1], encoder.parameter_sets).ravel()
    assert np.array_equal(salvage.inspection.hidden_bits(), sent & known)
    assert np.bitwise_count(known).sum() > 200
    assert set(salvage.verdicts) == {Verdict.UNNOTICED}
    decoded = decoder.decode([], salvage)
    assert same_pixels(decoded.picture, frames[1].picture)
    assert not decoded.exact
    assert decoder.decode(frames[2].slices).exact == frames[2].idr


@pytest.mark.parametrize("qp", [0, 30, 41, 42, 51])
def test_ffmpeg_agrees_on_full_swing_noise(qp):
    for grain in (1, 3):
        pictures = noise_pictures(3, 64, 48, extreme=True, grain=grain)
        assert_ffmpeg_agrees(*encode_hiding(pictures, qp=qp))


@pytest.mark.parametrize("idr", [False, True])
def test_one_flipped_bit_is_nearly_always_put_right(idr):
    encoder, frames = carphone(idr)
    decoder, (unit,) = decoder_before(encoder, frames, 2), frames[2].slices
    bits = [*range(8, 40), *Random(1).sample(range(8 * len(unit)), 60)]
    mended = [decoder.inspect([], [flipped(unit, bit)], frames[3].slices).slices for bit in bits]
    assert mended.count([unit]) >= 0.85 * len(bits)


def test_the_detector_alone_leads_blind_decoding_and_dropping():
    encoder, frames = carphone()
    decoder, (unit,) = decoder_before(encoder, frames, 2), frames[2].slices
    errors, verdicts = Counter(), Counter()
    for bit in Random(2).sample(range(8, 8 * len(unit)), 80):
        damaged = [flipped(unit, bit)]
        salvage = decoder.inspect([], damaged, frames[3].slices, correct=False)
        verdicts.update(salvage.verdicts)
        for name, way in {"detect": salvage, "blind": Salvage(damaged), "drop": None}.items():
            decoded = decoder.copy().decode([], way)
            errors[name] += 10 ** (-psnr(decoded.picture.y, frames[2].picture.y) / 10)
            if name == "detect" and salvage.verdicts == [Verdict.RESYNCHRONISED]:
                holes = decoded.concealed.ravel()
                assert not holes[holes.argmax() :].all()
    assert errors["detect"] < 0.75 * min(errors["blind"], errors["drop"])
    assert verdicts[Verdict.UNNOTICED] <= 3
    assert min(verdicts[Verdict.SLIGHT], verdicts[Verdict.RESYNCHRONISED]) >= 5


def step_edge(degrees):
    """An edge through the middle of a block, turned from the horizontal towards down-right."""
    y, x = np.indices((16, 16)) - 7.5
    angle = np.radians(degrees)
    return np.where(y * np.cos(angle) > x * np.sin(angle), 200, 40).astype(np.uint8)


def test_blocks_are_classed_by_their_edges():
    blocks = [np.full((16, 16), 90, np.uint8), *map(step_edge, (0, 25, 65, 90, 115, 155))]
    assert sender.classify(np.array(blocks)).tolist() == [*range(7)]


def rough(luma, seed):
    """Noise gives every macroblock the levels to carry a whole indicator."""
    noisy = luma + np.random.default_rng(seed).normal(0, 5, luma.shape)
    chroma = np.full((luma.shape[0] // 2, luma.shape[1] // 2), 128, np.uint8)
    return Picture(noisy.clip(0, 255).astype(np.uint8), chroma, chroma)


def guidance_gain(lumas, method, **plan):
    """Of hidden guidance over the method alone, for a lost middle row."""
    pictures = [rough(luma, seed) for seed, luma in enumerate(lumas)]
    encoder, frames = encode_hiding(pictures, qp=12, slices="row", **plan)
    decoder, arrived = decoder_before(encoder, frames, 1, method), frames[1].slices[::2]
    salvage = decoder.inspect(arrived, [], frames[2].slices)
    guided, alone = (decoder.copy().decode(arrived, way).picture.y for way in (salvage, None))
    return psnr(guided, frames[1].picture.y) - psnr(alone, frames[1].picture.y)


@pytest.mark.parametrize("slope", [-0.41, 0.41])
def test_the_hidden_direction_guides_interpolation(slope):
    y, x = np.indices((48, 160))
    stripes = 128 + 90 * np.sin((x + slope * y) / 5)
    assert guidance_gain([stripes] * 3, "bi", idr=True) > 3


def test_the_hidden_vector_replaces_the_guess():
    y, x = np.indices((48, 160))
    moving = [128 + 90 * np.sin((x + 1.5 * at) / 3) * np.cos(y / 4) for at in range(3)]
    assert guidance_gain(moving, "tr") > 3


def test_any_damage_gives_a_picture():
    encoder, frames = encode_hiding(natural_pictures(9, 64, 48)[::3], qp=22, slices=120)
    decoder = decoder_before(encoder, frames, 1)
    for seed in range(120):
        errors = BitErrors(10 ** -(1 + seed % 3), Random(seed))
        damaged, following = ([*map(errors.damage, frame.slices)] for frame in frames[1:])
        salvage = decoder.inspect([], [*damaged, b"", b"\x21"], following, correct=seed % 2 == 0)
        decoded = decoder.copy().decode([], salvage)
        assert decoded.picture.y.shape == (48, 64)
        assert not decoded.exact
    assert Decoder().inspect([], damaged, following).slices == []

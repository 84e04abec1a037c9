from pathlib import Path

import numpy as np
import pytest

from mendcast.codec.encoder import Encoder, EncoderSettings, FramePlan
from mendcast.codec.picture import Picture, VideoFormat
from mendcast.common.errors import BadSetting
from mendcast.server.refresh.base import RefreshChoice
from mendcast.server.refresh.registry import METHODS, refresh
from support.clips import natural_pictures

QCIF = VideoFormat(176, 144)
FLICKERING = (4, 6)


def forced(method, frames, loss):
    return np.array([method.choose(loss).force_intra.ravel() for _ in range(frames)])


def watch_flicker(name, loss, count=None, fmo="off"):
    """A method that has seen a still picture in which one macroblock keeps changing."""
    encoder, still = Encoder(QCIF, EncoderSettings(fmo=fmo)), natural_pictures(1)[0]
    method = refresh(name, QCIF, count, parameter_sets=encoder.parameter_sets)
    row, column = FLICKERING
    for _ in range(8):  # until the encoder has nothing left to improve
        method.observe(still, encoder.encode(still, FramePlan(qp=24, slices="row")), 0)
    for index in range(4):
        y = still.y.copy()
        y[16 * row : 16 * row + 16, 16 * column : 16 * column + 16] += np.uint8(20 * (index % 2))
        picture = Picture(y, still.u, still.v)
        frame = encoder.encode(picture, FramePlan(qp=24, slices="row"))
        method.observe(picture, frame, loss if index else 0)
    return method


def test_raster_goes_round_in_order():
    chosen = forced(refresh("raster", QCIF, count=40), 3, 0.1)
    assert np.flatnonzero(chosen[1]).tolist() == list(range(40, 80))
    assert np.flatnonzero(chosen[2]).tolist() == [*range(21), *range(80, 99)]


def test_random_has_fixed_groups_that_cover_the_picture():
    chosen = forced(refresh("random", QCIF), 22, 1 / 11)
    assert (chosen[:11].sum(axis=0) == 1).all()
    assert np.array_equal(chosen[:11], chosen[11:])
    assert not np.array_equal(chosen, forced(refresh("random", QCIF, seed=2), 22, 1 / 11))


def test_the_count_follows_the_loss_on_average():
    assert forced(refresh("raster", QCIF), 100, 0.015).sum() == pytest.approx(148.5, abs=1)


@pytest.mark.parametrize("name", METHODS)
def test_a_clean_link_pays_nothing(name):
    assert watch_flicker(name, 0).choose(0) == RefreshChoice()


@pytest.mark.parametrize("fmo", ["off", "dispersed"])
@pytest.mark.parametrize("name", ["adaptive", "simulated", "auto"])
def test_the_worst_macroblock_is_found(name, fmo):
    choice = watch_flicker(name, 0.2, count=1, fmo=fmo).choose(0.2)
    assert np.argwhere(choice.force_intra).tolist() == [list(FLICKERING)]


def test_without_a_count_only_the_damage_is_refreshed():
    assert np.argwhere(watch_flicker("simulated", 0.2).choose(0.2).force_intra).tolist() == [
        list(FLICKERING)
    ]
    penalty = watch_flicker("auto", 0.2).choose(0.2).inter_penalty
    assert penalty[FLICKERING] > 0.9 * penalty.sum()


def test_reset_mends_the_simulated_decoders():
    method = watch_flicker("simulated", 0.2)
    method.reset()
    assert method.choose(0.2) == RefreshChoice()


def test_the_example_of_a_method_of_your_own(monkeypatch):
    monkeypatch.syspath_prepend(Path(__file__).parents[3] / "examples")
    share = forced(watch_flicker("centre_first:CentreFirst", 0.1), 400, 0.1).mean(axis=0)
    assert share.mean() == pytest.approx(0.1, abs=0.01)
    assert share[49] > 2 * share[0]


@pytest.mark.parametrize(
    ("name", "cause"),
    [("best", "choose auto, adaptive"), ("nowhere:Class", "cannot load"), ("math:pi", "lacks")],
)
def test_bad_names(name, cause):
    with pytest.raises(BadSetting, match=cause):
        refresh(name, QCIF)

"""Each method on pictures whose missing part is known."""

from pathlib import Path

import numpy as np
import pytest

from mendcast.codec.conceal.astec import Astec
from mendcast.codec.conceal.map_refinement import MapRefinement
from mendcast.codec.conceal.registry import METHODS, UnknownConcealment, concealment
from mendcast.codec.conceal.tmbma import WeightedMatch
from mendcast.codec.decoder import Decoder
from mendcast.codec.encoder import FramePlan
from mendcast.codec.picture import Picture
from support.clips import natural_pictures
from support.encoding import encode_all, noise_pictures

Y, X = np.mgrid[:112, :128]
HOLE = np.s_[48:64, 32:96]  # of row 3, away from the picture's sides
TEXTURE = noise_pictures(1, 256, 256, grain=6)[0].y // 2 + 40


def picture(luma):
    luma = np.asarray(luma).round().astype(np.uint8)
    return Picture(luma, luma[::2, ::2] // 2, 255 - luma[::2, ::2])


def panned(step):
    return picture(TEXTURE[2 * step :, 6 * step :][:112, :128])


def last_frame(method, pictures, lost=(3,), idr=False):
    """Decodes the pictures with some rows of the last one missing."""
    plans = [FramePlan(qp=8, slices="row", idr=idr and each is pictures[-1]) for each in pictures]
    encoder, frames = encode_all(pictures, plans)
    decoder = Decoder(concealment(method) if isinstance(method, str) else method)
    for frame in frames[:-1]:
        decoder.decode(encoder.parameter_sets + frame.slices)
    kept = [unit for row, unit in enumerate(frames[-1].slices) if row not in lost]
    return decoder.decode(encoder.parameter_sets + kept).picture


def error(method, pictures, **choices):
    shown = last_frame(method, pictures, **choices)
    return np.abs(shown.y[HOLE].astype(int) - pictures[-1].y[HOLE]).mean()


@pytest.mark.parametrize("lost", [(3,), (2, 3, 4)])
def test_bi_is_the_inverse_distance_mean_of_the_nearest_received_lines(lost):
    shown = last_frame("bi", [natural_pictures(1)[0]], lost)
    for plane, size in zip(shown.planes, (16, 8, 8), strict=True):
        above, below = size * lost[0] - 1, size * (lost[-1] + 1)
        expected = np.linspace(plane[above], plane[below], below - above + 1)
        assert np.abs(plane[above : below + 1] - expected).max() < 0.501


@pytest.mark.parametrize("method", ["di", "casec", "rca", "astec", "by-frame-type"])
@pytest.mark.parametrize("slope", [1, -0.41])
def test_slanted_edges_are_continued(method, slope):
    stripes = [picture(128 + 90 * np.sin((X + slope * Y) / 3))]
    assert error(method, stripes) < error("bi", stripes) / 4


def test_casec_copies_texture():
    tiles = [picture(128 + 60 * np.sin(X * np.pi / 4) + 60 * np.sin(Y * np.pi / 4))]
    assert error("casec", tiles) < 1 < 20 < error("rca", tiles)


def test_tr_shows_the_previous_frame():
    shown = last_frame("tr", [panned(0), panned(1)])
    assert np.array_equal(shown.y[48:64], last_frame("tr", [panned(0)], ()).y[48:64])


@pytest.mark.parametrize("method", ["above", "bma", "tmbma", "by-frame-type", "astec"])
def test_a_pan_is_followed(method):
    assert error(method, [panned(0), panned(1)]) < 1.5


def test_sma_follows_a_pan_of_a_smooth_picture():
    waves = [picture(128 + 50 * np.sin((X + n) / 7) + 50 * np.cos(Y / 19)) for n in (0, 6)]
    assert error("sma", waves) < error("tr", waves) / 10


def test_above_has_no_motion_under_a_lost_row():
    pictures = [panned(0), panned(1)]
    assert error("above", pictures, lost=(2, 3)) == error("tr", pictures, lost=(2, 3))


@pytest.mark.parametrize("lost", [range(1, 6), range(7)])
def test_astec_follows_a_pan_through_many_rows_or_a_whole_frame(lost):
    assert error(Astec(persistence=1), [panned(n) for n in range(3)], lost=lost) < 1.5


def test_a_long_outage_comes_to_rest():
    encoder, frames = encode_all([panned(0), panned(1)], FramePlan(qp=20))
    decoder = Decoder()
    for frame in frames:
        decoder.decode(encoder.parameter_sets + frame.slices)
    shown = [decoder.decode([]).picture.to_i420() for _ in range(60)]
    assert shown[0] != shown[1]
    assert shown[-2] == shown[-1]


@pytest.mark.parametrize("blend", [True, False])
def test_astec_uses_the_previous_motion_in_an_i_frame(blend):
    pictures = [panned(n) for n in range(3)]
    assert error(Astec(blend=blend), pictures, idr=True) < 1.5
    assert error("by-frame-type", pictures, idr=True) > 15


@pytest.mark.parametrize("blend", [True, False])
def test_astec_turns_spatial_at_a_scene_cut(blend):
    pictures = [panned(0), picture(100 + Y)]
    assert error(Astec(blend=blend), pictures, lost=(2, 3, 4)) < 2
    assert error("tmbma", pictures, lost=(2, 3, 4)) > 20


def test_map_refinement_finds_the_most_probable_error():
    shrinkage, brightening = 0.05, 40
    flat = [picture(np.full_like(Y, level)) for level in (100, 100 + brightening)]
    shown = last_frame(MapRefinement(concealment("tr"), shrinkage), flat)
    # Every column is alike, so the field is the solution of a tridiagonal system.
    system = (2 + shrinkage) * np.eye(16) - np.eye(16, k=1) - np.eye(16, k=-1)
    expected = 100 + np.linalg.solve(system, [brightening, *[0] * 14, brightening])
    assert np.abs(shown.y[HOLE] - expected[:, None]).max() < 1


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("lost", [(0, 1, 6), range(7)])
def test_only_holes_are_touched(method, lost):
    received = np.repeat([row not in lost for row in range(7)], 16)
    for pictures in ([panned(0)], [panned(0), panned(1)]):
        shown = last_frame(concealment(method, "map"), pictures, lost)
        assert np.array_equal(shown.y[received], last_frame("tr", pictures, lost).y[received])


def test_the_example_method_loads_by_name(monkeypatch):
    monkeypatch.syspath_prepend(Path(__file__).parents[2] / "examples")
    assert error("median_motion:MedianMotion", [panned(0), panned(1)], lost=(2, 3, 4)) < 1.5


def test_a_method_can_paint_and_keep_what_it_was_given():
    class White:
        def conceal(self, damage):
            self.lost, self.previous = damage.lost, damage.previous
            damage.picture.y[damage.lost.repeat(16, 0).repeat(16, 1)] = 255

    shown = last_frame(white := White(), [panned(0), panned(1)])
    assert (shown.y[48:64] == 255).all()
    assert np.flatnonzero(white.lost.all(axis=1)).tolist() == [3]
    assert np.abs(white.previous.y.astype(int) - panned(0).y).mean() < 1


def test_a_fault_in_a_method_reaches_the_caller():
    class Faulty:
        def conceal(self, damage):
            raise KeyError("mine")

    with pytest.raises(KeyError, match="mine"):
        last_frame(Faulty(), [panned(0)])


@pytest.mark.parametrize(
    ("name", "refine", "cause"),
    [
        ("blur", "off", "choose astec, tr"),
        ("astec", "on", "map or off"),
        ("nowhere:Method", "off", "No module named"),
        ("math:pi", "off", "not a class with a conceal method"),
    ],
)
def test_a_bad_name_is_explained(name, refine, cause):
    with pytest.raises(UnknownConcealment, match=cause):
        concealment(name, refine)


@pytest.mark.parametrize(
    "make",
    [lambda: WeightedMatch(0, 0), lambda: Astec(threshold=0), lambda: MapRefinement(Astec(), 0)],
)
def test_settings_that_would_divide_by_zero_are_refused(make):
    with pytest.raises(ValueError, match=r"must|need"):
        make()

from fractions import Fraction

import pytest

from mendcast.codec.picture import VideoFormat
from mendcast.lab.clips import Clip
from mendcast.lab.papers import refresh
from support.clips import natural_pictures


def carphone(frames):
    pictures = natural_pictures(3 * frames)[::3]
    return {"carphone": Clip(pictures, VideoFormat(176, 144, Fraction(10)))}


def test_the_methods_keep_their_order_at_equal_rate():
    trials = [refresh.Trial(name, 144e3) for name in (*refresh.METHODS, "off")]
    rows = refresh.measure(carphone(40), trials, runs=8)
    assert [row.measured_bitrate for row in rows] == pytest.approx([144e3] * 6, rel=0.01)
    psnr = {row.trial.method: row.psnr for row in rows}
    baselines = psnr["raster"], psnr["random"]
    assert psnr["auto"] - 1 > psnr["adaptive"] > max(baselines)
    assert psnr["simulated"] > max(baselines)
    assert min(baselines) > psnr["off"] + 1

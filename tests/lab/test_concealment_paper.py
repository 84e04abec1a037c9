"""The order of the methods on a short clip; benchmarks/concealment_quality.py has the full size."""

import pytest

from mendcast.codec.picture import VideoFormat
from mendcast.lab.clips import Clip
from mendcast.lab.papers import concealment
from support.clips import natural_pictures


@pytest.fixture(scope="module")
def clips():
    return {
        "carphone": Clip(natural_pictures(30), VideoFormat(176, 144)),
        "bikes": Clip(natural_pictures(50, 320, 136, "bikes")[20:], VideoFormat(320, 136)),
    }


def means(rows):
    methods = {row.method for row in rows}
    return {each: sum(row.psnr for row in rows if row.method == each) / 2 for each in methods}


def test_rca_leads_the_spatial_methods(clips):
    psnr = means(concealment.spatial_methods(clips, runs=1))
    assert psnr["rca"] > psnr["casec"] > psnr["bi"]


def test_temporal_methods_are_in_the_papers_order(clips):
    psnr = means(concealment.temporal_methods(clips, runs=6))
    assert psnr["tr"] < psnr["sma"] < psnr["bma"] < psnr["tmbma"]


def test_astec_leads_the_choice_by_frame_type(clips):
    psnr = means(concealment.adaptive_method(clips, runs=2, losses=[0.2]))
    assert psnr["astec"] > psnr["astec-paper"] > psnr["by-frame-type"] + 1


def test_astec_leads_ffmpeg(clips):
    psnr = means(concealment.compare(clips, [concealment.Setting(5, 0.2)], ["ffmpeg", "astec"], 3))
    assert psnr["astec"] > psnr["ffmpeg"] + 1


def test_without_loss_ffmpeg_scores_the_same(clips):
    psnr = means(concealment.compare(clips, [concealment.Setting(5, 0)], ["ffmpeg", "astec"], 1))
    assert psnr["astec"] == psnr["ffmpeg"]

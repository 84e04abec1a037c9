import pytest

from mendcast.lab.papers import congestion, protection
from support.calls import looping_clip


@pytest.mark.parametrize("scheme", ["across", "interleaved"])
def test_residual_loss_of_real_calls_follows_the_formula(scheme):
    result = protection.residual_loss(looping_clip(120), scheme, loss=0.3, runs=1, told=0.05)
    assert result.block > result.needed > 1
    assert 0.05 < result.predicted < 0.6
    assert result.measured == pytest.approx(result.predicted, rel=0.25)


def test_parity_leads_slices_at_equal_rate():
    clip = looping_clip(45)
    slices, paper = (protection.quality(clip, way, 0.1, None, 1) for way in ("slices", "paper"))
    assert paper.bitrate == pytest.approx(slices.bitrate, rel=0.05)
    assert paper.psnr > slices.psnr + 1


@pytest.mark.slow
def test_congestion_control_keeps_frames_playable():
    clip = looping_clip(60, 96, 80)
    off, on = (congestion.share_link(clip, way, 700e3, False, 1, 6) for way in ("off", "paper"))
    assert on.loss < off.loss / 2
    assert on.playable > off.playable + 0.2

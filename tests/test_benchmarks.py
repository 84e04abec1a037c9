"""The benchmarks reach into the code, so a change there must not break them unseen."""

import subprocess
import sys
from fractions import Fraction
from importlib import import_module
from pathlib import Path

import numpy as np
import pytest

from mendcast.codec.picture import Picture, VideoFormat
from mendcast.lab.clips import Clip

SYSTEM = Path(__file__).parents[1] / "benchmarks" / "system"


def test_every_script_loads_and_every_lever_of_the_ablation_can_be_switched_off():
    names = ", ".join(path.stem for path in SYSTEM.glob("*.py"))
    script = f"""
import {names}
ablation.UNSCORED_SECONDS = 0
clip = 1, reel.bundled("bikes")
for radio, variants in (False, ablation.VARIANTS), (True, ablation.RADIO_VARIANTS):
    for variant in variants:
        print(ablation.measure(0.4, radio, (variant, links.LINKS[1], clip)).psnr)
"""
    result = subprocess.run([sys.executable, "-c", script], cwd=SYSTEM, capture_output=True)
    assert (result.stderr, result.stdout.count(b"\n")) == (b"", 14)


@pytest.fixture
def script(monkeypatch):
    monkeypatch.syspath_prepend(SYSTEM)
    return import_module


def test_the_contest_counts_an_outage_even_if_the_last_picture_is_repeated(script):
    lumas = np.random.default_rng(1).integers(0, 256, (101, 32, 32), np.uint8)
    pictures = [Picture(luma, luma[:16, :16], luma[:16, :16]) for luma in lumas]
    screens = [(n / 10 + 0.05, lumas[40 if 40 < n < 60 else n]) for n in range(101)]
    showing = script("stage").Showing([n / 10 for n in range(101)], screens)
    scores = script("judge").judge(
        showing, Clip(pictures, VideoFormat(32, 32, Fraction(10))), 0.1, 1
    )
    noise = 10 * np.log10(255**2 / (2 * lumas.var()))
    expected = {"psnr": (19 * noise + 72 * 60) / 91, "p5": noise, "frozen": 2 / 9, "stale": 1.8 / 9}
    assert scores == pytest.approx(expected | {"age_p99_seconds": 2.05 - 0.09}, rel=0.03)


def test_the_parity_peer_rebuilds_what_it_can_and_passes_on_the_rest(script):
    peer = script("peer_parity")
    packets = [bytes([128, 128 * (n % 4 == 3), n]) + bytes([n]) * (900 + n) for n in range(12)]
    sent = [*peer.protect(packets, 0.55)]
    assert len(sent) == 18
    arrived = [data for at, data in enumerate(sent) if at not in (0, 2, 6, 8, 10)]
    assert [*peer.repair(arrived)] == [*packets[:4], packets[5], packets[7], *packets[8:]]


def test_standings_leave_out_a_round_that_not_all_have_run(script):
    runs = ("mendcast", 1, 30), ("rtp", 1, 20), ("mendcast", 2, 34), ("rtp", 2, 22), ("rtp", 3, 9)
    same = {"link": "wifi", "clip": "a", "p5": 0, "stale": 0}
    rows = [same | {"system": name, "seed": seed, "psnr": psnr} for name, seed, psnr in runs]
    means = script("standings").standings_of(rows)["wifi"]
    assert (means["mendcast"]["psnr"], means["rtp"]["psnr"], means["rtp"]["runs"]) == (32, 21, 2)


def test_a_fixed_rate_peer_gets_nearly_all_of_a_steady_trace(script, tmp_path):
    (tmp_path / "a b.csv").write_text("ms,kbps\n0,2000\n")
    link = script("links").measured(f"flat '{tmp_path}/a b.csv' --trace-scale 0.5")
    assert (link.settings.queue_bytes, link.for_seed(3, 12).settings.trace_start) == (250_000, 24)
    assert 880 < link.steady_kilobits(10) <= 1000

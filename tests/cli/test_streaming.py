"""The commands as a user runs them, each in a process of its own."""

import json
import signal
import socket
import subprocess

import numpy as np
import pytest

from mendcast.cli import main
from support.clips import clip_path, natural_pictures
from support.commands import MENDCAST, free_address, lumas, running, wait_for_stats

CLIP = str(clip_path("carphone_pristine"))


@pytest.mark.parametrize("key", [None, "correct horse"])
def test_y4m_goes_in_one_end_and_comes_out_of_the_other(tmp_path, monkeypatch, key):
    if key:
        monkeypatch.setenv("MENDCAST_KEY", key)
    pictures, address, stats = natural_pictures(30), free_address(), tmp_path / "stats"
    y4m = b"YUV4MPEG2 W176 H144 F30:1\n" + b"".join(b"FRAME\n" + p.to_i420() for p in pictures)
    flags = "--output", "-", "--once", "--latency", "2s", "--stats", stats
    with (
        open(tmp_path / "out.y4m", "wb") as out,
        running("receive", address, *flags, stdout=out) as far,
    ):
        wait_for_stats(stats)
        with running("send", "-", address, "--qp", "16", stdin=subprocess.PIPE) as near:
            assert near.communicate(y4m, timeout=30) == (None, b"")
        assert (near.returncode, far.wait(30), far.stderr.read()) == (0, 0, b"")
    shown = lumas(tmp_path / "out.y4m")
    assert len(shown) == pytest.approx(30, abs=3)
    assert np.abs(shown[-1].astype(int) - pictures[-1].y).mean() < 1.5


@pytest.mark.parametrize(("stop", "name"), [(signal.SIGINT, "a.mp4"), (signal.SIGTERM, "a.mkv")])
def test_a_signal_ends_both_cleanly_and_leaves_a_recording_that_plays(tmp_path, stop, name):
    address, stats = free_address(), tmp_path / "stats"
    with (
        running("receive", address, "--output", tmp_path / name, "--stats", stats) as far,
        running("send", "scene", address, "--size", "160x90") as near,
    ):
        wait_for_stats(stats, lambda row: row["frames"] >= 15)
        for process in (far, near):
            process.send_signal(stop)
            assert (process.wait(30), process.stderr.read()) == (0, b"")
    assert len(lumas(tmp_path / name)) >= 15


def test_the_demo_writes_both_sides_and_a_table_when_there_is_no_display(tmp_path, monkeypatch):
    for name in ("DISPLAY", "WAYLAND_DISPLAY"):
        monkeypatch.delenv(name, raising=False)
    (tmp_path / "mendcast-demo.mp4").write_text("an earlier one")
    arguments = [MENDCAST, "demo", CLIP, "--seconds", "2s", "--latency", "600ms"]
    result = subprocess.run(arguments, cwd=tmp_path, capture_output=True, text=True, check=True)
    rows = [line.split(" dB")[0].split() for line in result.stdout.splitlines() if " dB" in line]
    assert [row[0] for row in rows] == ["protection", "mendcast"]
    assert float(rows[1][-1]) > float(rows[0][-1])
    assert (tmp_path / "mendcast-demo.mp4").read_text() == "an earlier one"
    assert lumas(tmp_path / "mendcast-demo-2.mp4")[0].shape == (160, 356)


def test_simulate_prints_one_json_object_that_the_seed_fixes(capsys):
    def result(seed):
        flags = "--seconds 1s --loss 10% --no-feedback --qp 30 --slices row --fec off --json"
        assert main(["simulate", CLIP, *flags.split(), "--seed", seed]) == 0
        return json.loads(capsys.readouterr().out)

    assert result("1") == result("1") != result("2")
    assert result("1")["frames"] == 30


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("send missing.mp4 127.0.0.1:9", "missing.mp4"),
        ("send {text} 127.0.0.1:9", "notes.txt"),
        ("send scene 127.0.0.1", "not an address"),
        ("send scene 127.0.0.1:9 --max-bitrate fast", "not a bit rate"),
        ("send scene 127.0.0.1:9 --congestion off", "--max-bitrate or --qp"),
        ("receive {busy} --output /dev/null", "already in use"),
        ("receive 127.0.0.1:0 --latency 150", "150ms or 150s"),
        ("receive 127.0.0.1:0 --conceal magic", "astec"),
        ("receive 127.0.0.1:0 --output {text}.mp4", "--overwrite"),
        ("send scene 127.0.0.1:9 --key short", "at least 10"),
        ("simulate scene --loss 1", "1% or 100%"),
        ("demo missing.mp4", "missing.mp4"),
    ],
)
def test_bad_input_gets_one_line_that_names_the_cause(tmp_path, capsys, arguments, cause):
    for name in ("notes.txt", "notes.txt.mp4"):
        (tmp_path / name).write_text("no video here\n")
    with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as taken:
        taken.bind(("127.0.0.1", 0))
        busy = f"127.0.0.1:{taken.getsockname()[1]}"
        assert main(arguments.format(text=tmp_path / "notes.txt", busy=busy).split()) != 0
    output, errors = capsys.readouterr()
    assert (output, errors.count("\n")) == ("", 1)
    assert cause in errors

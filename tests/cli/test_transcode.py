import subprocess
import sys
from pathlib import Path

import pytest

from mendcast.cli import main
from mendcast.codec.annexb import join_units, split_units
from support.clips import clip_path, natural_pictures
from support.media import read_pictures

FRAMES = 30


@pytest.fixture(autouse=True)
def clip(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    frames = b"".join(b"FRAME\n" + picture.to_i420() for picture in natural_pictures(FRAMES))
    Path("in.y4m").write_bytes(b"YUV4MPEG2 W176 H144 F30:1\n" + frames)


def run(line):
    return main(line.split())


def samples(path):
    return b"".join(picture.to_i420() for picture in read_pictures(path))


def units(path="a.264"):
    return list(split_units([Path(path).read_bytes()]))


@pytest.mark.parametrize(
    ("flags", "key_slices", "other_slices"),
    [("", 1, 29), ("--qp 0 --keyint 10", 3, 27), ("--slices row --threads 2", 9, 29 * 9)],
)
def test_ffmpeg_and_decode_both_give_the_reconstruction(flags, key_slices, other_slices):
    assert run(f"encode in.y4m a.264 --recon recon.y4m {flags}") == run("decode a.264 a.yuv") == 0
    assert samples("a.264") == samples("recon.y4m") == Path("a.yuv").read_bytes()
    types = [unit[0] & 31 for unit in units()]
    assert (types.count(5), types.count(1)) == (key_slices, other_slices)


def test_bitrate_and_slice_cap():
    assert run("encode in.y4m a.264 --bitrate 300k --slices 400") == 0
    assert 8 * Path("a.264").stat().st_size == pytest.approx(300e3, rel=0.03)
    assert max(map(len, units())) <= 400


def test_the_chosen_concealment_is_used():
    assert run("encode in.y4m a.264 --slices row") == 0
    Path("b.264").write_bytes(join_units(unit for at, unit in enumerate(units()) if at != 25))
    for name, flags in enumerate(["", "--conceal tr", "--conceal tr --refine map"]):
        assert run(f"decode b.264 {name}.y4m {flags}") == 0
    assert len({samples(f"{name}.y4m") for name in range(3)}) == 3


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("encode missing.mp4 a.264", "No such file"),
        ("encode in.y4m a.264 --qp 52", "0 to 51"),
        ("encode in.y4m a.264 --qp 20 --bitrate 1M", "not both"),
        ("encode in.y4m a.264 --keyint 0", "--keyint"),
        ("encode in.y4m a.264 --slices many", "--slices"),
        ("encode in.y4m --fast", "unknown option --fast"),
        ("encode in.y4m a.mp4", ".264"),
        ("encode in.y4m a.264 --recon ./in.y4m", "named twice"),
        ("encode in.y4m - --recon -", "named twice"),
        ("decode in.y4m a.yuv", "container"),
        ("decode /dev/null a.yuv", "no H.264 frame"),
        ("decode a.264 a.yuv --conceal best", "choose astec"),
    ],
)
def test_a_refusal_is_one_line_and_touches_no_file(capsys, line, cause):
    before = Path("in.y4m").read_bytes()
    assert run(line) != 0
    error = capsys.readouterr().err
    assert (cause in error, error.count("\n")) == (True, 1), error
    assert {path.name: path.read_bytes() for path in Path().iterdir()} == {"in.y4m": before}


def test_a_pipeline_whose_reader_leaves_ends_quietly():
    ours = f"{sys.executable} -c 'import sys, mendcast.cli; sys.exit(mendcast.cli.main())'"
    line = f"{ours} encode - - < {clip_path('carphone_pristine')} | {ours} decode - - | head -c 20"
    result = subprocess.run(["bash", "-o", "pipefail", "-c", line], capture_output=True)
    assert (result.returncode, result.stdout, result.stderr) == (0, b"YUV4MPEG2 W176 H144 ", b"")

import csv
import re
import shutil

from mendcast.cli import main
from mendcast.lab.report import reproduce
from support.clips import clip_path

QUICK = ["--runs", "1", "--frames", "10"]


def test_the_report_stands_alone_and_names_its_clips(tmp_path, capsys):
    shutil.copy(clip_path("carphone_pristine"), tmp_path / "car&phone.mp4")
    (tmp_path / "notes.txt").write_text("not a clip")
    folder = tmp_path / "out"
    assert main(["reproduce", "3", *QUICK, "--clips", str(tmp_path), "--output", str(folder)]) == 0
    assert "notes.txt" in capsys.readouterr().err
    page = (folder / "paper-3.html").read_text()
    sources = re.findall(r'src="([^;"]*)', page)
    assert set(sources) == {"data:image/png", "data:image/svg+xml"}
    assert "car&amp;phone" in page
    assert "25.66" in page  # the paper's own figure for RCA on Carphone
    with (folder / "3-spatial.csv").open() as file:
        (row,) = csv.DictReader(file)
    assert row["clip"] == "car&phone"
    assert f"{float(row['rca']):.2f}" in page


def test_mistakes_get_one_line(tmp_path, capsys, monkeypatch):
    def error_of(*arguments):
        assert main(["reproduce", *arguments, *QUICK]) != 0
        return capsys.readouterr().err.splitlines()[-1]

    (tmp_path / "file").touch()
    assert "no paper '7'" in error_of("7")
    assert "cannot read the folder" in error_of("--clips", str(tmp_path / "absent"))
    assert "holds no video" in error_of("--clips", str(tmp_path))
    assert "cannot make the folder" in error_of("--output", str(tmp_path / "file"))
    monkeypatch.setattr(reproduce, "find_spec", lambda _: None)
    assert "mendcast[plots]" in error_of()

"""Runs the streams in the folder that MENDCAST_CONFORMANCE names; see docs/decoder.md."""

import csv
import hashlib
import os
from pathlib import Path

import pytest

from mendcast.cli import main

FOLDER = os.environ.get("MENDCAST_CONFORMANCE")


def cases():
    if not FOLDER:
        return [
            pytest.param("", "", marks=pytest.mark.skip(reason="MENDCAST_CONFORMANCE is unset"))
        ]
    with Path(FOLDER, "expected.tsv").open() as table:
        rows = csv.DictReader(table, delimiter="\t")
        return [pytest.param(row["file"], row["md5"], id=row["file"]) for row in rows]


@pytest.mark.parametrize(("name", "md5"), cases())
def test_stream_gives_its_md5(tmp_path, name, md5):
    output = tmp_path / "decoded.yuv"
    assert main(["decode", str(Path(FOLDER, name)), str(output)]) == 0
    assert hashlib.md5(output.read_bytes()).hexdigest() == md5

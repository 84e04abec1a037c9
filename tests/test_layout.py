"""Imports run one way, as docs/architecture.md says."""

import ast
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
FLOORS = [["codec"], ["common"], ["server", "client", "netem"], ["lab", "api"], ["web"], ["cli"]]


def rooms_imported_by(path):
    depth = len(path.relative_to(ROOT).parts)
    for node in ast.walk(ast.parse(path.read_text())):
        if not isinstance(node, ast.Import | ast.ImportFrom):
            continue
        start = "mendcast" if getattr(node, "level", 0) == depth else None
        for alias in node.names:
            name = ".".join(filter(None, (start, getattr(node, "module", None), alias.name)))
            if name.startswith("mendcast."):
                yield name.split(".")[1]


@pytest.mark.parametrize(
    ("room", "height"), [(room, height) for height, floor in enumerate(FLOORS) for room in floor]
)
def test_a_room_imports_only_from_those_below_it(room, height):
    allowed = {below for floor in FLOORS[:height] for below in floor}
    imported = {name for path in (ROOT / room).rglob("*.py") for name in rooms_imported_by(path)}
    assert imported <= allowed
    assert imported or room == "codec"

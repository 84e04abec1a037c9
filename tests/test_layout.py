"""Imports run one way, as docs/architecture.md says."""

import ast
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
FLOORS = [
    ["codec"],
    ["common"],
    ["media", "server", "client", "netem"],
    ["lab", "api"],
    ["web"],
    ["cli"],
]


def packages_imported_by(path):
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
    ("package", "height"),
    [(package, height) for height, floor in enumerate(FLOORS) for package in floor],
)
def test_a_package_imports_only_from_those_below_it(package, height):
    allowed = {below for floor in FLOORS[:height] for below in floor}
    imported = {
        name for path in (ROOT / package).rglob("*.py") for name in packages_imported_by(path)
    }
    assert imported <= allowed
    assert imported or package == "codec"


@pytest.mark.parametrize("package", ["server", "client", "common"])
def test_at_most_ten_modules_stand_side_by_side(package):
    assert len([*(ROOT / package).glob("*.py")]) <= 10


def test_the_protocol_loads_no_ffmpeg_opencv_or_terminal_code():
    paths = (path for top in ("common", "server", "client") for path in (ROOT / top).rglob("*.py"))
    names = (".".join(path.relative_to(ROOT).with_suffix("").parts) for path in paths)
    script = "".join(f"import mendcast.{name}\n" for name in names)
    script += "import sys; print(*{'av', 'cv2', 'rich', 'cyclopts'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-P", "-c", script]).split() == []


def test_the_transport_knows_no_pictures():
    stages = "server/allocation server/fec server/path server/rtp client/jitter_buffer client/rtp"
    paths = [path for stage in stages.split() for path in (ROOT / stage).rglob("*.py")]
    for path in [*paths, ROOT / "server/transport.py", ROOT / "server/frames.py"]:
        assert "codec" not in packages_imported_by(path)
        assert ".video" not in path.read_text()


def test_only_the_command_line_writes_to_the_terminal():
    """A child process may print to its parent."""
    for package in (package for floor in FLOORS[:-1] for package in floor):
        for path in (ROOT / package).rglob("*.py"):
            text = path.read_text()
            used = {
                ast.unparse(node)
                for node in ast.walk(ast.parse(text))
                if isinstance(node, ast.Name | ast.Attribute)
            }
            assert "__main__" in text or not used & {"print", "sys.stdout", "sys.stderr"}, path

import tomllib
from pathlib import Path

PROJECT = tomllib.loads((Path(__file__).parents[1] / "pyproject.toml").read_text())["project"]


def test_every_install_has_one_opencv_wheel():
    """They share their files, so a second one overwrites the first."""
    for extra in ([], *PROJECT["optional-dependencies"].values()):
        assert sum("opencv" in name for name in PROJECT["dependencies"] + extra) == 1

"""Runs the papers' experiments and writes their report."""

import csv
import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from importlib.metadata import version
from importlib.util import find_spec
from pathlib import Path

from ...common.errors import BadSetting, MediaError, MendcastError
from . import concealment, hiding, refresh, transport
from .bench import Bench
from .content import Cell, Chapter, Table

CHAPTERS: dict[int, Callable[[Bench], Chapter]] = {
    1: refresh.chapter,
    2: transport.chapter,
    3: concealment.chapter,
    4: hiding.chapter,
}
_NAMES = {"refresh": 1, "transport": 2, "concealment": 3, "hiding": 4}


def chosen_papers(paper: str) -> list[int]:
    choices = {str(number): [number] for number in CHAPTERS}
    choices |= {name: [number] for name, number in _NAMES.items()} | {"all": [*CHAPTERS]}
    if paper not in choices:
        raise BadSetting(f"there is no paper {paper!r}: choose {', '.join(choices)}")
    return choices[paper]


def require_plots() -> None:
    if find_spec("matplotlib") is None:
        raise MendcastError("the report needs matplotlib: pip install 'mendcast[plots]'")


def reproduce(papers: Sequence[int], bench: Bench, folder: Path) -> tuple[Path, list[Chapter]]:
    """The files are written again after each paper, so an interrupted run keeps what it has."""
    path = folder / (f"paper-{papers[0]}.html" if len(papers) == 1 else "report.html")
    chapters: dict[int, Chapter] = {}
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise MediaError(f"cannot make the folder {folder}: {error.strerror}") from error
    if not os.access(folder, os.W_OK):
        raise MediaError(f"cannot write in {folder}: permission denied")
    for number in papers:
        chapters[number] = CHAPTERS[number](bench)
        try:
            _write(chapters, bench, path)
        except OSError as error:
            raise MediaError(f"cannot write in {folder}: {error.strerror}") from error
    return path, [*chapters.values()]


def _write(chapters: Mapping[int, Chapter], bench: Bench, path: Path) -> None:
    from .page import page

    for number, chapter in chapters.items():
        claims = ([each.statement, each.measured, str(each.holds)] for each in chapter.claims)
        _write_csv(path.with_name(f"{number}-claims.csv"), ["claim", "measured", "holds"], claims)
        for table in (part for part in chapter.parts if isinstance(part, Table)):
            _write_csv(path.with_name(f"{number}-{table.name}.csv"), table.columns, table.rows)
    introduction = [
        f"Clips: {bench.footage.description}",
        f"""mendcast {version("mendcast")}. Seeded runs for each figure, unless it says otherwise:
        {bench.runs}. The papers used other codecs and other clips, so compare the order of the
        methods and the size of the gains, not the decibels themselves.""",
    ]
    path.write_text(page(chapters, introduction), encoding="utf-8")


def _write_csv(path: Path, columns: Sequence[str], rows: Iterable[Sequence[Cell]]) -> None:
    with path.open("w", newline="", encoding="utf-8") as file:
        rounded = ([round(x, 4) if isinstance(x, float) else x for x in row] for row in rows)
        csv.writer(file).writerows([columns, *rounded])

"""What a report is made of, apart from how it looks."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from statistics import fmean

from ...codec.picture import Picture
from ..clips import Clip
from ..metrics import psnr

Cell = str | int | float | None


@dataclass(frozen=True)
class Table:
    """A cell that is a float is shown with `digits` decimals."""

    name: str  # of its CSV file
    title: str
    columns: Sequence[str]
    rows: Sequence[Sequence[Cell]]
    published: "Table | None" = None  # the paper's own, to stand beside it
    digits: int = 2


@dataclass(frozen=True)
class Plot:
    title: str
    x_label: str
    y_label: str
    x: Sequence[float]
    lines: Mapping[str, Sequence[float]]
    log_x: bool = False


@dataclass(frozen=True)
class Strip:
    title: str
    pictures: Mapping[str, Picture]  # by caption


@dataclass(frozen=True)
class Claim:
    statement: str
    measured: str
    holds: bool


Part = str | Table | Plot | Strip


@dataclass(frozen=True)
class Chapter:
    title: str
    claims: Sequence[Claim]
    parts: Sequence[Part]


def at_least(statement: str, decibels: float, least: float) -> Claim:
    return Claim(statement, f"{decibels:+.2f} dB", decibels >= least)


def with_mean(rows: Mapping[str, Sequence[float]]) -> list[list[Cell]]:
    """Labelled rows, and under them the mean of each column."""
    table: list[list[Cell]] = [[label, *row] for label, row in rows.items()]
    means = map(fmean, zip(*rows.values(), strict=True))
    return [*table, ["mean", *means]] if len(rows) > 1 else table


def worst_frame(title: str, clip: Clip, shown: Mapping[str, Sequence[Picture]]) -> Strip:
    """The frame that is worst on average over the methods, so that the choice favours none."""
    scores = {
        method: [psnr(a.y, b.y) for a, b in zip(pictures, clip.pictures, strict=True)]
        for method, pictures in shown.items()
    }
    later = range(len(clip.pictures) // 4, len(clip.pictures))  # the start is coarse anyway
    at = min(later, key=lambda index: sum(each[index] for each in scores.values()))
    pictures = {f"{method}, {scores[method][at]:.1f} dB": shown[method][at] for method in shown}
    return Strip(f"{title}: frame {at}", {"source": clip.pictures[at]} | pictures)

"""The contest's bar chart."""

from pathlib import Path

import matplotlib as mpl
from entrants import ENTRANTS
from matplotlib.figure import Figure
from standings import Standings

_COLOURS = "#0f9d7a", "#4f7fc9", "#d5a86c", "#8796a8", "#b3bdc9", "#b58bc4"
_PANELS = (
    ("psnr", 1, "luma PSNR on screen in time, dB\n(higher is better)"),
    ("stale", 100, "stale time, %\n(lower is better)"),
)


def draw(standings: Standings, path: Path) -> None:
    mpl.rcParams["svg.fonttype"] = "none"
    figure = Figure(figsize=(9, 5), layout="constrained")
    panels = figure.subplots(2, sharex=True, height_ratios=(3, 2))
    systems, colours = [*next(iter(standings.values()))], dict(zip(ENTRANTS, _COLOURS, strict=True))
    width = 0.84 / len(systems)
    for axes, (score, factor, title) in zip(panels, _PANELS, strict=True):
        for place, name in enumerate(systems):
            offset = width * (place - (len(systems) - 1) / 2)
            at = [index + offset for index in range(len(standings))]
            heights = [factor * link[name][score] for link in standings.values()]
            bars = axes.bar(at, heights, width, label=ENTRANTS[name].title, color=colours[name])
            axes.bar_label(bars, fmt="%.1f", size=7, rotation=90, padding=2)
        axes.set_ylabel(title, size=9)
        axes.margins(x=0.01, y=0.2)
        axes.set_ylim(bottom=0)
        axes.spines[["top", "right"]].set_visible(False)
    panels[1].set_xticks(range(len(standings)), [*standings])
    legend = panels[0].get_legend_handles_labels()
    figure.legend(*legend, loc="outside upper center", ncols=len(systems), frameon=False)
    figure.savefig(path, metadata={"Date": None})

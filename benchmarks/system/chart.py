"""The contest's bar chart."""

from pathlib import Path

import matplotlib as mpl
from matplotlib.figure import Figure

_COLOURS = "#0f9d7a", "#8796a8", "#b3bdc9", "#d5a86c"


def draw(best: dict[str, dict[str, dict]], path: Path) -> None:
    """`best` is by link, then by system."""
    mpl.rcParams["svg.fonttype"] = "none"
    figure = Figure(figsize=(8, 3), layout="constrained")
    axes, systems = figure.subplots(), [*next(iter(best.values()))]
    for place, (system, colour) in enumerate(zip(systems, _COLOURS, strict=False)):
        at = [index + 0.21 * (place - (len(systems) - 1) / 2) for index in range(len(best))]
        heights = [rows[system]["psnr"] for rows in best.values()]
        axes.bar_label(axes.bar(at, heights, 0.2, label=system, color=colour), fmt="%.1f", size=8)
    axes.set_xticks(range(len(best)), [*best])
    axes.set_ylabel("luma PSNR on screen in time, dB")
    axes.spines[["top", "right"]].set_visible(False)
    figure.legend(loc="outside upper center", ncols=len(systems), frameon=False)
    figure.savefig(path, metadata={"Date": None})

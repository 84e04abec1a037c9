"""Plots and pictures as image files in memory."""

# matplotlib's keyword arguments are untyped.
# pyright: reportUnknownMemberType=false, reportUnknownVariableType=false

from io import BytesIO
from itertools import cycle

from matplotlib import rc_context
from matplotlib.figure import Figure
from matplotlib.ticker import NullLocator

from ...codec.picture import Picture, VideoFormat
from ...media.frames import frame_of
from .content import Plot


def plot_svg(plot: Plot) -> bytes:
    figure = Figure(figsize=(6.4, 3.6), layout="constrained")
    axes = figure.subplots()
    for (label, values), marker in zip(plot.lines.items(), cycle("osD^v<>PX"), strict=False):
        axes.plot(plot.x, values, marker=marker, markersize=4, linewidth=1.3, label=label)
    axes.set(xlabel=plot.x_label, ylabel=plot.y_label, xscale="log" if plot.log_x else "linear")
    axes.set_xticks(plot.x, [f"{x:g}" for x in plot.x])
    axes.xaxis.set_minor_locator(NullLocator())
    axes.grid(alpha=0.25)
    figure.legend(loc="outside right upper", frameon=False)
    file = BytesIO()
    with rc_context({"svg.hashsalt": "mendcast"}):  # so that the same figures give the same file
        figure.savefig(file, format="svg", metadata={"Date": None})
    return file.getvalue()


def picture_png(picture: Picture) -> bytes:
    file = BytesIO()
    frame = frame_of(picture.planes, VideoFormat(picture.width, picture.height))
    frame.to_image().save(file, "png")
    return file.getvalue()

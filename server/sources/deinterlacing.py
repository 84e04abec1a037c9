"""One progressive frame for each interlaced one."""

from collections.abc import Iterable, Iterator
from itertools import groupby

from av import VideoFrame
from av.filter import Graph

from ...common.frames import filter_graph, layout_of


def deinterlace(frames: Iterable[VideoFrame], order: str | None = None) -> Iterator[VideoFrame]:
    """Frames that say they are interlaced, or all if `order` is "tff" or "bff".

    From the first such frame on, the output runs one frame late.
    """
    arguments = f"parity={order}" if order else "deint=interlaced"
    for _, alike in groupby(frames, layout_of):
        graph = None
        for frame in alike:
            wanted = order or frame.interlaced_frame
            if graph is None and wanted and min(frame.width, frame.height) >= 8:
                graph = filter_graph(frame, [("yadif", arguments)])
            yield from _through(graph, frame) if graph else [frame]
        if graph:
            yield from _through(graph, None)


def _through(graph: Graph, frame: VideoFrame | None) -> Iterator[VideoFrame]:
    graph.vpush(frame)
    while True:
        try:
            yield graph.vpull()
        except (BlockingIOError, EOFError):
            return

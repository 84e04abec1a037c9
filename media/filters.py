"""FFmpeg's video filters, one after another."""

import gc
from collections.abc import Sequence
from fractions import Fraction

from av import VideoFrame
from av.filter import Graph

Filter = tuple[str, str]  # a name and arguments


class FilterChain:
    """For frames with the layout of `first`."""

    def __init__(self, first: VideoFrame, filters: Sequence[Filter]) -> None:
        self._graph = graph = Graph()
        graph.threads = 1
        source = graph.add(
            "buffer",
            video_size=f"{first.width}x{first.height}",
            pix_fmt=first.format.name,
            time_base=str(first.time_base or Fraction(1, 1000)),
            colorspace=str(first.colorspace),
            range=str(first.color_range),
        )
        nodes = [graph.add(name, arguments or None) for name, arguments in filters]
        graph.link_nodes(source, *nodes, graph.add("buffersink")).configure()

    def push(self, frame: VideoFrame | None) -> None:
        """None ends the input."""
        self._graph.vpush(frame)

    def pull(self) -> VideoFrame:
        return self._graph.vpull()

    def __del__(self) -> None:
        # In `av` a graph and its nodes refer to each other. Its pools of frames would wait for a
        # full collection, which a steady stream may not set off for hours.
        for table in gc.get_referents(self._graph):
            if type(table) in (dict, list):
                table.clear()

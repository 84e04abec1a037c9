"""FFmpeg's video filters, one after another."""

from collections.abc import Sequence
from fractions import Fraction

from av import VideoFrame
from av.filter import Graph

from .graphs import free_graph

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
        free_graph(self._graph)

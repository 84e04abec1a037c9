"""One progressive frame for each interlaced one."""

from collections.abc import Iterable, Iterator
from itertools import groupby

from av import VideoFrame

from ..filters import FilterChain
from ..frames import layout_of


def deinterlace(frames: Iterable[VideoFrame], order: str | None = None) -> Iterator[VideoFrame]:
    """Frames that say they are interlaced, or all if `order` is "tff" or "bff".

    From the first such frame on, the output runs one frame late.
    """
    arguments = f"parity={order}" if order else "deint=interlaced"
    for _, alike in groupby(frames, layout_of):
        chain = None
        for frame in alike:
            wanted = order or frame.interlaced_frame
            if chain is None and wanted and min(frame.width, frame.height) >= 8:
                chain = FilterChain(frame, [("yadif", arguments)])
            yield from _through(chain, frame) if chain else [frame]
        if chain:
            yield from _through(chain, None)


def _through(chain: FilterChain, frame: VideoFrame | None) -> Iterator[VideoFrame]:
    chain.push(frame)
    while True:
        try:
            yield chain.pull()
        except (BlockingIOError, EOFError):
            return

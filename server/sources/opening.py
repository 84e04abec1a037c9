"""Picks the source for a name. FFmpeg is loaded only if it is needed."""

import os
import re
from fractions import Fraction

from ...common.errors import MediaError
from ...common.y4m import MAGIC
from .base import Source
from .byte_stream import ByteStream

SCENE = "scene"
_URL = re.compile(r"[A-Za-z][A-Za-z0-9+.-]*://")


def open_source(
    name: str, size: tuple[int, int] | None = None, fps: Fraction | float | None = None
) -> Source:
    """`name` is a file, a URL, `-` for standard input, or `scene`.

    `size` scales the pictures, and `fps` drops or repeats them. Blocks until the format is known.
    """
    rate = Fraction(fps).limit_denominator(1001) if fps else None
    if name == SCENE:
        from .scene.source import SceneSource

        return SceneSource(size, rate)
    if _URL.match(name) and not os.path.exists(name):
        from .media import MediaSource

        return MediaSource(name, _without_secrets(name), size, rate, remote=True)
    stream = ByteStream(name)
    try:
        return _open_stream(stream, name, size, rate)
    except BaseException:
        stream.close()
        raise


def _open_stream(
    stream: ByteStream, path: str, size: tuple[int, int] | None, fps: Fraction | None
) -> Source:
    start = stream.peek(len(MAGIC))
    if not start:
        raise MediaError(f"{stream.name} is empty")
    if start == MAGIC:
        from .y4m import Y4mSource

        return Y4mSource(stream, size, fps)
    from .media import MediaSource

    if stream.live or path == "-":
        return MediaSource(stream, stream.name, size, fps)
    stream.close()
    return MediaSource(f"file:{path}", path, size, fps)


def _without_secrets(url: str) -> str:
    return re.sub(r"(?<=://).*@", "", url).partition("?")[0]

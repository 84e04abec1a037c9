"""Picks the source for a name. FFmpeg is loaded only if it is needed."""

import os
import re
from fractions import Fraction
from functools import partial
from typing import TYPE_CHECKING

from ...common.errors import BadSetting, MediaError
from ..urls import scheme_of, with_small_scheme, without_secrets
from ..y4m import MAGIC
from .base import Pace, Source
from .byte_stream import ByteStream
from .looping import LoopingSource
from .reconnecting import ReconnectingSource

if TYPE_CHECKING:
    from ..sound.soundtrack import Soundtrack

SCENE = "scene"
_CAMERA = re.compile(r"camera(?::(.+))?|(/dev/(?:video\d+|v4l/.+))")


def open_source(
    name: str,
    size: tuple[int, int] | None = None,
    fps: Fraction | float | None = None,
    loop: bool = False,
    reconnect: bool = True,
    sound: "Soundtrack | None" = None,
) -> Source:
    """`name` is a file, a URL, `-` for standard input, `camera`, `camera:N` or `scene`.

    `size` scales the pictures, and `fps` drops or repeats them. Blocks until the format is known.
    With `reconnect`, a camera or a URL with no length is opened again whenever it ends or fails.
    `sound` gets that of a file or a URL.
    """
    rate = Fraction(fps).limit_denominator(1001) if fps else None
    if name == SCENE:
        from .scene.source import SceneSource

        return SceneSource(size, rate)
    camera = _CAMERA.fullmatch(name)
    if loop:
        if camera or name == "-":
            raise BadSetting(
                f"--loop needs a file, not {'a camera' if camera else 'standard input'}"
            )
        return LoopingSource(partial(open_source, name, size, sound=sound), rate)
    if camera:
        return _open_camera(camera[1] or camera[2] or "0", size, rate, reconnect)
    if scheme_of(name) and not os.path.exists(name):
        return _open_url(name, size, rate, reconnect, sound)
    stream = ByteStream(name)
    try:
        return _open_stream(stream, name, size, rate, sound)
    except BaseException:
        stream.close()
        raise


def is_container(name: str) -> bool:
    """Whether it may have sound of its own."""
    return name != SCENE and not _CAMERA.fullmatch(name)


def _open_camera(
    which: str, size: tuple[int, int] | None, fps: Fraction | None, reconnect: bool
) -> Source:
    from .camera.devices import find_device
    from .camera.source import CameraSource

    device = find_device(which)  # once: when it is unplugged, another camera takes its number
    connect = partial(CameraSource, device, size)
    first = connect(fps)
    return ReconnectingSource(first, connect, f"camera {device}") if reconnect else first


def _open_url(
    url: str,
    size: tuple[int, int] | None,
    fps: Fraction | None,
    reconnect: bool,
    sound: "Soundtrack | None",
) -> Source:
    from ..tls import warn_if_unchecked
    from .media import MediaSource
    from .srt import reach

    url = with_small_scheme(url)
    name = without_secrets(url)

    def connect(rate: Fraction | None, hurry: bool = False) -> Source:
        return reach(url, lambda origin: MediaSource(origin, name, size, rate, True, hurry, sound))

    warn_if_unchecked(url)
    first = connect(fps)
    if not reconnect or first.pace is Pace.FILE:
        return first
    return ReconnectingSource(first, partial(connect, hurry=True), name, sound)


def _open_stream(
    stream: ByteStream,
    path: str,
    size: tuple[int, int] | None,
    fps: Fraction | None,
    sound: "Soundtrack | None",
) -> Source:
    start = stream.peek(len(MAGIC))
    if not start:
        raise MediaError(f"{stream.name} is empty")
    if start == MAGIC:
        from .y4m import Y4mSource

        return Y4mSource(stream, size, fps)
    from .media import MediaSource

    if stream.live or path == "-":
        return MediaSource(stream, stream.name, size, fps, sound=sound)
    stream.close()
    return MediaSource(f"file:{path}", path, size, fps, sound=sound)

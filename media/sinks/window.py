"""A window, closed by q, Esc or its close button."""

import threading
from collections.abc import Callable

import numpy as np
from av.video.reformatter import VideoReformatter

from ...codec.picture import Picture, VideoFormat
from ..frames import frame_of
from ..pipes import enlarge_pipe
from .base import SinkClosed, Timing
from .display import start_viewer, stop_viewer
from .viewer import HEADER


class WindowSink:
    """Any thread may write to it, and it stays responsive while no pictures come.

    `on_closed` is called, from another thread, as soon as the user closes it.
    """

    def __init__(self, on_closed: Callable[[], object] | None, title: str = "mendcast") -> None:
        self._viewer = start_viewer(title)
        assert self._viewer.stdin
        self._pipe = self._viewer.stdin
        enlarge_pipe(self._pipe.fileno())
        self._reformatter = VideoReformatter()
        self._on_closed = on_closed
        threading.Thread(target=self._watch, name="window", daemon=True).start()

    def write(self, picture: Picture, format: VideoFormat, timing: Timing | None = None) -> None:
        width, height = _square_pixel_size(format)
        frame = self._reformatter.reformat(
            frame_of(picture.planes, format),
            width,
            height,
            "bgr24",
            src_color_range="JPEG" if format.full_range else "MPEG",
            dst_color_range="JPEG",
        )
        try:
            self._pipe.write(HEADER.pack(height, width))
            self._pipe.write(np.ascontiguousarray(frame.to_ndarray()).data)
            self._pipe.flush()
        except BrokenPipeError as error:
            raise SinkClosed from error

    def close(self) -> None:
        self._on_closed = None
        stop_viewer(self._viewer)

    def _watch(self) -> None:
        self._viewer.wait()
        if on_closed := self._on_closed:
            on_closed()


def _square_pixel_size(format: VideoFormat) -> tuple[int, int]:
    aspect = min(max(float(format.pixel_aspect), 0.25), 4.0)  # the sender may claim anything
    if aspect >= 1:
        return round(format.width * aspect), format.height
    return format.width, round(format.height / aspect)

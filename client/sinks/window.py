"""A window, closed by q, Esc or its close button."""

import os

from av.video.reformatter import VideoReformatter

from ...codec.picture import Picture, VideoFormat
from ...common.errors import MediaError
from ...common.frames import frame_of
from .base import SinkClosed
from .display import display_problem

_CLOSING_KEYS = (ord("q"), ord("Q"), 27)
_LARGEST_AT_FIRST = 1600, 900


class WindowSink:
    """Opens at the first picture. Use it from one thread; on macOS that must be the main one."""

    def __init__(self, title: str = "mendcast") -> None:
        if problem := display_problem():
            raise MediaError(
                f"cannot open a window: {problem}; use --output FILE.mp4, or --output - for Y4M"
            )
        import cv2

        # OpenCV points Qt at a font folder that its wheel lacks, and Qt complains at length.
        if not os.path.isdir(os.environ.get("QT_QPA_FONTDIR", ".")):
            del os.environ["QT_QPA_FONTDIR"]
        self._cv2 = cv2
        self._title = title
        self._reformatter = VideoReformatter()
        self._size: tuple[int, int] | None = None
        self._seen = False

    def write(self, picture: Picture, format: VideoFormat) -> None:
        size = _square_pixel_size(format)
        if size != self._size:
            self._shape(size)
        frame = self._reformatter.reformat(
            frame_of(picture.planes, format),
            *size,
            "bgr24",
            src_color_range="JPEG" if format.full_range else "MPEG",
            dst_color_range="JPEG",
        )
        self._cv2.imshow(self._title, frame.to_ndarray())
        self.poll()

    def poll(self) -> None:
        """Serve the window's events; call it while no pictures come. Raises SinkClosed."""
        if self._size is None:
            return
        key = self._cv2.waitKey(1) & 0xFF
        try:
            visible = self._cv2.getWindowProperty(self._title, self._cv2.WND_PROP_VISIBLE) >= 1
        except self._cv2.error:
            visible = False
        if key in _CLOSING_KEYS or (self._seen and not visible):
            raise SinkClosed
        self._seen = self._seen or visible

    def close(self) -> None:
        if self._size is not None:
            self._size = None
            self._cv2.destroyAllWindows()

    def _shape(self, size: tuple[int, int]) -> None:
        cv2, (width, height) = self._cv2, size
        scale = min(1, _LARGEST_AT_FIRST[0] / width, _LARGEST_AT_FIRST[1] / height)
        cv2.namedWindow(self._title, cv2.WINDOW_KEEPRATIO | cv2.WINDOW_GUI_NORMAL)
        cv2.resizeWindow(self._title, round(width * scale), round(height * scale))
        self._size = size


def _square_pixel_size(format: VideoFormat) -> tuple[int, int]:
    aspect = min(max(float(format.pixel_aspect), 0.25), 4.0)  # the sender may claim anything
    if aspect >= 1:
        return round(format.width * aspect), format.height
    return format.width, round(format.height / aspect)

"""OpenCV for the grabber, or FFmpeg in its place where it does not load.

OpenCV's wheel needs a desktop's libraries, such as libGL, which a server or a board often lacks.
"""

import sys
from typing import TYPE_CHECKING

__all__ = ["cv2"]

if TYPE_CHECKING or sys.platform != "linux":
    import cv2
else:
    try:
        import cv2
    except ImportError:
        from . import ffmpeg_capture as cv2

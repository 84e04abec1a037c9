"""Between pictures and FFmpeg's frames."""

from collections.abc import Sequence
from typing import cast

import numpy as np
from av import VideoFrame
from av.video.plane import VideoPlane
from av.video.reformatter import ColorRange

from ..codec.picture import UNSPECIFIED, Picture, Plane, VideoFormat

# The colour matrices that FFmpeg can convert, by their H.273 codes.
MATRIX_NAMES = {1: "bt709", 4: "fcc", 5: "bt470", 6: "smpte170m", 7: "smpte240m", 9: "bt2020"}


def picture_of(frame: VideoFrame) -> Picture:
    """A view of an 8-bit 4:2:0 frame."""
    y, u, v = (_rows(plane)[:, : plane.width] for plane in frame.planes)
    return Picture(y, u, v)


def blank_frame(format: VideoFormat, pixels: str) -> VideoFrame:
    """Tagged with the format's colours; its samples are not set."""
    frame = VideoFrame(format.width, format.height, pixels)
    frame.color_range = ColorRange.JPEG if format.full_range else ColorRange.MPEG
    frame.colorspace = format.matrix if format.matrix in MATRIX_NAMES else UNSPECIFIED
    return frame


def frame_of(planes: Sequence[Plane], format: VideoFormat, pixels: str = "yuv420p") -> VideoFrame:
    """A copy of the planes, which are given as rows of bytes."""
    frame = blank_frame(format, pixels)
    for target, plane in zip(frame.planes, planes, strict=True):
        _rows(target)[:, : plane.shape[1]] = plane
    return frame


def is_full_range(frame: VideoFrame) -> bool:
    """Whether a frame that is not RGB uses all sample values; FFmpeg's grey always does."""
    name = frame.format.name
    return frame.color_range == ColorRange.JPEG or name.startswith(("yuvj", "gray", "ya", "mono"))


def layout_of(frame: VideoFrame) -> tuple[object, ...]:
    """What must stay the same for a filter graph to go on working."""
    return frame.width, frame.height, frame.format.name, frame.colorspace, frame.color_range


def _rows(plane: VideoPlane) -> Plane:
    return np.frombuffer(cast(memoryview, plane), np.uint8).reshape(plane.height, -1)

"""What a program gives to be sent, checked and copied."""

import math
from numbers import Real
from typing import cast

import numpy as np
from av import VideoFrame
from numpy.typing import NDArray

from ..common.errors import BadSetting
from ..common.rtp.frame_note import LARGEST_METADATA, FrameNote

Bytes = bytes | bytearray | memoryview
Pixels = VideoFrame | NDArray[np.uint8]

_COLOUR_ORDERS = "rgb24", "bgr24"
_LATEST_TIME = 1e11  # beyond it, a time is most likely in milliseconds or nanoseconds


def as_bytes(data: object, name: str, largest: int) -> bytes:
    if not isinstance(data, bytes | bytearray | memoryview):
        raise BadSetting(f"{name} must be bytes, not {type(data).__name__}")
    if len(copy := bytes(cast(bytes, data))) > largest:
        raise BadSetting(f"{name} may have at most {largest} bytes, not {len(copy)}")
    return copy


def as_note(capture_time: object, metadata: object) -> FrameNote | None:
    if capture_time is None and metadata is None:
        return None
    seconds = float(capture_time) if isinstance(capture_time, Real) else math.nan
    if capture_time is not None and not 0 <= seconds < _LATEST_TIME:
        raise BadSetting(f"capture_time is in seconds, as from time.time(), not {capture_time!r}")
    return FrameNote(
        None if capture_time is None else seconds,
        None if metadata is None else as_bytes(metadata, "metadata", LARGEST_METADATA),
    )


def as_frame(frame: object, format: str) -> VideoFrame:
    if format not in (*_COLOUR_ORDERS, "gray"):
        raise BadSetting(f"format must be rgb24, bgr24 or gray, not {format!r}")
    if isinstance(frame, VideoFrame):
        if min(frame.width, frame.height) < 2:
            raise BadSetting(f"a frame must be at least 2x2, not {frame.width}x{frame.height}")
        return frame
    if not isinstance(frame, np.ndarray):
        raise BadSetting(f"a frame is a NumPy array or av.VideoFrame, not {type(frame).__name__}")
    array = cast(NDArray[np.uint8], frame)
    depths = ((), (3,)) if format in _COLOUR_ORDERS else ((),)
    shaped = array.ndim >= 2 and array.shape[2:] in depths and min(array.shape[:2]) >= 2
    if array.dtype != np.uint8 or not shaped:
        raise BadSetting(
            "a frame must be uint8, height x width x 3 (RGB) or height x width (grey), "
            f"not {array.dtype} of shape {array.shape}"
        )
    return VideoFrame.from_ndarray(
        np.array(array, order="C"), format if array.ndim == 3 else "gray"
    )

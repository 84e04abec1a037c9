"""As much of OpenCV's interface as the grabber uses, on FFmpeg's V4L2 input."""

from collections.abc import Iterator
from contextlib import suppress

import av
import numpy as np
from av.container import InputContainer
from av.error import FFmpegError
from av.video.reformatter import VideoReformatter
from numpy.typing import NDArray

CAP_FFMPEG, CAP_V4L2 = None, "v4l2"
CAP_PROP_FOURCC, CAP_PROP_FPS, CAP_PROP_POS_MSEC = "codec", "fps", "milliseconds"
CAP_PROP_FRAME_WIDTH, CAP_PROP_FRAME_HEIGHT = "width", "height"
COLOR_BGR2YUV_I420 = "yuv420p"
error = FFmpegError

_to_bgr, _from_bgr = VideoReformatter(), VideoReformatter()


class VideoWriter:
    @staticmethod
    def fourcc(*letters: str) -> int:
        return int.from_bytes("".join(letters).encode(), "little")


_MJPEG = VideoWriter.fourcc(*"MJPG")


class VideoCapture:
    """FFmpeg takes its settings as it opens the device, so that waits for the first `grab`."""

    def __init__(self, device: str, format: str | None) -> None:
        self._device, self._format = device, format
        self._properties: dict[str, float] = {CAP_PROP_FRAME_WIDTH: 640, CAP_PROP_FRAME_HEIGHT: 480}
        self._container: InputContainer | None = None
        self._frames = self._decoded()
        self._frame: av.VideoFrame | None = None

    def set(self, name: str, value: float) -> None:
        self._properties[name] = value

    def get(self, name: str) -> float:
        return self._properties.get(name, 0)

    def grab(self) -> bool:
        try:
            self._frame = next(self._frames)
        except (StopIteration, FFmpegError):
            return False
        return True

    def retrieve(self) -> tuple[bool, NDArray[np.generic] | None]:
        if self._frame is None:
            return False, None
        return True, _to_bgr.reformat(self._frame, format="bgr24").to_ndarray()

    def release(self) -> None:
        self._frames, self._frame = iter(()), None  # they hold the driver's buffers
        if self._container:
            self._container.close()

    def _decoded(self) -> Iterator[av.VideoFrame | None]:
        """None stands for a damaged frame."""
        options = self._options() if self._format else {}
        self._container = av.open(self._device, "r", self._format, container_options=options)
        for stream in self._container.streams.video[:1]:
            self.set(CAP_PROP_FPS, float(stream.average_rate or 0) or self.get(CAP_PROP_FPS))
            self.set(CAP_PROP_FOURCC, _MJPEG * (stream.codec_context.name == "mjpeg"))
            for packet in self._container.demux(stream):
                frames: list[av.VideoFrame] | list[None] = [None]
                with suppress(FFmpegError):
                    frames = stream.decode(packet)  # pyright: ignore[reportUnknownMemberType]
                for frame in frames:
                    self.set(CAP_PROP_POS_MSEC, 1000 * ((frame and frame.time) or 0))
                    yield frame

    def _options(self) -> dict[str, str]:
        size = f"{self.get(CAP_PROP_FRAME_WIDTH)}x{self.get(CAP_PROP_FRAME_HEIGHT)}"
        codec = {"input_format": "mjpeg"} if self.get(CAP_PROP_FOURCC) == _MJPEG else {}
        return {"video_size": size, "framerate": str(self.get(CAP_PROP_FPS)), **codec}


def cvtColor(image: NDArray[np.uint8], format: str) -> NDArray[np.generic]:
    frame = av.VideoFrame.from_ndarray(image, "bgr24")
    return _from_bgr.reformat(frame, format=format, dst_color_range="MPEG").to_ndarray()


def setNumThreads(_: int) -> None:
    """FFmpeg decodes a camera's frames on one thread as it is."""

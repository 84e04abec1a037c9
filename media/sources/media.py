"""Whatever FFmpeg can read: files, URLs and piped containers."""

from collections.abc import Generator, Iterator
from fractions import Fraction
from itertools import chain

import av
from av.container import InputContainer
from av.error import ExitError, FFmpegError
from av.format import Flags

from ...codec.picture import Picture, VideoFormat
from ...common.errors import MediaError
from ...common.limits import SIZE_RULE
from ..fitting import Fitter, natural_format, resized
from .byte_stream import ByteStream
from .decoding import DECODER_OPTIONS, DEFAULT_FPS, Video
from .read_ahead import ReadAhead
from .retiming import retime

_TIMEOUT, _RTSP_TIMEOUT = 15.0, 5.0  # seconds of silence; the second once RTSP is playing
_OPTIONS = {"framerate": str(DEFAULT_FPS), "rtsp_flags": "prefer_tcp"}
_HURRIED = {"analyzeduration": "400000"}  # microseconds
_PLAYLISTS = ("hls", "dash", "sdp")  # their size says nothing of the stream's
_CLOCKLESS = ("mov", "gif", "apng")  # they store how long each frame lasts, so nothing can jump
# A longer pause between timestamps is taken for a jump of the clock, in seconds.
_GAP_LIVE, _GAP_FILE, _GAP_STILL = 0.5, 1.5, 60.0


class MediaSource:
    format: VideoFormat
    live: bool

    def __init__(
        self,
        origin: str | ByteStream,
        name: str,
        size: tuple[int, int] | None,
        fps: Fraction | None,
        remote: bool = False,
        hurry: bool = False,
    ) -> None:
        """`origin` is as FFmpeg wants it, and `name` is for messages.

        FFmpeg may study a stream for 5 s before it gives a frame; `hurry` cuts that short.
        """
        self._options = _OPTIONS | (_HURRIED if hurry else {})
        self._origin = origin
        self._name = name
        self._remote = remote
        self._pictures = ReadAhead(self._read(size, fps))
        self._first = [next(self._pictures)]

    def __iter__(self) -> Iterator[Picture]:
        while self._first:
            yield self._first.pop()
        yield from self._pictures

    def close(self) -> None:
        if isinstance(self._origin, ByteStream):
            self._origin.close()
        self._pictures.close()

    def _read(self, size: tuple[int, int] | None, fps: Fraction | None) -> Generator[Picture]:
        rtsp = isinstance(self._origin, str) and self._origin.startswith("rtsp")
        timeouts, playing = (_TIMEOUT, _RTSP_TIMEOUT if rtsp else _TIMEOUT), False
        try:
            with av.open(
                self._origin,
                "r",
                options=dict(DECODER_OPTIONS),
                container_options=self._options,
                metadata_errors="replace",
                timeout=timeouts if self._remote else None,
            ) as container:
                playing = True
                yield from self._convert(container, size, fps)
        except ExitError as error:
            raise MediaError(f"{self._name} sent nothing for {timeouts[playing]:g} s") from error
        except FFmpegError as error:
            raise MediaError(f"cannot read {self._name} as video: {error.strerror}") from error

    def _convert(
        self, container: InputContainer, size: tuple[int, int] | None, fps: Fraction | None
    ) -> Iterator[Picture]:
        """Sets `live` and `format` before the first picture."""
        piped = isinstance(self._origin, ByteStream) and self._origin.live
        self.live = piped or (self._remote and not _has_an_end(container))
        video = Video(container, self._name, self.live)
        frames = iter(video)
        if (first := next(frames, None)) is None:
            raise MediaError(
                f"{self._name} has no frame that can be decoded: it is damaged, or too large"
                f" ({SIZE_RULE})"
            )
        _, (frame, aspect) = first
        self.format = resized(natural_format(frame, fps or video.fps, aspect), size)
        gap, still = (max(limit, 2 / float(video.fps)) for limit in _gaps(container, self.live))
        fitter = Fitter(self.format)
        shown: tuple[av.VideoFrame, Picture] | None = None
        for frame, aspect in retime(chain([first], frames), video.fps, self.format.fps, gap, still):
            if shown is None or shown[0] is not frame:
                shown = frame, fitter.fit(frame, aspect)
            yield shown[1]


def _has_an_end(container: InputContainer) -> bool:
    sized = bool(container.size) and container.format.name not in _PLAYLISTS
    return sized or bool(container.duration)


def _gaps(container: InputContainer, live: bool) -> tuple[float, float]:
    """The longest pause among even frames, and among uneven ones."""
    if live:
        return _GAP_LIVE, _GAP_LIVE
    if Flags.ts_discont in Flags(container.format.flags):
        return _GAP_FILE, _GAP_FILE
    clockless = container.format.name.startswith(_CLOCKLESS)
    return _GAP_STILL if clockless else _GAP_FILE, _GAP_STILL

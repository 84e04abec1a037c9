"""Whatever FFmpeg can read: files, URLs and piped containers."""

from collections.abc import Generator, Iterator
from fractions import Fraction
from itertools import chain

import av
from av.container import InputContainer
from av.error import ExitError, FFmpegError, InvalidDataError
from av.format import Flags
from av.stream import Disposition
from av.video.stream import VideoStream

from ...codec.picture import Picture, VideoFormat
from ...common.errors import MediaError
from ...common.fitting import Fitter, natural_format, resized
from .byte_stream import ByteStream
from .deinterlacing import deinterlace
from .read_ahead import ReadAhead
from .retiming import retime

_DEFAULT_FPS = 30
_HIGHEST_FPS = 480  # a higher "rate" is only the container's clock
_TIMEOUT, _RTSP_TIMEOUT = 15.0, 5.0  # seconds of silence; the second once RTSP is playing
_OPTIONS = {"framerate": str(_DEFAULT_FPS), "rtsp_flags": "prefer_tcp"}
_TEXT_FORMATS = ("tty", "bin", "xbin", "adf", "idf")  # FFmpeg would draw them as a terminal does
# A longer pause between timestamps is taken for a jump of the clock, in seconds.
_GAP_LIVE, _GAP_BROADCAST, _GAP_FILE = 0.5, 1.5, 60.0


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
    ) -> None:
        """`origin` is as FFmpeg wants it, and `name` is for messages."""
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
                container_options=dict(_OPTIONS),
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
        self.live = piped or (self._remote and container.duration is None)
        stream = self._video_stream(container)
        stream.thread_type = "SLICE" if self.live else "AUTO"
        frames = deinterlace(self._decode(container, stream))
        first = next(frames, None)
        if first is None:
            raise MediaError(f"{self._name} has no frame that can be decoded")
        own_fps, aspect = _frame_rate(stream), stream.sample_aspect_ratio or Fraction(1)
        self.format = resized(natural_format(first, fps or own_fps, aspect), size)
        fitter = Fitter(self.format)
        flags = Flags(container.format.flags)
        untimed = Flags.no_timestamps in flags
        timed = ((None if untimed else frame.time, frame) for frame in chain([first], frames))
        gap = _GAP_LIVE if self.live else _GAP_BROADCAST if Flags.ts_discont in flags else _GAP_FILE
        shown: tuple[av.VideoFrame, Picture] | None = None
        for frame in retime(timed, own_fps, self.format.fps, max(gap, 2 / float(own_fps))):
            if shown is None or shown[0] is not frame:
                shown = frame, fitter.fit(frame, aspect)
            yield shown[1]

    def _video_stream(self, container: InputContainer) -> VideoStream:
        streams = [
            stream
            for stream in container.streams.video
            if Disposition.attached_pic not in stream.disposition
        ]
        if not streams or container.format.name in _TEXT_FORMATS:
            raise MediaError(f"{self._name} has no video")
        stream = max(streams, key=lambda stream: Disposition.default in stream.disposition)
        if not stream.codec_context:
            raise MediaError(f"the video in {self._name} is in a format that FFmpeg cannot decode")
        return stream

    def _decode(self, container: InputContainer, stream: VideoStream) -> Iterator[av.VideoFrame]:
        """Skips damaged packets, and gives all that there is of a file that was cut short."""
        try:
            for packet in container.demux(stream):
                yield from _decoded(stream, packet)
        except (InvalidDataError, EOFError):
            yield from _decoded(stream, None)


def _decoded(stream: VideoStream, packet: "av.Packet[VideoStream] | None") -> list[av.VideoFrame]:
    try:
        return stream.decode(packet)  # pyright: ignore[reportUnknownMemberType]
    except FFmpegError:
        return []


def _frame_rate(stream: VideoStream) -> Fraction:
    rates = stream.guessed_rate, stream.average_rate
    return next((rate for rate in rates if rate and rate <= _HIGHEST_FPS), Fraction(_DEFAULT_FPS))

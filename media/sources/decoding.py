"""The frames of a container's video, with their times and their pixel aspect."""

import errno
from collections.abc import Callable, Iterator
from fractions import Fraction
from typing import cast

import av
from av.container import Flags as ContainerFlags
from av.container import InputContainer
from av.error import FFmpegError, InvalidDataError
from av.format import Flags
from av.stream import Disposition
from av.video.stream import VideoStream

from ...common.errors import MediaError
from ...common.limits import LOWEST_FPS, MOST_PIXELS, require_size
from ..frames import layout_of
from ..sound.soundtrack import Soundtrack
from .deinterlacing import deinterlace

DEFAULT_FPS = 30
DECODER_OPTIONS = {"max_pixels": str(MOST_PIXELS)}

_HIGHEST_FPS = 480  # a higher "rate" is only the container's clock
_TEXT_FORMATS = ("tty", "bin", "xbin", "adf", "idf")  # FFmpeg would draw them as a terminal does

Shaped = tuple[av.VideoFrame, Fraction]  # a frame and its pixel aspect


class Video:
    """Cover art is passed over, and so is sound unless `sound` takes it."""

    def __init__(
        self,
        container: InputContainer,
        name: str,
        live: bool,
        goes_on: Callable[[bool], bool],
        sound: Soundtrack | None = None,
    ) -> None:
        """`goes_on` is told of each packet whether it is video, and may end the reading."""
        self._goes_on = goes_on
        self._container = container
        self._name = name
        self._live = live
        self._sound = sound
        self._stream = video_stream(container, name)
        self._codec = self._stream.codec_context
        require_size(name, self._codec.width, self._codec.height)
        self._codec.options = dict(DECODER_OPTIONS)
        self._codec.thread_type = "SLICE" if live else "AUTO"
        # `av` turns this on. It reads ahead, and invents times in the wrong order for B frames.
        container.flags &= ~ContainerFlags.gen_pts.value
        self.has_times = Flags.no_timestamps not in Flags(container.format.flags)
        self.fps = rate_of(self._stream)

    def __iter__(self) -> Iterator[tuple[float | None, Shaped]]:
        """Times are in seconds. A last frame that lasts long comes again for its last moment."""
        last = None
        for last in self._shaped():
            yield last[0].time if self.has_times else None, last
        if last and self.has_times and last[0].pts is not None:
            frame = last[0]
            beyond = frame.duration * (frame.time_base or 0) - 1 / self.fps
            if beyond * self.fps > 0.5:
                yield frame.time + float(beyond), last

    def _shaped(self) -> Iterator[Shaped]:
        """The container's aspect holds until the codec's changes.

        Frames do not carry theirs, and the codec runs a little ahead, so it is asked only at a
        key frame or a new layout.
        """
        aspect = self._stream.sample_aspect_ratio or Fraction(1)
        coded, layout = self._codec.sample_aspect_ratio, None
        for frame in deinterlace(self._frames()):
            if frame.key_frame or layout_of(frame) != layout:
                require_size(self._name, frame.width, frame.height)
                now = self._codec.sample_aspect_ratio
                if layout is None:
                    coded = now
                elif now != coded:
                    coded, aspect = now, now or Fraction(1)
                layout = layout_of(frame)
            yield frame, aspect

    def _frames(self) -> Iterator[av.VideoFrame]:
        """Skips damaged packets."""
        reading = self._container, self._stream, self._live, self._goes_on, self._sound
        for packet in video_packets(*reading):
            yield from self._decoded(packet)
        yield from self._decoded(None)

    def _decoded(self, packet: "av.Packet[VideoStream] | None") -> list[av.VideoFrame]:
        try:
            frames = self._stream.decode(packet)  # pyright: ignore[reportUnknownMemberType]
        except FFmpegError:
            return []
        for frame in frames:
            frame.pts = frame.dts if frame.pts is None else frame.pts
            frame.time_base = self._stream.time_base or Fraction(1)
        return frames


def video_packets(
    container: InputContainer,
    stream: VideoStream,
    live: bool,
    goes_on: Callable[[bool], bool],
    sound: Soundtrack | None,
) -> Iterator["av.Packet[VideoStream]"]:
    """All that there is of a file that was cut short."""
    try:
        for packet in sound.demux(container, live) if sound else container.demux():
            is_video = packet.stream.index == stream.index
            if not goes_on(is_video):
                return
            if is_video:
                yield cast("av.Packet[VideoStream]", packet)
    except (InvalidDataError, EOFError):
        pass
    except OSError as error:
        # How FFmpeg reports the close of an HTTP stream that stated no length.
        if not (live and error.errno == errno.EIO):
            raise


def rate_of(stream: VideoStream) -> Fraction:
    rates = stream.guessed_rate, stream.average_rate
    usable = (rate for rate in rates if rate and LOWEST_FPS <= rate <= _HIGHEST_FPS)
    return next(usable, Fraction(DEFAULT_FPS))


def video_stream(container: InputContainer, name: str) -> VideoStream:
    streams = [
        stream
        for stream in container.streams.video
        if Disposition.attached_pic not in stream.disposition
    ]
    if not streams or container.format.name in _TEXT_FORMATS:
        raise MediaError(f"{name} has no video")
    stream = max(streams, key=lambda stream: Disposition.default in stream.disposition)
    if not stream.codec_context:
        raise MediaError(f"the video in {name} is in a format that FFmpeg cannot decode")
    return stream

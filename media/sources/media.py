"""Whatever FFmpeg can read: files, URLs and piped containers."""

import threading
from collections.abc import Generator, Iterator
from fractions import Fraction
from itertools import chain

import av
from av.container import InputContainer
from av.error import FFmpegError
from av.format import Flags

from ...codec.picture import Picture, VideoFormat
from ...common.errors import MediaError
from ...common.limits import SIZE_RULE
from .. import tls
from ..fitting import Fitter, natural_format, resized
from ..sound.soundtrack import Soundtrack
from ..urls import scheme_of
from .base import Pace, Timed
from .byte_stream import ByteStream
from .decoding import DECODER_OPTIONS, DEFAULT_FPS, Shaped, Video
from .read_ahead import ReadAhead
from .retiming import evenly, filled, retime, thinned, timeline
from .watchdog import Watchdog

_TIMEOUT, _RTSP_TIMEOUT = 15.0, 5.0  # seconds of silence; the second once RTSP is playing
_GRACE = 0.3
_OPTIONS = {"framerate": str(DEFAULT_FPS), "rtsp_flags": "prefer_tcp"}
# Microseconds of a stream that FFmpeg may study before it gives a frame. Its own limit is 5 s.
_STUDY, _HURRIED_STUDY = "1500000", "400000"
_REAL_TIME = ("rtsp", "rtsps", "rtmp", "rtmps", "rtp", "udp", "srt")  # HTTP may run ahead
_PLAYLISTS = ("hls", "dash", "sdp")  # their size says nothing of the stream's
_CLOCKLESS = ("mov", "gif", "apng")  # they store how long each frame lasts, so nothing can jump
# A longer pause between timestamps is taken for a jump of the clock, in seconds.
_GAP_LIVE, _GAP_FILE, _GAP_STILL = 0.5, 1.5, 60.0


class MediaSource:
    format: VideoFormat
    pace: Pace

    def __init__(
        self,
        origin: str | ByteStream,
        name: str,
        size: tuple[int, int] | None,
        fps: Fraction | None,
        remote: bool = False,
        hurry: bool = False,
        sound: Soundtrack | None = None,
    ) -> None:
        """`origin` is as FFmpeg wants it, `name` is for messages, and `hurry` for reconnecting."""
        self._piped = isinstance(origin, ByteStream) and origin.live
        self._options = dict(_OPTIONS)
        if remote or self._piped:
            self._options["analyzeduration"] = _HURRIED_STUDY if hurry else _STUDY
        self._origin = origin
        self._name = name
        self._watchdog = Watchdog(name, _TIMEOUT) if remote else None
        self._silence = _RTSP_TIMEOUT if name.startswith("rtsp") else _TIMEOUT
        self._abandoned = threading.Event()
        self._asked_fps = fps
        self._hurry = hurry
        self._sound = sound
        self._fitted: tuple[av.VideoFrame, Picture] | None = None
        self._decoded = ReadAhead(self._read(size), self._watchdog)
        try:
            self._frames = chain([next(self._decoded)], self._decoded)
        except MediaError:
            self._abandoned.set()
            raise
        self._fitter = Fitter(self.format)

    def __iter__(self) -> Iterator[Picture]:
        return map(self._fit, retime(self._frames, self._own_fps, self.format.fps, *self._gaps))

    def timed(self) -> Iterator[Timed]:
        if self._asked_fps and self.pace is Pace.FILE:
            return evenly(self, self._asked_fps)
        frames = timeline(self._frames, self._own_fps, *self._gaps)
        if self._asked_fps:
            frames = thinned(frames, self._asked_fps)
        elif self.pace is Pace.FILE:
            frames = filled(frames, self._own_fps)
        return ((time, self._fit(shaped)) for time, shaped in frames)

    def close(self) -> None:
        self._abandoned.set()
        if isinstance(self._origin, ByteStream):
            self._origin.close()
        self._decoded.close()

    def _fit(self, shaped: Shaped) -> Picture:
        """A frame that is repeated is converted once."""
        if self._fitted is None or self._fitted[0] is not shaped[0]:
            try:
                self._fitted = shaped[0], self._fitter.fit(*shaped)
            except FFmpegError as error:
                raise self._unreadable(error) from error
            if self._sound and shaped[0].pts is not None:
                self._sound.mark(self._fitted[1], shaped[0].time)
        return self._fitted[1]

    def _unreadable(self, error: FFmpegError) -> MediaError:
        return MediaError(f"cannot read {self._name} as video: {error.strerror}")

    def _read(self, size: tuple[int, int] | None) -> Generator[tuple[float | None, Shaped]]:
        try:
            with self._connect() as container:
                if container.format.name in _PLAYLISTS and not self._hurry:
                    tls.warn_of_playlist(str(self._origin))
                yield from self._decode(container, size)
        except FFmpegError as error:
            raise self._unreadable(error) from error

    def _connect(self) -> InputContainer:
        if self._watchdog and isinstance(url := self._origin, str):
            return tls.connect(url, tls.authorities_for(url), self._open)
        return self._open({})

    def _open(self, options: dict[str, str]) -> InputContainer:
        """FFmpeg's timeouts only free the thread, once the watchdog has given up on it."""
        return av.open(
            self._origin,
            "r",
            options=dict(DECODER_OPTIONS),
            container_options=self._options | options,
            metadata_errors="replace",
            timeout=(_TIMEOUT + _GRACE, self._silence + _GRACE) if self._watchdog else None,
        )

    def _goes_on(self, is_video: bool) -> bool:
        if self._watchdog and is_video:
            self._watchdog.feed()
            self._watchdog.limit = self._silence
        return not self._abandoned.is_set()

    def _decode(
        self, container: InputContainer, size: tuple[int, int] | None
    ) -> Iterator[tuple[float | None, Shaped]]:
        """Sets `pace` and `format` before the first frame."""
        live = self._piped or (self._watchdog is not None and not _has_an_end(container))
        video = Video(container, self._name, live, self._goes_on, self._sound)
        frames = iter(video)
        if (first := next(frames, None)) is None:
            raise MediaError(
                f"{self._name} has no frame that can be decoded: it is damaged, or too large"
                f" ({SIZE_RULE})"
            )
        _, (frame, aspect) = first
        self.format = resized(natural_format(frame, self._asked_fps or video.fps, aspect), size)
        self.pace = self._live_pace(video) if live else Pace.FILE
        self._own_fps = video.fps
        self._gaps = [max(limit, 2 / float(video.fps)) for limit in _gaps(container, live)]
        yield first
        yield from frames

    def _live_pace(self, video: Video) -> Pace:
        if scheme_of(self._name) in _REAL_TIME:
            return Pace.REAL_TIME
        return Pace.STAMPED if video.has_times else Pace.COUNTED


def _has_an_end(container: InputContainer) -> bool:
    # An unknown size is None or negative, by the version of `av`.
    sized = (container.size or 0) > 0 and container.format.name not in _PLAYLISTS
    return sized or bool(container.duration)


def _gaps(container: InputContainer, live: bool) -> tuple[float, float]:
    """The longest pause among even frames, and among uneven ones."""
    if live:
        return _GAP_LIVE, _GAP_LIVE
    if Flags.ts_discont in Flags(container.format.flags):
        return _GAP_FILE, _GAP_FILE
    clockless = container.format.name.startswith(_CLOCKLESS)
    return _GAP_STILL if clockless else _GAP_FILE, _GAP_STILL

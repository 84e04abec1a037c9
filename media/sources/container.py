"""A file, a URL or a pipe that FFmpeg reads, on a thread of its own."""

import threading
from abc import ABC, abstractmethod
from collections.abc import Generator, Iterator
from itertools import chain
from typing import ClassVar, Generic, TypeVar

import av
from av.container import InputContainer
from av.error import FFmpegError
from av.format import Flags

from ...common.errors import MediaError
from .. import tls
from ..sound.soundtrack import Soundtrack
from ..urls import scheme_of
from .base import Pace
from .byte_stream import ByteStream
from .decoding import DECODER_OPTIONS, DEFAULT_FPS
from .read_ahead import ReadAhead
from .watchdog import Watchdog

Frame = TypeVar("Frame")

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


class ContainerSource(ABC, Generic[Frame]):
    """Making one blocks until its first frame is there."""

    pace: Pace
    _probing: ClassVar[dict[str, str]] = {}  # FFmpeg's options while it studies the stream

    def __init__(
        self,
        origin: str | ByteStream,
        name: str,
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
        self._hurry = hurry
        self._sound = sound
        self._ahead = ReadAhead(self._read(), self._watchdog)
        try:
            self._frames = chain([next(self._ahead)], self._ahead)
        except MediaError:
            self._abandoned.set()
            raise

    def close(self) -> None:
        self._abandoned.set()
        if isinstance(self._origin, ByteStream):
            self._origin.close()
        self._ahead.close()

    @abstractmethod
    def _frames_of(self, container: InputContainer, live: bool) -> Iterator[Frame]:
        """Sets `pace` before the first, and raises if there is none."""

    def _unreadable(self, error: FFmpegError) -> MediaError:
        return MediaError(f"cannot read {self._name} as video: {error.strerror}")

    def _read(self) -> Generator[Frame]:
        try:
            with self._connect() as container:
                if container.format.name in _PLAYLISTS and not self._hurry:
                    tls.warn_of_playlist(str(self._origin))
                endless = self._watchdog is not None and not has_an_end(container)
                yield from self._frames_of(container, self._piped or endless)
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
            options=DECODER_OPTIONS | self._probing,
            container_options=self._options | self._probing | options,
            metadata_errors="replace",
            timeout=(_TIMEOUT + _GRACE, self._silence + _GRACE) if self._watchdog else None,
        )

    def _goes_on(self, is_video: bool) -> bool:
        if self._watchdog and is_video:
            self._watchdog.feed()
            self._watchdog.limit = self._silence
        return not self._abandoned.is_set()

    def _pace_of(self, container: InputContainer, live: bool) -> Pace:
        if not live:
            return Pace.FILE
        if scheme_of(self._name) in _REAL_TIME or container.format.name == "sdp":
            return Pace.REAL_TIME
        has_times = Flags.no_timestamps not in Flags(container.format.flags)
        return Pace.STAMPED if has_times else Pace.COUNTED


def has_an_end(container: InputContainer) -> bool:
    # An unknown size is None or negative, by the version of `av`.
    sized = (container.size or 0) > 0 and container.format.name not in _PLAYLISTS
    return sized or bool(container.duration)


def longest_gaps(container: InputContainer, live: bool) -> tuple[float, float]:
    """The longest pause among even frames, and among uneven ones."""
    if live:
        return _GAP_LIVE, _GAP_LIVE
    if Flags.ts_discont in Flags(container.format.flags):
        return _GAP_FILE, _GAP_FILE
    clockless = container.format.name.startswith(_CLOCKLESS)
    return _GAP_STILL if clockless else _GAP_FILE, _GAP_STILL

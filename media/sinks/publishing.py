"""Feeds a media server, and connects again when a connection that worked is lost."""

import logging
import time

import av

from ...codec.picture import Picture, VideoFormat
from ...common.errors import MediaError
from ...common.nal.access_unit import AccessUnit
from ..urls import scheme_of, without_secrets
from .base import Timing
from .muxer import INTERLEAVING, Muxer, Video, can_start
from .quality import FixedQuality
from .sound_track import AAC, OPUS
from .uplink import Uplink, uplink_command

_log = logging.getLogger(__name__)

_ENCODER = {"preset": "superfast", "crf": "20", "x264-params": "repeat-headers=1"}
_NUT = {"flush_packets": "1", **INTERLEAVING}
_MOST_BITS_A_PIXEL = 0.15
_LOWEST_CAP, _HIGHEST_CAP = 1e6, 50e6  # bit/s
_RETRY_SECONDS = 2.0


class PublishingSink:
    """It connects at the first picture or key frame. Video is dropped while the server is away."""

    def __init__(self, url: str) -> None:
        self._command = uplink_command(url)
        self._name = without_secrets(url)
        # RTSP is the way into servers that pass a stream on to browsers, without coding it again.
        self._sound_codec = OPUS if scheme_of(url) in ("rtsp", "rtsps") else AAC
        self._open: tuple[Uplink, Muxer] | None = None
        self._has_worked = False
        self._retry_at = 0.0

    def write(self, picture: Picture, format: VideoFormat, timing: Timing) -> None:
        self._write((picture, format), timing)

    def write_encoded(self, frame: AccessUnit, timing: Timing) -> None:
        self._write(frame, timing)

    def write_sound(self) -> None:
        if self._open:
            self._open[1].write_sound()

    def _write(self, video: Video, timing: Timing) -> None:
        if self._open and not self._open[1].takes(video, timing):
            self._disconnect()
        if self._open is None and (time.monotonic() < self._retry_at or not can_start(video)):
            return
        uplink, muxer = self._open = self._open or self._connect(video, timing)
        muxer.write(video, timing)
        if uplink.broken:
            cause = self._disconnect()
            self._retry_at = time.monotonic() + _RETRY_SECONDS
            if uplink.connected:
                _log.warning(f"lost {self._name}: {cause}; reconnecting")

    def close(self) -> None:
        if self._open:
            self._disconnect()

    def _connect(self, first: Video, timing: Timing) -> tuple[Uplink, Muxer]:
        uplink = Uplink(self._command)
        container = av.open(uplink, "w", "nut", container_options=_NUT)
        return uplink, Muxer(
            container, first, timing, _quality, is_file=False, sound_codec=self._sound_codec
        )

    def _disconnect(self) -> str:
        assert self._open
        (uplink, muxer), self._open = self._open, None
        muxer.close()
        cause = uplink.stop()
        self._has_worked |= uplink.connected
        if not self._has_worked:
            raise MediaError(f"cannot publish to {self._name}: {cause}")
        return cause


def _quality(format: VideoFormat) -> FixedQuality:
    wanted = _MOST_BITS_A_PIXEL * format.width * format.height * float(format.fps)
    cap = str(round(min(max(wanted, _LOWEST_CAP), _HIGHEST_CAP)))
    return FixedQuality({**_ENCODER, "maxrate": cap, "bufsize": cap})

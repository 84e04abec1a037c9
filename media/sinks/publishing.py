"""Feeds a media server, and connects again when a connection that worked is lost."""

import logging
import time

import av

from ...codec.picture import Picture, VideoFormat
from ...common.errors import MediaError
from ..urls import without_secrets
from .base import Timing
from .compressing import Compressor
from .uplink import Uplink, uplink_command

_log = logging.getLogger(__name__)

_ENCODER = {"preset": "superfast", "crf": "20", "x264-params": "repeat-headers=1"}
_MOST_BITS_A_PIXEL = 0.15
_LOWEST_CAP, _HIGHEST_CAP = 1e6, 50e6  # bit/s
_RETRY_SECONDS = 2.0


class PublishingSink:
    """It connects at the first picture. Pictures are dropped while the server is away."""

    def __init__(self, url: str) -> None:
        self._command = uplink_command(url)
        self._name = without_secrets(url)
        self._open: tuple[Uplink, Compressor] | None = None
        self._has_worked = False
        self._retry_at = 0.0

    def write(self, picture: Picture, format: VideoFormat, timing: Timing) -> None:
        if self._open is None and time.monotonic() < self._retry_at:
            return
        uplink, compressor = self._open = self._open or self._connect(format)
        compressor.write(picture, timing.seconds)
        if uplink.broken:
            cause = self._disconnect()
            self._retry_at = time.monotonic() + _RETRY_SECONDS
            if uplink.connected:
                _log.warning(f"lost {self._name}: {cause}; reconnecting")

    def close(self) -> None:
        if self._open:
            self._disconnect()

    def _connect(self, format: VideoFormat) -> tuple[Uplink, Compressor]:
        uplink = Uplink(self._command)
        container = av.open(uplink, "w", "nut", container_options={"flush_packets": "1"})
        wanted = _MOST_BITS_A_PIXEL * format.width * format.height * float(format.fps)
        cap = str(round(min(max(wanted, _LOWEST_CAP), _HIGHEST_CAP)))
        return uplink, Compressor(container, format, {**_ENCODER, "maxrate": cap, "bufsize": cap})

    def _disconnect(self) -> str:
        assert self._open
        (uplink, compressor), self._open = self._open, None
        compressor.close()
        cause = uplink.stop()
        self._has_worked |= uplink.connected
        if not self._has_worked:
            raise MediaError(f"cannot publish to {self._name}: {cause}")
        return cause

"""One connection to a media server: a child process that is fed NUT."""

import os
import re
import select
import tempfile

from ...common.errors import BadSetting
from ..children import module_command, require_ffmpeg, start_child, stop_child
from ..tls import authorities_for, warn_if_unchecked
from ..urls import scheme_of, without_secrets

_MUXERS = {"rtmp": "flv", "rtmps": "flv", "rtsp": "rtsp", "rtsps": "rtsp"}
_FFMPEG = "ffmpeg -v error -progress pipe:1 -stats_period 9999 -probesize 32 -f nut -i pipe:0"
_TO_SRT = "-c copy -max_interleave_delta 1 -flush_packets 1 -f mpegts"
_STALL_SECONDS, _STOP_SECONDS = 10.0, 1.5


def uplink_command(url: str) -> list[str]:
    scheme = scheme_of(url) or ""
    url = scheme + url[len(scheme) :]
    if scheme in _MUXERS:
        warn_if_unchecked(url)
        arguments = url, _MUXERS[scheme], str(_STALL_SECONDS), authorities_for(url)
        return module_command(f"{__package__}.forwarder", *filter(None, arguments))
    if scheme != "srt":
        raise BadSetting(
            f"cannot publish to {without_secrets(url)}: use rtmp://, rtmps://, rtsp:// or srt://"
        )
    require_ffmpeg("an srt:// output")  # the FFmpeg inside `av` is built without SRT
    return [*_FFMPEG.split(), *_TO_SRT.split(), url]


class Uplink:
    """A file for `av` to write to. After a fault it takes nothing more, and `broken` is set."""

    def __init__(self, command: list[str]) -> None:
        self.broken = False
        self.connected = False  # whether the server ever took the stream; known after `stop`
        self._stalled = False
        self._complaints = tempfile.TemporaryFile()  # noqa: SIM115
        self._process = start_child(command, self._complaints)
        assert self._process.stdin
        self._pipe = self._process.stdin.fileno()
        os.set_blocking(self._pipe, False)

    def write(self, data: bytes) -> int:
        rest = memoryview(data)
        while rest and not self.broken:
            try:
                rest = rest[os.write(self._pipe, rest) :]
            except BlockingIOError:
                if not select.select([], [self._pipe], [], _STALL_SECONDS)[1]:
                    self.broken = self._stalled = True
            except BrokenPipeError:
                self.broken = True
        return len(data)

    def stop(self) -> str:
        """Returns the cause of a fault, which is never in words that could quote the URL."""
        stop_child(self._process, 0 if self._stalled else _STOP_SECONDS)
        assert self._process.stdout
        with self._process.stdout as progress, self._complaints as complaints:
            self.connected = bool(progress.read())
            complaints.seek(0)
            text = complaints.read().decode(errors="replace")
        if refused := re.search(r"^certificate: (.*)", text, re.MULTILINE):
            return refused[1]
        if self._process.returncode < 0:
            return "the server does not respond"
        if "Protocol not found" in text:
            return "this FFmpeg is built without that protocol"
        if (own := re.search(r"^cause: (.*)", text, re.MULTILINE)) and "error" not in own[1]:
            return own[1]
        return "the connection broke" if self.connected else "the server is down or refuses it"

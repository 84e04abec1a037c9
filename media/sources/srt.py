"""SRT, which the FFmpeg inside `av` is built without: the ffmpeg program passes its bytes on."""

import subprocess
import tempfile
import weakref
from collections.abc import Callable
from typing import TypeVar

from ...common.errors import MediaError
from ..children import require_ffmpeg, start_child, stop_child
from ..urls import scheme_of, without_secrets
from .byte_stream import ByteStream

Source = TypeVar("Source")

# We are less patient than its timeouts, which only end a child whose parent was killed.
_FROM = "ffmpeg -v error -nostdin -connect_timeout 17000 -listen_timeout 17000000 -timeout 17000000"
_AS_BYTES = "-probesize 32 -f data -i"
_TO_PIPE = "-map 0 -c copy -flush_packets 1 -f data pipe:1"


class _ChildOutput(ByteStream):
    def __init__(self, child: subprocess.Popen[bytes]) -> None:
        self._stop = weakref.finalize(self, stop_child, child, 0)  # at exit too: it has a port
        assert child.stdout
        with child.stdout:
            super().__init__(f"/dev/fd/{child.stdout.fileno()}")

    def close(self) -> None:
        super().close()
        self._stop()


def reach(url: str, read: Callable[[str | ByteStream], Source]) -> Source:
    """`read` gets any other URL as it is. Its source closes the stream when it is closed itself."""
    if scheme_of(url) != "srt":
        return read(url)
    require_ffmpeg("an srt:// source")
    command = [*_FROM.split(), *_AS_BYTES.split(), url, *_TO_PIPE.split()]
    with tempfile.TemporaryFile() as complaints:
        stream = _ChildOutput(start_child(command, complaints))
        try:
            return read(stream)
        except MediaError as error:
            stream.close()
            complaints.seek(0)
            if not (complaint := complaints.read()):
                raise
            raise MediaError(f"cannot read {without_secrets(url)}: {_cause(complaint)}") from error


def _cause(complaint: bytes) -> str:
    """Never ffmpeg's own words, which quote the URL."""
    if b"Protocol not found" in complaint or b"Option not found" in complaint:
        return "this FFmpeg is built without SRT"
    if b"already in use" in complaint:
        return "the port is in use"
    return "the connection failed; check the address, the mode and the passphrase"

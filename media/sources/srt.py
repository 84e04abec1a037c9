"""SRT, which the FFmpeg inside `av` is built without: the ffmpeg program passes its bytes on."""

import tempfile
import weakref
from fractions import Fraction

from ...common.errors import MediaError
from ..children import require_ffmpeg, start_child, stop_child
from ..sound.soundtrack import Soundtrack
from ..urls import without_secrets
from .byte_stream import ByteStream
from .media import MediaSource

# We are less patient than its timeouts, which only end a child whose parent was killed.
_FROM = "ffmpeg -v error -nostdin -connect_timeout 17000 -listen_timeout 17000000 -timeout 17000000"
_AS_BYTES = "-probesize 32 -f data -i"
_TO_PIPE = "-map 0 -c copy -flush_packets 1 -f data pipe:1"


class SrtSource(MediaSource):
    def __init__(
        self,
        url: str,
        size: tuple[int, int] | None,
        fps: Fraction | None,
        hurry: bool = False,
        sound: Soundtrack | None = None,
    ) -> None:
        require_ffmpeg("an srt:// source")
        name, command = without_secrets(url), [*_FROM.split(), *_AS_BYTES.split(), url]
        with tempfile.TemporaryFile() as complaints:
            child = start_child([*command, *_TO_PIPE.split()], complaints)
            self._stop = weakref.finalize(self, stop_child, child, 0)  # at exit too: it has a port
            assert child.stdout
            with child.stdout:
                stream = ByteStream(f"/dev/fd/{child.stdout.fileno()}")
            try:
                super().__init__(stream, name, size, fps, remote=True, hurry=hurry, sound=sound)
            except MediaError as error:
                stream.close()
                self._stop()
                complaints.seek(0)
                if not (complaint := complaints.read()):
                    raise
                raise MediaError(f"cannot read {name}: {_cause(complaint)}") from error

    def close(self) -> None:
        super().close()
        self._stop()


def _cause(complaint: bytes) -> str:
    """Never ffmpeg's own words, which quote the URL."""
    if b"Protocol not found" in complaint or b"Option not found" in complaint:
        return "this FFmpeg is built without SRT"
    if b"already in use" in complaint:
        return "the port is in use"
    return "the connection failed; check the address, the mode and the passphrase"

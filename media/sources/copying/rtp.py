"""RTP from an encoder on this machine or beside it, with no SDP description."""

import contextlib
import socket
import threading
from collections.abc import Iterator
from itertools import chain

from ....common.errors import BadSetting, MediaError
from ...urls import host_of, without_secrets
from ..base import Pace, TimedFrame
from .decoding_times import Stamped, in_decoding_order
from .joining import format_of
from .rtp_frames import RtpFrames

_BUFFER_BYTES, _LARGEST_DATAGRAM = 4 << 20, 1 << 16
_POLL, _LONGEST_GAP = 0.2, 0.5  # seconds


class RtpSource:
    """It listens on loopback unless the URL names an address, and waits for as long as it takes."""

    pace = Pace.REAL_TIME

    def __init__(self, url: str) -> None:
        self._name = without_secrets(url.replace("://:", "://127.0.0.1:"))
        self._closed = threading.Event()
        frames = self._read(_listen(url, self._name))
        first = next(frames)
        self.format, self._frames = format_of(first[1]), chain([first], frames)

    def timed(self) -> Iterator[TimedFrame]:
        return in_decoding_order(self._frames, float(1 / self.format.fps), _LONGEST_GAP, live=True)

    def close(self) -> None:
        self._closed.set()

    def _read(self, udp: socket.socket) -> Iterator[Stamped]:
        frames = RtpFrames(self._name)
        with udp:
            while not self._closed.is_set():
                with contextlib.suppress(TimeoutError):
                    yield from frames.add(udp.recv(_LARGEST_DATAGRAM))


def _listen(url: str, name: str) -> socket.socket:
    host, port = host_of(url)
    if not port or port >= 2**16:
        raise BadSetting("name the port that the encoder sends to, as in rtp://127.0.0.1:5600")
    with contextlib.ExitStack() as closing:
        try:
            family, kind, _, _, address = socket.getaddrinfo(
                host or "127.0.0.1", port, type=socket.SOCK_DGRAM
            )[0]
            udp = closing.enter_context(socket.socket(family, kind))
            udp.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, _BUFFER_BYTES)
            udp.bind(address)
        except OSError as error:
            raise MediaError(f"cannot listen on {name}: {error.strerror}") from error
        udp.settimeout(_POLL)
        closing.pop_all()
        return udp

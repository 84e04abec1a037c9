"""The program behind an RTMP or RTSP output: copies NUT from standard input to a URL.

It is a process of its own because `av` connects an output with the GIL held and no way to stop.
It prints a line once the server has taken the stream, and complains with no word of the URL.
Arguments: URL MUXER SECONDS [CA_FILE], where SECONDS is how long the server may take nothing.
"""

import contextlib
import os
import signal
import socket
import sys
from functools import partial
from typing import Any

import av
from av.error import FFmpegError

from ..tls import BadCertificate, connect

_MICROSECONDS = "15000000"  # only matters if the parent, which is less patient, has been killed
_NO_WAIT = {"max_interleave_delta": "1"}  # the tracks come interleaved
_OPTIONS = {
    "flv": {"flvflags": "no_duration_filesize", "flush_packets": "1", "rw_timeout": _MICROSECONDS},
    "rtsp": {"rtsp_transport": "tcp", "timeout": _MICROSECONDS},
}


def _forward(url: str, muxer: str, seconds: str, authorities: str | None = None) -> None:
    source: Any  # as the packets in av's stubs are untyped
    with av.open("pipe:0", "r", "nut", container_options={"probesize": "32"}) as source:
        signal.setitimer(signal.ITIMER_REAL, float(seconds))  # its signal ends the process
        with connect(url, authorities, partial(_open, source, url, muxer)) as server:
            signal.setitimer(signal.ITIMER_REAL, 0)
            _limit_stalls(float(seconds))
            print("connected", flush=True)
            for packet in source.demux():
                if packet.size:
                    packet.stream = server.streams[packet.stream.index]
                    server.mux(packet)


def _open(source: Any, url: str, muxer: str, tls: dict[str, str]) -> Any:  # noqa: ANN401
    server: Any = av.open(url, "w", muxer, container_options=_OPTIONS[muxer] | _NO_WAIT | tls)
    for stream in source.streams:
        server.add_stream_from_template(stream)
    server.start_encoding()
    return server


def _limit_stalls(seconds: float) -> None:
    """Without this, a stall would show only once megabytes of socket buffer had filled."""
    if sys.platform == "linux":
        for descriptor in map(int, os.listdir("/dev/fd")):
            with (
                contextlib.suppress(OSError),
                socket.fromfd(descriptor, socket.AF_INET, socket.SOCK_STREAM) as tcp,
            ):
                tcp.setsockopt(socket.IPPROTO_TCP, socket.TCP_USER_TIMEOUT, round(1000 * seconds))


if __name__ == "__main__":
    try:
        _forward(*sys.argv[1:])
    except BadCertificate as error:
        sys.exit(f"certificate: {error}")
    except FFmpegError as error:
        sys.exit(f"cause: {error.strerror}")

"""The program behind an RTMP or RTSP output: copies NUT from standard input to a URL.

It is a process of its own because `av` connects an output with the GIL held and no way to stop.
It prints a line once the server has taken the stream, and complains with no word of the URL.
"""

import sys
from typing import Any

import av
from av.error import FFmpegError

_MICROSECONDS = "15000000"  # only matters if the parent, which is less patient, has been killed
_OPTIONS = {
    "flv": {"flvflags": "no_duration_filesize", "flush_packets": "1", "rw_timeout": _MICROSECONDS},
    "rtsp": {"rtsp_transport": "tcp", "timeout": _MICROSECONDS},
}


def _forward(url: str, muxer: str) -> None:
    with (
        av.open("pipe:0", "r", "nut", container_options={"probesize": "32"}) as source,
        av.open(url, "w", muxer, container_options=_OPTIONS[muxer]) as server,
    ):
        _copy(source, server)


def _copy(source: Any, server: Any) -> None:  # noqa: ANN401
    """Untyped, as the packets in av's stubs are."""
    stream = server.add_stream_from_template(source.streams.video[0])
    server.start_encoding()
    print("connected", flush=True)
    for packet in source.demux():
        if packet.size:
            packet.stream = stream
            server.mux(packet)


if __name__ == "__main__":
    try:
        _forward(*sys.argv[1:])
    except FFmpegError as error:
        sys.exit(f"cause: {error.strerror}")

"""The systems in the contest, and each peer's settings on each link."""

import sys
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path

from links import CODING_TIME, LATENCY, Link
from reel import FPS, HEIGHT, WIDTH
from stage import Entry, free_port, script

MENDCAST = str(Path(sys.executable).with_name("mendcast"))


@dataclass(frozen=True)
class Bout:
    link: Link
    steady_kilobits: int
    near: int = field(default_factory=free_port)
    far: int = field(default_factory=free_port)


def mendcast(bout: Bout) -> Entry:
    send = f"send - 127.0.0.1:{bout.near} --max-bitrate {bout.link.kilobits}k"
    receive = f"receive 127.0.0.1:{bout.far} --latency {LATENCY}s --output -"
    lines = ([MENDCAST, *line.split()] for line in (send, receive))
    return Entry((bout.near, bout.far), *lines, y4m=True)


def _x264(bout: Bout, share: float, refresh: int, sink: str, source: str) -> list[list[str]]:
    """Rolling intra refresh, a slice in each packet, and FFmpeg's concealment."""
    sender = [
        f"fdsrc blocksize={WIDTH * HEIGHT * 3 // 2}",
        f"rawvideoparse format=i420 width={WIDTH} height={HEIGHT} framerate={FPS}/1",
        f"x264enc speed-preset=veryfast tune=zerolatency psy-tune=psnr threads=1"
        f" bitrate={round(share * bout.steady_kilobits)} vbv-buf-capacity={round(2000 / FPS)}"
        f" intra-refresh=true key-int-max={refresh} option-string=slice-max-size=1150",
        "rtph264pay mtu=1200 config-interval=1 aggregate-mode=zero-latency",
        f"{sink} sync=false",
    ]
    return [gstreamer(*sender), gstreamer_player(source)]


def gstreamer(*elements: str) -> list[str]:
    return ["gst-launch-1.0", "-q", *" ! ".join(elements).split()]


def gstreamer_player(source: str) -> list[str]:
    return gstreamer(
        source,
        "application/x-rtp,media=video,encoding-name=H264,clock-rate=90000",
        "rtph264depay",
        "video/x-h264,alignment=au",
        "avdec_h264 output-corrupt=true max-threads=1",
        "fdsink sync=false",
    )


def udp_ends(near: int, far: int) -> tuple[str, str]:
    return f"udpsink host=127.0.0.1 port={near}", f"udpsrc address=127.0.0.1 port={far}"


def srt_ends(near: int, far: int, link: Link, latency: float) -> tuple[str, str]:
    buffer = f"latency={max(20, round(1000 * (latency - link.settings.delay - CODING_TIME)))}"
    sink = f"srtsink uri=srt://127.0.0.1:{near}?mode=caller wait-for-connection=false {buffer}"
    return sink, f"srtsrc uri=srt://127.0.0.1:{far}?mode=listener localaddress=127.0.0.1 {buffer}"


def x264_rtp(bout: Bout, share: float, refresh: int) -> Entry:
    return Entry(
        (bout.near, bout.far), *_x264(bout, share, refresh, *udp_ends(bout.near, bout.far))
    )


def x264_parity(bout: Bout, share: float, refresh: int, parity: float) -> Entry:
    before, after = free_port(), free_port()
    arguments = (before, bout.near, parity), (bout.far, after)
    helpers = [[*script("peer_parity"), *map(str, each)] for each in arguments]
    return Entry(
        (bout.near, bout.far), *_x264(bout, share, refresh, *udp_ends(before, after)), helpers
    )


def x264_srt(bout: Bout, share: float, refresh: int) -> Entry:
    ends = srt_ends(bout.near, bout.far, bout.link, LATENCY)
    return Entry((bout.near, bout.far), *_x264(bout, share, refresh, *ends))


def chromium(bout: Bout, share: float, codec: str) -> Entry:
    """It starts at a rate that suits the link, which a real caller would not know."""
    rates = (round(share * rate) for rate in (bout.steady_kilobits, bout.link.kilobits))
    arguments = bout.near, bout.far, codec, *rates
    return Entry((bout.near, bout.far), [*script("peer_chromium"), *map(str, arguments)])


def aiortc(bout: Bout, share: float, codec: str) -> Entry:
    arguments = bout.near, bout.far, codec, round(share * bout.steady_kilobits)
    return Entry((bout.near, bout.far), [*script("peer_aiortc"), *map(str, arguments)])


@dataclass(frozen=True)
class Entrant:
    title: str
    enter: Callable[..., Entry]
    is_light: bool = False  # both ends take a small part of one core


ENTRANTS = {
    "mendcast": Entrant("mendcast", mendcast),
    "chromium": Entrant("Chromium", chromium),
    "parity": Entrant("x264 with parity", x264_parity, True),
    "srt": Entrant("x264 over SRT", x264_srt, True),
    "rtp": Entrant("x264 over RTP", x264_rtp, True),
    "aiortc": Entrant("aiortc", aiortc),
}

# First the share of the rate, then the codec or the frames in a sweep of intra refresh, then the
# ratio of parity. For the modelled links they are the best of a few that were tried there.
_PEERS = "chromium", "parity", "srt", "rtp", "aiortc"
_SETTINGS = {
    "clean": ((0.9, "VP9"), (0.9, 2000, 0), (0.9, 2000), (0.9, 2000), (0.85, "H264")),
    "wifi": ((0.75, "VP8"), (0.63, 8, 0.5), (0.8, 20), (0.95, 8), (0.7, "VP8")),
    "far": ((0.85, "VP8"), (0.47, 20, 1), (0.85, 8), (0.95, 4), (0.45, "VP8")),
    "storm": ((0.85, "VP9"), (0.47, 6, 1), (0.85, 4), (0.95, 4), (0.45, "VP8")),
    "cell": ((0.8, "VP8"), (0.7, 15, 0.5), (0.85, 8), (0.95, 8), (0.45, "VP8")),
}
# On a trace, even one with no loss, a stall overflows the queue and makes SRT drop packets.
_LOSSLESS_TRACE = (0.9, "VP9"), (0.95, 120, 0), (0.9, 30), (0.95, 120), (0.85, "H264")
_LOSSY_TRACE = (0.9, "VP9"), (0.75, 30, 0.25), (0.85, 30), (0.95, 15), (0.7, "VP8")


def settings_of(name: str, link: Link) -> list[object]:
    other = _LOSSY_TRACE if link.is_lossy else _LOSSLESS_TRACE
    row = other if link.settings.trace else _SETTINGS[link.name]
    return [*row[_PEERS.index(name)]] if name in _PEERS else []

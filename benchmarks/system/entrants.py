"""The systems in the contest, and the settings from which each peer's best is taken."""

import sys
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from links import LATENCY, Link
from stage import Entry, free_port

from mendcast.codec.picture import VideoFormat

MENDCAST = str(Path(sys.executable).with_name("mendcast"))
_CODING_TIME = 0.03  # of the latency, which SRT's buffer must leave free


@dataclass(frozen=True)
class Bout:
    link: Link
    format: VideoFormat
    seed: int

    def relay(self) -> tuple[int, int, list[str]]:
        near, far = free_port(), free_port()
        ends = f"127.0.0.1:{near}", f"127.0.0.1:{far}"
        return near, far, [MENDCAST, "netem", *ends, *self.link.flags(self.seed)]

    def kilobits(self, share: float) -> int:
        """A sender with no congestion control is tuned to the link's lowest rate."""
        return round(share * min(self.link.settings.rates) / 1000)


def mendcast(bout: Bout) -> Entry:
    near, far, link = bout.relay()
    send = f"send - 127.0.0.1:{near} --max-bitrate {bout.link.kilobits}k"
    receive = f"receive 127.0.0.1:{far} --latency {LATENCY}s --output -"
    return Entry([MENDCAST, *send.split()], [MENDCAST, *receive.split()], link, y4m=True)


def _x264(bout: Bout, share: float, refresh: int, sink: str, source: str, link: list[str]) -> Entry:
    """Rolling intra refresh, a slice in each packet, and FFmpeg's concealment."""
    width, height, fps = bout.format.width, bout.format.height, bout.format.fps
    sender = [
        f"fdsrc blocksize={width * height * 3 // 2}",
        f"rawvideoparse format=i420 width={width} height={height} framerate={fps}/1",
        f"x264enc speed-preset=veryfast tune=zerolatency psy-tune=psnr threads=1"
        f" bitrate={bout.kilobits(share)} vbv-buf-capacity={round(2000 / fps)}"
        f" intra-refresh=true key-int-max={refresh} option-string=slice-max-size=1150",
        "rtph264pay mtu=1200 config-interval=1 aggregate-mode=zero-latency",
        f"{sink} sync=false",
    ]
    receiver = [
        source,
        "application/x-rtp,media=video,encoding-name=H264,clock-rate=90000",
        "rtph264depay",
        "video/x-h264,alignment=au",
        "avdec_h264 output-corrupt=true max-threads=1",
        "fdsink sync=false",
    ]
    lines = (["gst-launch-1.0", "-q", *" ! ".join(line).split()] for line in (sender, receiver))
    return Entry(*lines, link)


def x264_rtp(bout: Bout, share: float, refresh: int) -> Entry:
    near, far, link = bout.relay()
    sink, source = f"udpsink host=127.0.0.1 port={near}", f"udpsrc address=127.0.0.1 port={far}"
    return _x264(bout, share, refresh, sink, source, link)


def x264_srt(bout: Bout, share: float, refresh: int) -> Entry:
    near, far, link = bout.relay()
    buffer = f"latency={round(1000 * (LATENCY - bout.link.settings.delay - _CODING_TIME))}"
    sink = f"srtsink uri=srt://127.0.0.1:{near}?mode=caller wait-for-connection=false {buffer}"
    source = f"srtsrc uri=srt://127.0.0.1:{far}?mode=listener localaddress=127.0.0.1 {buffer}"
    return _x264(bout, share, refresh, sink, source, link)


def aiortc(bout: Bout, share: float, codec: str) -> Entry:
    format, script = bout.format, str(Path(__file__).with_name("webrtc.py"))
    values = format.width, format.height, format.fps, codec, 1000 * bout.kilobits(share), MENDCAST
    return Entry([sys.executable, script, *map(str, values), *bout.link.flags(bout.seed)])


ENTRANTS: dict[str, Callable[..., Entry]] = {
    "mendcast": mendcast,
    "x264 over RTP": x264_rtp,
    "x264 over SRT": x264_srt,
    "aiortc": aiortc,
}


def settings_to_try(name: str, link: Link) -> list[dict[str, object]]:
    """`share` is of the link's rate, and `refresh` is the frames in one sweep of intra."""
    lossy = bool(link.settings.loss)
    if name == "mendcast":
        return [{}]
    if name == "aiortc":
        tried = [(0.85, "H264"), (0.7, "VP8")] + [(0.45, "H264"), (0.45, "VP8")] * lossy
        return [{"share": share, "codec": codec} for share, codec in tried]
    if not lossy:
        return [{"share": 0.92, "refresh": 2000}]
    if name == "x264 over RTP":
        return [{"share": 0.95, "refresh": frames} for frames in (2, 4, 8, 16)]
    tried = (0.85, 4), (0.85, 8), (0.75, 30), (0.6, 10)
    return [{"share": share, "refresh": frames} for share, frames in tried]

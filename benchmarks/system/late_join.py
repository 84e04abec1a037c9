"""How long a third-party player takes to show a clean picture of a stream that is already running.

The time runs from when its port is open. A picture is clean if it is, bit for bit, one that
FFmpeg's decoder makes of the whole stream, and so is every later one.
"""

import argparse
import socket
import subprocess
import sys
import tempfile
import threading
import time
from contextlib import ExitStack, suppress
from pathlib import Path
from random import Random

import av

from mendcast.codec.annexb import join_units
from mendcast.common.rtp.h264_payload import units_of
from mendcast.common.rtp.packet import MediaPacket, read_rtp
from mendcast.common.rtp.rtcp import is_rtcp

MENDCAST = Path(sys.executable).with_name("mendcast")
WIDTH, HEIGHT, WATCH_SECONDS = 320, 180, 4.5
FFMPEG = "ffmpeg -v quiet -nostdin -protocol_whitelist file,udp,rtp -localaddr 127.0.0.1"
RAW = "-fps_mode passthrough -flush_packets 1 -f rawvideo -"
CAPS = "application/x-rtp,media=video,clock-rate=90000,encoding-name=H264,payload=96"
DECODE = "rtph264depay ! avdec_h264 ! fdsink sync=false"
PLAYERS = {
    "ffmpeg": f"{FFMPEG} -i {{sdp}} {RAW}",
    "ffmpeg, plain SDP": f"{FFMPEG} -i {{plain}} {RAW}",
    "gstreamer, udpsrc": f"gst-launch-1.0 -q udpsrc address=127.0.0.1 port={{port}} caps={CAPS}"
    f" ! rtpjitterbuffer latency=50 ! {DECODE}",
    "gstreamer, sdpdemux": f"gst-launch-1.0 -q filesrc location={{sdp}} ! sdpdemux latency=50"
    f" ! {DECODE}",
}


class Tap:
    """Keeps all that the sender sends, and passes it on to the player of the moment."""

    def __init__(self) -> None:
        self.socket = socket.socket(type=socket.SOCK_DGRAM)
        self.socket.bind(("127.0.0.1", 0))
        self.port: int = self.socket.getsockname()[1]
        self.player_port: int | None = None
        self._datagrams: list[bytes] = []
        threading.Thread(target=self._run, daemon=True).start()

    def true_pictures(self) -> set[int]:
        media = (read_rtp(data)[0] for data in list(self._datagrams) if not is_rtcp(data))
        packets = (
            MediaPacket(index, packet.timestamp, bool(packet.marker), packet.payload)
            for index, packet in enumerate(media)
        )
        decoder = av.CodecContext.create("h264", "r")
        parsed = decoder.parse(join_units(units_of(packets)))
        frames = (frame for packet in parsed for frame in decoder.decode(packet))
        return {hash(frame.to_ndarray().tobytes()) for frame in frames}

    def _run(self) -> None:
        while data := self.socket.recv(65535):
            self._datagrams.append(data)
            if port := self.player_port:
                self.socket.sendto(data, ("127.0.0.1", port))


def watch(player: str, tap: Tap, sdp: Path) -> list[tuple[float, int]]:
    """When each picture came, and its hash."""
    with socket.socket(type=socket.SOCK_DGRAM) as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    own, plain = sdp.with_name("own.sdp"), sdp.with_name("plain.sdp")
    lines = sdp.read_text().replace(f"video {tap.port}", f"video {port}").splitlines(keepends=True)
    own.write_text("".join(lines))
    plain.write_text("".join(line for line in lines if not line.startswith(("a=fmtp", "a=rtcp"))))
    command = player.format(sdp=own, plain=plain, port=port).split()
    with subprocess.Popen(command, stdout=subprocess.PIPE) as process:
        while f":{port:04X} " not in Path("/proc/net/udp").read_text() and process.poll() is None:
            time.sleep(0.005)
        tap.player_port, start, shown = port, time.monotonic(), []
        threading.Timer(WATCH_SECONDS, process.kill).start()
        while len(data := process.stdout.read(size := WIDTH * HEIGHT * 3 // 2)) == size:
            shown.append((time.monotonic() - start, hash(data)))
    tap.player_port = None
    return shown


def clean_from(shown: list[tuple[float, int]], true: set[int]) -> float:
    first = float("inf")
    for seconds, picture in reversed(shown):
        if picture not in true:
            break
        first = seconds
    return first


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("source", nargs="?", default="scene")
    parser.add_argument("--joins", type=int, default=5)
    flags, tap, random = parser.parse_args(), Tap(), Random(1)
    with ExitStack() as closing:
        sdp = Path(closing.enter_context(tempfile.TemporaryDirectory())) / "sent.sdp"
        send = MENDCAST, "send", flags.source, f"127.0.0.1:{tap.port}", "--loop", "--sdp", sdp
        sender = closing.enter_context(subprocess.Popen([*send, "--size", f"{WIDTH}x{HEIGHT}"]))
        closing.callback(sender.terminate)
        while not sdp.exists():
            with suppress(subprocess.TimeoutExpired):
                raise SystemExit(sender.wait(0.5))
        joins = {name: [] for name in PLAYERS}
        for name in [*PLAYERS] * flags.joins:
            time.sleep(0.5 + random.random())
            joins[name].append(watch(PLAYERS[name], tap, sdp))
        time.sleep(0.5)
    true = tap.true_pictures()
    for name, watched in joins.items():
        seconds = sorted(clean_from(shown, true) for shown in watched)
        print(f"{name:20} clean after", " ".join(f"{value:.2f}" for value in seconds), "s")


if __name__ == "__main__":
    main()

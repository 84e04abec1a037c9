"""`send --copy` beside SRT and Reed-Solomon, all with one camera's stream: live, on loopback.

Needs GStreamer with its libav and SRT plugins. The systems of a round run at once, on equal links.
"""

import argparse
import pickle
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction
from itertools import cycle, product
from pathlib import Path
from statistics import fmean
from tempfile import TemporaryDirectory

import av
import numpy as np
from contest import UNSCORED_SECONDS
from entrants import MENDCAST, gstreamer, gstreamer_player, srt_ends, udp_ends
from judge import judge
from links import LINKS, Link
from reel import FPS, HEIGHT, WIDTH, bundled, looped
from stage import Entry, Showing, free_port, perform, script

from mendcast.codec.annexb import split_units
from mendcast.codec.picture import Plane
from mendcast.lab.clips import Clip
from mendcast.media.frames import frame_of, picture_of

_PARITIES = 0.4, 0.75  # the second fills the link


def encode(clip: Clip, kilobits: int, sliced: bool) -> tuple[list[list[bytes]], list[Plane]]:
    """As a camera does: High profile, no B frames, a key frame each second. And its pictures."""
    encoder, decoder = av.CodecContext.create("libx264", "w"), av.CodecContext.create("h264", "r")
    encoder.width, encoder.height, encoder.pix_fmt = WIDTH, HEIGHT, "yuv420p"
    encoder.framerate, encoder.time_base, encoder.thread_count = FPS, Fraction(1, FPS), 1
    rate = f"bitrate={kilobits}:vbv-maxrate={kilobits}:vbv-bufsize={kilobits // 6}"
    params = f"{rate}:keyint={FPS}:scenecut=0:slice-max-size={1150 * sliced}"
    encoder.options = {"preset": "veryfast", "tune": "zerolatency,psnr", "x264-params": params}
    packets = []
    for index, picture in enumerate(clip.pictures):
        frame = frame_of(picture.planes, clip.format)
        frame.pts = index
        packets += encoder.encode(frame)
    lumas = [picture_of(frame).y for packet in packets for frame in decoder.decode(packet)]
    return [[*split_units([bytes(packet)])] for packet in packets], lumas


def entries(frames: Path, link: Link, latency: float) -> Iterator[tuple[str, Entry]]:
    def camera(port: int, *listener: str) -> list[str]:
        size = WIDTH * HEIGHT * 3 // 2
        return [*script("rtp_camera"), *map(str, (frames, size, port)), *listener]

    local, near, far = (free_port() for _ in range(3))
    send = f"send rtp://127.0.0.1:{local} 127.0.0.1:{near} --copy"
    receive = f"receive 127.0.0.1:{far} --latency {latency}s --output -"
    lines = camera(local, MENDCAST, *send.split()), [MENDCAST, *receive.split()]
    yield "mendcast", Entry((near, far), *lines, y4m=True)

    local, near, far = (free_port() for _ in range(3))
    sink, source = srt_ends(near, far, link, latency)
    relay = gstreamer(udp_ends(local, local)[1], f"{sink} sync=false")
    yield "SRT", Entry((near, far), camera(local, *relay), gstreamer_player(source))

    for parity in _PARITIES:
        local, near, far, after = (free_port() for _ in range(4))
        ends = (local, near, parity), (far, after)
        helpers = [[*script("peer_parity"), *map(str, each)] for each in ends]
        player = gstreamer_player(udp_ends(after, after)[1])
        yield f"Reed-Solomon {parity}", Entry((near, far), camera(local), player, helpers)


def exact_share(showing: Showing, lumas: list[Plane], within: float) -> float:
    """Of the scored frames, those that were on screen unharmed within so many seconds."""
    shown: dict[bytes, list[float]] = {}
    for at, luma in showing.screens:
        shown.setdefault(luma.tobytes(), []).append(at)
    frames = [*zip(showing.captures, lumas, strict=True)][UNSCORED_SECONDS * FPS : -FPS]
    return fmean(
        any(
            0 < at - captured <= within
            for at in shown.get(np.ascontiguousarray(luma).tobytes(), ())
        )
        for captured, luma in frames
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    add, clips = parser.add_argument, ("bikes", "carphone_pristine", "bigbuckbunny")
    add("--clips", nargs="+", default=[*map(bundled, clips)], help="each has a seed of its own")
    add("--links", nargs="+", default=["wifi", "far", "storm"], choices=[x.name for x in LINKS])
    add("--latencies", nargs="+", type=float, default=[0.15, 0.3], help="seconds")
    add("--seconds", type=float, default=12, help=f"scored, after {UNSCORED_SECONDS} that are not")
    add("--kilobits", type=int, default=500, help="the stream's rate; the links carry 1000")
    add("--sliced", action="store_true", help="a slice in each packet, which concealment likes")
    options, results = parser.parse_args(), {}
    links = [link for link in LINKS if link.name in options.links]
    with TemporaryDirectory() as folder, ThreadPoolExecutor(8) as threads:
        for seed, path in enumerate(options.clips, 1):
            clip = looped(path, UNSCORED_SECONDS + options.seconds)
            frames, lumas = encode(clip, options.kilobits, options.sliced)
            (stream := Path(folder, "frames")).write_bytes(pickle.dumps(frames))
            for latency, link in product(options.latencies, links):
                names, runs = zip(*entries(stream, link, latency), strict=True)
                settings = link.for_seed(seed, options.seconds).settings
                showings = [*threads.map(perform, runs, cycle([settings]), cycle([clip]))]
                for name, showing in zip(names, showings, strict=True):
                    scores = judge(showing, clip, latency, UNSCORED_SECONDS)
                    exact = (100 * exact_share(showing, lumas, within) for within in (latency, 2))
                    row = scores["psnr"], scores["p5"], *exact
                    results.setdefault((latency, link.name, name), []).append(row)
    print("latency link  system             PSNR    p5  exact in time  exact")
    for (latency, link, name), rows in results.items():
        psnr, p5, in_time, exact = np.mean(rows, axis=0)
        figures = f"{psnr:5.1f} {p5:5.1f} {in_time:12.1f} % {exact:5.1f} %"
        print(f"{latency:5.2f} s {link:5} {name:17} {figures}")


if __name__ == "__main__":
    main()

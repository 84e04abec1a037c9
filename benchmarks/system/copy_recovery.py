"""How many of a copied stream's pictures come out exact over a lossy link, on the virtual clock.

Each is compared with FFmpeg's picture of the original. "In time" leaves out decoding.
"""

import argparse
import zlib
from collections import Counter
from contextlib import closing

from mendcast.client.settings import ReceiverSettings
from mendcast.lab.clock import VirtualClock
from mendcast.lab.connection import Ends
from mendcast.lab.copied_call import CopiedCall
from mendcast.media.ffmpeg_decoder import FfmpegDecoder
from mendcast.media.sources.copying.opening import open_copied
from mendcast.netem.model import Lane, LinkSettings


def measure(path: str, link: LinkSettings, latency: float, runs: int) -> str:
    with closing(open_copied(path)) as source:
        frames, format = [frame for _, frame in source.timed()], source.format
    decoder, originals = FfmpegDecoder(format.parameter_sets, format.syntax), Counter()
    for frame in *frames, None:
        pictures = decoder.decode([*frame.units], 0) if frame else decoder.flush()
        originals.update(zlib.crc32(picture.to_i420()) for picture, *_ in pictures)
    exact = in_time = 0
    for seed in range(1, runs + 1):
        clock, ends = VirtualClock(), Ends(receiver=ReceiverSettings(latency))
        lanes = (Lane(link, name).carry for name in (seed, f"{seed} back"))
        call = CopiedCall(clock, frames, format.fps, ends, *lanes, seed, decoder=FfmpegDecoder)
        shown = Counter()
        while not call.is_over():
            clock.run(until=lambda call=call: call.shown or call.is_over())
            shown.update(zlib.crc32(frame.picture.to_i420()) for frame in call.shown)
            call.shown.clear()
        exact += (shown & originals).total()
        in_time += sum(each.at - each.captured_at <= latency for each in call.delivered)
    kilobits = sum(frame.size for frame in frames) / 125 * float(format.fps) / len(frames)
    shares = (
        f"{exact / runs / originals.total():.1%} exact, {in_time / runs / len(frames):.1%} in time"
    )
    return f"{path}: {format.syntax.title} at {kilobits:.0f} kbit/s: {shares}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("streams", nargs="+", help="files of H.264 or H.265")
    parser.add_argument("--megabits", type=float, default=3, help="the link's rate")
    parser.add_argument("--latency", type=float, default=0.3)
    parser.add_argument("--runs", type=int, default=5)
    options = parser.parse_args()
    link = LinkSettings(loss=0.1, burst_packets=2, delay=0.03, rate=1e6 * options.megabits)
    for path in options.streams:
        print(measure(path, link, options.latency, options.runs), flush=True)


if __name__ == "__main__":
    main()

"""A recording's size against the stream's, and its distance from the pictures that were shown.

python benchmarks/recording.py CLIP... [--rates 300 1000 3000] [--frames 180]

The stream crosses a simulated link with 5 % loss. Its size is all that was sent, with repair and
headers, and in brackets the video alone.
"""

import argparse
import time
from contextlib import closing
from pathlib import Path
from statistics import fmean
from tempfile import TemporaryDirectory

from footage import Clip, load

from mendcast.lab.call import Call, Ends
from mendcast.lab.clock import VirtualClock
from mendcast.lab.metrics import psnr
from mendcast.media.sinks.opening import Recording, open_output
from mendcast.media.sources.opening import open_source
from mendcast.netem.model import Lane, LinkSettings
from mendcast.server.settings import SenderSettings

LINK = LinkSettings(loss=0.05, delay=0.02)


def measure(clip: Clip, kilobits: int, path: Path) -> str:
    clock, ends = VirtualClock(), Ends(SenderSettings(max_bitrate=1000 * kilobits))
    call = Call(clock, clip.pictures, clip.format, ends, *(Lane(LINK, n).carry for n in (1, 2)), 1)
    shown, video = [], []
    call.on_shown = lambda frame, _: shown.append(frame.picture)
    call.on_coded = lambda result: video.extend(map(len, result.outgoing.slices))
    clock.run(until=call.is_over)
    began = time.process_time()
    with closing(open_output(str(path), Recording(overwrite=True))) as sink:
        for picture in shown:
            sink.write(picture, clip.format)
    milliseconds = 1000 * (time.process_time() - began) / len(shown)
    with closing(open_source(str(path))) as recorded:
        scores = [psnr(ours.y, theirs.y) for ours, theirs in zip(shown, recorded, strict=True)]
    size, sent = path.stat().st_size, call.sender.statistics.sent_bytes
    return (
        f"{size / sent:.2f}x ({size / sum(video):.2f}x)   {fmean(scores):.1f} dB, "
        f"least {min(scores):.1f}   {milliseconds:.1f} ms a frame"
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("clips", nargs="+", type=Path)
    parser.add_argument("--rates", nargs="+", type=int, default=[300, 1000, 3000], help="kbit/s")
    parser.add_argument("--frames", type=int, default=180)
    flags = parser.parse_args()
    with TemporaryDirectory() as folder:
        for clip in (load(path, flags.frames) for path in flags.clips):
            for rate in flags.rates:
                result = measure(clip, rate, Path(folder, "recording.mp4"))
                print(f"{clip.name:20} {rate:5} kbit/s   {result}", flush=True)


if __name__ == "__main__":
    main()

"""What choosing the refresh adds to the time of encoding.

python benchmarks/rope.py CLIP... [--size 1280x720] [--bitrate 3M] [--loss 10%]
"""

import argparse
import time
from contextlib import closing
from itertools import islice
from pathlib import Path

from mendcast.codec.encoder import Encoder, FramePlan
from mendcast.codec.picture import Picture, VideoFormat
from mendcast.common.units import parse_bitrate, parse_share, parse_size
from mendcast.media.sources.opening import open_source
from mendcast.server.refresh.registry import refresh

FRAMES = 120
SLICE_BYTES = 1160


def seconds_a_frame(
    pictures: list[Picture], format: VideoFormat, name: str, bitrate: float, loss: float
) -> tuple[float, float]:
    """CPU time in the encoder, and in the refresh method."""
    encoder, method = Encoder(format), refresh(name, format)
    encoding, start = 0.0, time.thread_time()
    for index, picture in enumerate(pictures):
        choice = method.choose(loss)
        plan = FramePlan(
            target_bytes=round(bitrate / 8 / format.fps),
            slices=SLICE_BYTES,
            force_intra=choice.force_intra,
            inter_penalty=choice.inter_penalty,
        )
        before = time.thread_time()
        frame = encoder.encode(picture, plan)
        encoding += time.thread_time() - before
        method.observe(picture, frame, loss if index else 0)
    return encoding / len(pictures), (time.thread_time() - start - encoding) / len(pictures)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("clips", nargs="+")
    parser.add_argument("--size", type=parse_size, default="1280x720")
    parser.add_argument("--bitrate", type=parse_bitrate, default="3M")
    parser.add_argument("--loss", type=parse_share, default="10%")
    flags = parser.parse_args()
    for clip in flags.clips:
        with closing(open_source(clip, flags.size)) as source:
            pictures = list(islice(source, FRAMES))
        for name, loss in ("auto", 0), ("auto", flags.loss), ("adaptive", flags.loss):
            encoding, choosing = seconds_a_frame(pictures, source.format, name, flags.bitrate, loss)
            print(
                f"{Path(clip).name:24} {name:9} loss {loss:4.0%}  encoding {encoding * 1e3:5.2f} ms"
                f"  refresh {choosing * 1e3:5.2f} ms  adds {choosing / encoding:5.1%}"
            )


if __name__ == "__main__":
    main()

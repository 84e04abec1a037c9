"""The concealment paper's tables, and the default method against FFmpeg's, as luma PSNR.

python benchmarks/concealment_quality.py CLIP... [--runs 30] [--frames 100]
"""

import argparse
from contextlib import closing
from itertools import groupby, islice
from pathlib import Path
from statistics import fmean

from mendcast.lab.clips import Clip
from mendcast.lab.papers import concealment
from mendcast.media.sources.opening import open_source

WIDEST = 640
EXPERIMENTS = {
    "spatial": concealment.spatial_methods,
    "fmo": concealment.spatial_methods_with_fmo,
    "temporal": concealment.temporal_methods,
    "adaptive": concealment.adaptive_method,
    "ffmpeg": concealment.against_ffmpeg,
}


def load(name: str, frames: int) -> Clip:
    """The start of a clip, scaled down if it is wider than WIDEST."""
    with closing(open_source(name)) as source:
        width, height = source.format.width, source.format.height
    size = (WIDEST, height * WIDEST // width // 2 * 2) if width > WIDEST else None
    with closing(open_source(name, size)) as source:
        return Clip(list(islice(source, frames)), source.format)


def show(rows: list[concealment.Row]) -> None:
    for setting in dict.fromkeys(row.setting for row in rows):
        chosen = [row for row in rows if row.setting == setting]
        methods = list(dict.fromkeys(row.method for row in chosen))
        means = [fmean(row.psnr for row in chosen if row.method == each) for each in methods]
        print(f"\n{setting}\n{'':16}", *(f"{method:>18}" for method in methods))
        for clip, of_clip in groupby(chosen, lambda row: row.clip):
            print(f"{clip:16}", *(f"{row.psnr:18.2f}" for row in of_clip))
        print(f"{'mean':16}", *(f"{mean:18.2f}" for mean in means), flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("clips", nargs="+")
    parser.add_argument("--runs", type=int, default=30)
    parser.add_argument("--frames", type=int, default=100)
    parser.add_argument("--only", choices=EXPERIMENTS, action="append")
    flags = parser.parse_args()
    clips = {Path(name).stem: load(name, flags.frames) for name in flags.clips}
    for name in flags.only or EXPERIMENTS:
        show(EXPERIMENTS[name](clips, flags.runs))


if __name__ == "__main__":
    main()

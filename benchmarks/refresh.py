"""The intra refresh experiments on clips scaled to QCIF at 10 fps, as CSV.

python benchmarks/refresh.py {methods,loss,count,prediction} CLIP... [--runs N]
"""

import argparse
import csv
import sys
from dataclasses import asdict
from fractions import Fraction
from pathlib import Path

from mendcast.lab.clips import load_clip
from mendcast.lab.papers import refresh

EXPERIMENTS = {
    "methods": refresh.compare_methods,
    "loss": refresh.vary_loss,
    "count": refresh.vary_count,
    "prediction": refresh.check_prediction,
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("experiment", choices=EXPERIMENTS)
    parser.add_argument("clips", nargs="+")
    parser.add_argument("--runs", type=int, default=30)
    flags = parser.parse_args()
    clips = {Path(name).stem: load_clip(name, (176, 144), Fraction(10)) for name in flags.clips}
    rows = [asdict(row) for row in EXPERIMENTS[flags.experiment](clips, flags.runs)]
    flat = [row.pop("trial") | row for row in rows]
    writer = csv.DictWriter(sys.stdout, flat[0])
    writer.writeheader()
    writer.writerows(flat)


if __name__ == "__main__":
    main()

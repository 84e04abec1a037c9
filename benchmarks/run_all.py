"""Every benchmark of speed and compression, one after the other.

python benchmarks/run_all.py [--clips DIR] [ARGUMENTS OF encoder.py, to run that alone]
"""

import argparse
import shutil
import subprocess
import sys
from pathlib import Path

from footage import clip_paths


def run(script: str, *arguments: object) -> None:
    print(f"\n# {script}", flush=True)
    subprocess.run(
        [sys.executable, Path(__file__).parent / script, *map(str, arguments)], check=True
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--clips")
    options, encoder_arguments = parser.parse_known_args()
    run("encoder.py", *(["--clips", options.clips] if options.clips else []), *encoder_arguments)
    if encoder_arguments:
        return
    clips = clip_paths(options.clips)
    if shutil.which("ffmpeg"):
        run("decoding.py", *clips)
    else:
        print("\n# decoding.py is left out: it needs the ffmpeg command")
    run("concealing.py", *clips)
    run("rope.py", *clips)
    if sys.platform == "linux":
        run("system/load.py")


if __name__ == "__main__":
    main()

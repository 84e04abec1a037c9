"""The benchmarks reach into the code, so a change there must not break them unseen."""

import subprocess
import sys
from pathlib import Path

SYSTEM = Path(__file__).parents[1] / "benchmarks" / "system"


def test_every_script_loads_and_every_lever_of_the_ablation_can_be_switched_off():
    # webrtc.py is a peer that runs as it loads.
    names = ", ".join({path.stem for path in SYSTEM.glob("*.py")} - {"webrtc"})
    script = (
        f"import {names}\nfor change, _ in ablation.VARIANTS.values():\n  with change(): print()"
    )
    result = subprocess.run([sys.executable, "-c", script], cwd=SYSTEM, capture_output=True)
    assert (result.stderr, result.stdout.count(b"\n")) == (b"", 8)

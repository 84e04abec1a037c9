"""Coverage-guided fuzzing of the parsers written in Python. Needs `pip install atheris`.

python tests/fuzz_parsers.py TARGET -max_total_time=300

The targets are listed at the end of support/fuzz_targets.py.
"""

import gc
import sys
from types import FunctionType

import atheris

from support.fuzz_targets import TARGETS

target = TARGETS[sys.argv.pop(1)]
target(b"W2 H2\nFRAME\n123456")  # loads the modules that are imported on first use

# Function by function: an editable install's loader goes round atheris's import hook.
for found in gc.get_objects():
    if type(found) is FunctionType and (found.__module__ or "").startswith("mendcast."):
        atheris.instrument_func(found)

atheris.Setup(sys.argv, lambda data: target(data) and None)
atheris.Fuzz()

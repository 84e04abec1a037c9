"""Coverage-guided fuzzing of the parsers written in Python. Needs `pip install atheris`.

python tests/fuzz_parsers.py receiver|sender|y4m|trace -max_total_time=300
"""

import sys

import atheris

with atheris.instrument_imports(include=["mendcast"]):
    import mendcast.server.sources.y4m  # noqa: F401
    from support.fuzz_targets import TARGETS

target = TARGETS[sys.argv.pop(1)]
atheris.Setup(sys.argv, lambda data: target(data) and None)
atheris.Fuzz()

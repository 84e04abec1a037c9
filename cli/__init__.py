"""The command line. Each command imports what it needs when it runs, so start-up is quick."""

import os
import signal
import sys
from collections.abc import Sequence

from ..common.errors import BadSetting, MendcastError
from ..media.urls import hide_urls

# Each is a function in the module of the same name; the help lists them in this order.
COMMANDS = [
    "demo",
    "send",
    "receive",
    "cameras",
    "simulate",
    "reproduce",
    "netem",
    "encode",
    "decode",
    "station",
]

_FAILED, _MISUSED = 1, 2


def main(arguments: Sequence[str] | None = None) -> int:
    """Run one command and return its exit status."""
    # Nothing here multiplies large matrices, and idle BLAS threads spin while NumPy loads.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    earlier = signal.signal(signal.SIGTERM, _terminate)
    words = list(sys.argv[1:] if arguments is None else arguments)
    try:
        from .app import dispatch
        from .running.notices import logging_to_terminal

        with logging_to_terminal():
            dispatch(COMMANDS, words)
        sys.stdout.flush()
    except MendcastError as error:
        print("mendcast:", " ".join(hide_urls(str(error), words).splitlines()), file=sys.stderr)
        return _MISUSED if isinstance(error, BadSetting) else _FAILED
    except MemoryError:
        print("mendcast: out of memory; smaller pictures need less", file=sys.stderr)
        return _FAILED
    except KeyboardInterrupt:
        return 128 + signal.SIGINT
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), 1)  # Python flushes once more as it exits
    finally:
        signal.signal(signal.SIGTERM, earlier)
    return 0


def _terminate(number: int, _frame: object) -> None:
    """Unwinds the stack, so that files are finished."""
    raise SystemExit(128 + number)

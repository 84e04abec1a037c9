"""How long a thread of the application may keep the interpreter from the network's."""

import sys
import threading
from collections.abc import Generator
from contextlib import contextmanager

# Every read and write of a socket may wait this long, and Python's own 5 ms look like congestion.
_SHORT = 0.0005

_lock = threading.Lock()
_earlier: list[float] = []  # as each holder found it; the first is the application's own


@contextmanager
def short_switch_interval() -> Generator[None]:
    with _lock:
        _earlier.append(sys.getswitchinterval())
        sys.setswitchinterval(min(_earlier[-1], _SHORT))
    try:
        yield
    finally:
        with _lock:
            found = _earlier.pop()
            if not _earlier and sys.getswitchinterval() <= _SHORT:
                sys.setswitchinterval(found)

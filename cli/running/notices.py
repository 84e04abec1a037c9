"""Standard error, written without ever waiting: the stream matters more than a line about it."""

import logging
import os
import sys
from collections.abc import Generator
from contextlib import contextmanager, suppress

from ...media.pipes import has_room

ERASE_LINE = "\r\x1b[K"


@contextmanager
def logging_to_terminal() -> Generator[None]:
    """What mendcast logs comes out as notices, above the status line."""
    logger, handler = logging.getLogger("mendcast"), _Notices()
    earlier_level = logger.level
    logger.setLevel(logging.INFO)
    logger.addHandler(handler)
    try:
        yield
    finally:
        logger.removeHandler(handler)
        logger.setLevel(earlier_level)


class _Notices(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        say(f"{ERASE_LINE if sys.stderr.isatty() else ''}mendcast: {record.getMessage()}\n")


def say(text: str) -> None:
    """Dropped if standard error is blocked, closed or on a full disk."""
    try:
        descriptor = sys.stderr.fileno()
    except OSError:  # an application has put something else in its place
        sys.stderr.write(text)
        return
    with suppress(OSError):
        if has_room(descriptor):
            os.write(descriptor, text.encode(sys.stderr.encoding, "backslashreplace"))

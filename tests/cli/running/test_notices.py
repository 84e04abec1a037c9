import logging
import os
import sys
from contextlib import suppress

from mendcast.cli.running.notices import logging_to_terminal

notice = logging.getLogger("mendcast.anywhere").info


def test_a_blocked_or_closed_standard_error_loses_only_notices(monkeypatch):
    reading, writing = os.pipe()
    os.set_blocking(writing, False)
    with suppress(BlockingIOError):
        while os.write(writing, bytes(4096)):
            pass
    os.set_blocking(writing, True)
    with open(writing, "w") as errors, monkeypatch.context() as patch, logging_to_terminal():
        patch.setattr(sys, "stderr", errors)
        notice("blocked")
        assert not any(os.read(reading, 1 << 21))
        notice("heard")
        assert os.read(reading, 99) == b"mendcast: heard\n"
        os.close(reading)
        notice("closed")

import logging

import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=50, database=None)
settings.load_profile("seeded")


@pytest.fixture
def on_notice():
    """Calls a function with each line that mendcast logs, on the thread that logs it."""
    handler, logger = logging.Handler(), logging.getLogger("mendcast")

    def listen(call):
        handler.emit = lambda record: call(record.getMessage())
        logger.addHandler(handler)

    yield listen
    logger.removeHandler(handler)

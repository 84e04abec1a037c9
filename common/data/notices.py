"""What the user is told about data, once each."""

import logging

from .message import LARGEST_MESSAGE

_log = logging.getLogger(__name__)

NO_KEY = "with no key, anyone on the path can read data and send commands"
TOO_OLD = "the other end's mendcast is too old for data: only video flows"
UNWANTED = "the other end sends data, and nothing here takes it: see --data-to"
TOO_LARGE = f"a message is dropped: it has %d bytes, and the limit is {LARGEST_MESSAGE}"
TOO_FAST = "messages are dropped: the link has room for %.0f kbit/s of data"
NO_CREDIT = "messages are dropped: a receiver may send no more bytes than it gets"
TOO_FAR = (
    "messages are dropped: the path takes longer than the age limit of %.0fms (--data-max-age)"
)


class Notices:
    def __init__(self) -> None:
        self._told: set[str] = set()

    def tell(self, text: str, *values: float) -> None:
        if text not in self._told:
            self._told.add(text)
            _log.warning(text, *values)

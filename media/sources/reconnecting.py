"""A live stream that is opened again whenever it ends or fails."""

import logging
import threading
from collections.abc import Callable, Iterator
from contextlib import closing, suppress
from fractions import Fraction

from ...codec.picture import Picture
from ...common.errors import MediaError
from .backlog import without_backlog
from .base import Source
from .refitting import refit

_log = logging.getLogger(__name__)

_RETRY_SECONDS = 0.5


class ReconnectingSource:
    """Later connections are fitted to the format of the first."""

    live = True

    def __init__(
        self,
        first: Source,
        connect: Callable[[Fraction], Source],
        name: str,
        real_time: bool = False,
    ) -> None:
        """`connect` takes the frame rate, and `name` is for messages.

        A source that is known to run in `real_time` never has its backlog played.
        """
        self._real_time = real_time
        self._connect = connect
        self._name = name
        self._source = first
        self._closed = threading.Event()
        self.format = first.format

    def __iter__(self) -> Iterator[Picture]:
        while True:
            try:
                with closing(self._source) as source:
                    pictures = iter(source)
                    if self._real_time:
                        pictures = without_backlog(pictures, float(1 / self.format.fps))
                    yield from refit(pictures, source.format, self.format)
                cause = f"{self._name} ended its stream"
            except MediaError as error:
                cause = str(error)
            if self._closed.is_set():
                return
            _log.warning(f"{cause}; reconnecting")
            if not self._reconnect():
                return
            _log.info("%s is back", self._name)

    def close(self) -> None:
        self._closed.set()
        self._source.close()

    def _reconnect(self) -> bool:
        while not self._closed.wait(_RETRY_SECONDS):
            with suppress(MediaError):
                self._source = self._connect(self.format.fps)
                if not self._closed.is_set():
                    return True
                self._source.close()
        return False

"""A live stream that is opened again whenever it ends or fails."""

import threading
import time
from collections.abc import Callable, Iterator
from contextlib import closing, suppress
from fractions import Fraction

from ...codec.picture import Picture
from ...common.errors import MediaError
from ...common.status_line import notice
from .base import Source
from .refitting import refit

_RETRY_SECONDS = 1.0
_STALL = 0.25  # seconds without a picture, after which a backlog is expected


class ReconnectingSource:
    """The first connection must succeed. A recording, which has a length, is played once."""

    def __init__(
        self, connect: Callable[[Fraction | None], Source], name: str, fps: Fraction | None
    ) -> None:
        """`connect` takes the frame rate, and `name` is for messages."""
        self._connect = connect
        self._name = name
        self._source = connect(fps)
        self._closed = threading.Event()
        self.format, self.live = self._source.format, self._source.live

    def __iter__(self) -> Iterator[Picture]:
        if not self.live:
            yield from self._source
            return
        while True:
            try:
                with closing(self._source) as source:
                    pictures = without_backlog(iter(source), float(1 / self.format.fps))
                    yield from refit(pictures, source.format, self.format)
                cause = f"{self._name} ended its stream"
            except MediaError as error:
                cause = str(error)
            if self._closed.is_set():
                return
            notice(f"{cause}; reconnecting")
            if not self._reconnect():
                return
            notice(f"{self._name} is back")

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


def without_backlog(
    pictures: Iterator[Picture], interval: float, clock: Callable[[], float] = time.monotonic
) -> Iterator[Picture]:
    """What piles up while connecting or in a stall would stay as delay, so it is passed over."""
    draining, asked_at = True, clock()
    for picture in pictures:
        waited = clock() - asked_at
        draining = waited > max(_STALL, 3 * interval) or (draining and waited < interval / 2)
        if not draining:
            yield picture
        asked_at = clock()

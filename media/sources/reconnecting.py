"""A live stream that is opened again whenever it ends or fails."""

import logging
import threading
from collections.abc import Callable, Iterator
from contextlib import closing
from fractions import Fraction
from typing import TYPE_CHECKING, Generic, TypeVar

from ...codec.picture import Picture
from ...common.errors import MediaError
from ..tls import BadCertificate
from .base import CopiedSource, Source, Timed
from .refitting import refitter

if TYPE_CHECKING:
    from ..sound.soundtrack import Soundtrack

Item = TypeVar("Item")
Connection = TypeVar("Connection", Source, CopiedSource)

_log = logging.getLogger(__name__)

_RETRY_SECONDS = 0.5


class Reconnecting(Generic[Connection]):
    def __init__(self, first: Connection, connect: Callable[[], Connection], name: str) -> None:
        self._connect = connect
        self._name = name
        self._source = first
        self._closed = threading.Event()

    def close(self) -> None:
        self._closed.set()
        self._source.close()

    def _endless(self, read: Callable[[Connection], Iterator[Item]]) -> Iterator[Item]:
        while True:
            try:
                with closing(self._source) as source:
                    yield from read(source)
                cause = f"{self._name} ended its stream"
            except MediaError as error:
                cause = str(error)
            if self._closed.is_set():
                return
            _log.warning(f"{cause}; reconnecting")
            if not self._reconnect():
                return
            _log.info("%s is back", self._name)

    def _reconnect(self) -> bool:
        warned = False
        while not self._closed.wait(_RETRY_SECONDS):
            try:
                self._source = self._connect()
            except MediaError as error:
                if isinstance(error, BadCertificate) and not warned:  # waiting will not mend it
                    _log.warning(str(error))
                    warned = True
            else:
                if not self._closed.is_set():
                    return True
                self._source.close()
        return False


class ReconnectingSource(Reconnecting[Source]):
    """Later connections are fitted to the format of the first."""

    def __init__(
        self,
        first: Source,
        connect: Callable[[Fraction], Source],
        name: str,
        sound: "Soundtrack | None" = None,
    ) -> None:
        """`connect` takes the frame rate, and `name` is for messages."""
        super().__init__(first, lambda: connect(self.format.fps), name)
        self._sound = sound
        self.format = first.format
        self.pace = first.pace

    def __iter__(self) -> Iterator[Picture]:
        return self._endless(lambda source: map(refitter(source.format, self.format), source))

    def timed(self) -> Iterator[Timed]:
        return self._endless(self._timed)

    def _timed(self, source: Source) -> Iterator[Timed]:
        refit = refitter(source.format, self.format)
        for time, picture in source.timed():
            fitted = refit(picture)
            if self._sound:
                self._sound.note_conversion(picture, fitted)
            yield time, fitted

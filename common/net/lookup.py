"""The address of a name that may not resolve yet, or may come to mean another host."""

import asyncio
import contextlib
import logging
import math
import time
from concurrent.futures import Future
from typing import Self

from ..tasks import on_daemon_thread
from .address import Address, SocketAddress, addresses_of, could_resolve, is_numeric, resolve

_log = logging.getLogger(__name__)

_FIRST_WAIT = 1.0  # seconds; a name server that cannot be reached takes far longer to fail
_SILENCE = 2.0
_SHORTEST_PAUSE, _LONGEST_PAUSE = 0.5, 5.0  # between lookups
_PAUSE_SHARE = 0.1  # of the silence so far, since some receivers never answer


class Lookup:
    """`refresh` starts the lookups, each on a thread of its own, so there is nothing to close."""

    def __init__(self, target: Address) -> None:
        """Use `start`."""
        self.target = target
        self.peer: SocketAddress | None = None
        self._is_fixed = is_numeric(target.host)
        self._answer: Future[list[SocketAddress]] | None = None
        self._asked_at, self._heard_at = -math.inf, time.monotonic()

    @classmethod
    async def start(cls, target: Address) -> Self:
        """Raises NetworkError only for a name that can never resolve."""
        lookup = cls(target)
        if lookup._is_fixed or not could_resolve(target.host):
            lookup.peer = await resolve(target)
            return lookup
        with contextlib.suppress(TimeoutError):
            async with asyncio.timeout(_FIRST_WAIT):
                await asyncio.wrap_future(lookup._ask())
        if lookup.refresh() is None:
            _log.warning("waiting for the name %r to resolve", target.host)
        return lookup

    def note_answer(self) -> None:
        """The far end has spoken, so its address is still right."""
        self._heard_at = time.monotonic()

    def refresh(self) -> SocketAddress | None:
        """The best address known. Call it often: it never waits."""
        if self._answer is not None and self._answer.done():
            found, self._answer = self._answer.result(), None
            # A name with several addresses may give them in another order each time.
            if found and self.peer not in found:
                if self.peer is not None:
                    _log.info("%s is now at %s", self.target.host, found[0][0])
                self.peer = found[0]
        if self._answer is None and not self._is_fixed and time.monotonic() >= self._due:
            self._ask()
        return self.peer

    @property
    def _due(self) -> float:
        if self.peer is None:
            return self._asked_at + _SHORTEST_PAUSE
        pause = _SHORTEST_PAUSE + _PAUSE_SHARE * max(0.0, self._asked_at - self._heard_at)
        return max(self._heard_at + _SILENCE, self._asked_at + min(pause, _LONGEST_PAUSE))

    def _ask(self) -> Future[list[SocketAddress]]:
        self._asked_at = time.monotonic()
        self._answer = on_daemon_thread(lambda: addresses_of(self.target), "name lookup")
        return self._answer

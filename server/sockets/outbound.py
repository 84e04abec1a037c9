"""A socket for each path towards the receiver, following its name and this machine's interfaces."""

import logging
import math
import time
from collections.abc import Callable
from concurrent.futures import Future
from dataclasses import replace
from functools import partial

from ...common.errors import NetworkError
from ...common.net.address import SocketAddress
from ...common.net.lookup import Lookup
from ...common.net.udp import UdpSocket, open_towards
from ...common.tasks import on_daemon_thread
from ..settings import SenderSettings
from ..statistics import SenderStatistics
from .survey import Exit, Finding, survey

_log = logging.getLogger(__name__)

_SURVEY_SECONDS = 0.25


class Outbound:
    """With no --via there is one path, named "". A path with no socket loses what it is given."""

    def __init__(self, lookup: Lookup, settings: SenderSettings) -> None:
        self.on_datagram: Callable[[bytes, str], bool] = lambda _datagram, _path: False
        self.peer: SocketAddress | None = None
        self.lookup = lookup
        self._via, self._backup = settings.via, settings.backup
        self._is_steered = bool(settings.via or settings.backup)
        self._findings: dict[str, Finding] = {}
        self._sockets: dict[str, UdpSocket] = {}
        self._pending: Future[dict[str, Finding]] | None = None
        self._surveyed_at = -math.inf
        self._earlier_failures = 0  # to send, on sockets that are closed

    @property
    def paths(self) -> tuple[list[str], list[str]]:
        """For `Sender.use_paths`, which starts on the first."""
        names = sorted(self._findings, key=lambda name: self._findings[name].obstacle is not None)
        backup = [name for name in names if self._findings[name].is_backup]
        return [name for name in names if name not in backup], backup

    @property
    def is_open(self) -> bool:
        return bool(self._sockets)

    def add_counts(self, counts: SenderStatistics) -> SenderStatistics:
        failures = self._earlier_failures + sum(udp.failed_sends for udp in self._sockets.values())
        paths = (
            path if path.name in self._sockets else replace(path, state="down")
            for path in counts.paths
        )
        return replace(counts, failed_sends=failures, paths=tuple(paths))

    def refresh(self) -> bool:
        """Whether the peer or a path has changed. Call it often: it waits only for a new peer."""
        if (peer := self.lookup.refresh()) is None:
            return False
        if peer != self.peer:
            self.close()
            self.peer, self._pending = peer, None
            self._adopt(self._survey(peer), peer)
            return True
        if self._pending is not None and self._pending.done():
            findings, self._pending = self._pending.result(), None
            if findings != self._findings:
                self._adopt(findings, peer)
                return True
        is_due = time.monotonic() >= self._surveyed_at + _SURVEY_SECONDS
        if self._is_steered and self._pending is None and is_due:
            self._surveyed_at = time.monotonic()
            self._pending = on_daemon_thread(partial(self._survey, peer), "interfaces")
        return False

    def send(self, datagram: bytes, path: str, to: SocketAddress | None = None) -> None:
        if udp := self._sockets.get(path):
            udp.send(datagram, to)
        else:
            self._earlier_failures += 1

    def close(self) -> None:
        for name in [*self._sockets]:
            self._close(name)

    def _survey(self, peer: SocketAddress) -> dict[str, Finding]:
        return survey(self._via, self._backup, peer) if self._is_steered else {"": Finding(Exit())}

    def _adopt(self, findings: dict[str, Finding], peer: SocketAddress) -> None:
        earlier, self._findings = self._findings, dict(findings)
        for name in [*self._sockets]:
            if name not in findings or findings[name].exit != earlier[name].exit:
                self._close(name)
        for name, finding in findings.items():
            if finding.exit is not None and name not in self._sockets:
                self._open(name, finding.exit, peer)
        _tell(earlier, self._findings, peer)

    def _open(self, name: str, exit: Exit, peer: SocketAddress) -> None:
        def take(datagram: bytes, _: SocketAddress) -> None:
            if self.on_datagram(datagram, name):
                self.lookup.note_answer()

        try:
            self._sockets[name] = open_towards(peer, take, exit.address, exit.device)
        except NetworkError as error:
            if not self._is_steered:
                raise
            # It has gone since the survey, and the next one will say how.
            self._findings[name] = Finding(None, f"{name}: {error}", self._findings[name].is_backup)

    def _close(self, name: str) -> None:
        udp = self._sockets.pop(name)
        self._earlier_failures += udp.failed_sends
        udp.close()


def _tell(earlier: dict[str, Finding], present: dict[str, Finding], peer: SocketAddress) -> None:
    for name, finding in present.items():
        before = earlier.get(name)
        if finding.obstacle is not None:
            if before is None or _gist(before.obstacle) != _gist(finding.obstacle):
                _log.warning("%s", finding.obstacle)
        elif earlier and finding != before and finding.exit is not None:
            _log.info("%s is up, at %s", name, finding.exit.address)
    for name in earlier.keys() - present.keys():
        _log.warning("%s no longer leads to %s", name, peer[0])
    if not present:
        _log.warning("waiting for an interface that leads to %s", peer[0])


def _gist(obstacle: str | None) -> str | None:
    """Without the list of other interfaces, whose changes are no news."""
    return obstacle and obstacle.partition(",")[0]

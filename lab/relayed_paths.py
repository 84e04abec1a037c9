"""A bonded sender's sockets on loopback, where each path has a relay of its own."""

from collections.abc import Mapping

from ..common.net.address import Address, SocketAddress
from ..common.net.lookup import Lookup
from ..server.settings import SenderSettings
from ..server.sockets.outbound import Outbound
from ..server.sockets.survey import Exit, Finding


class RelayedPaths(Outbound):
    def __init__(
        self, first: Lookup, settings: SenderSettings, relays: Mapping[str, Address]
    ) -> None:
        super().__init__(first, settings)
        self._relays = relays

    def _survey(self, peer: SocketAddress) -> dict[str, Finding]:
        return {name: Finding(Exit(), None, name in self._backup) for name in self._relays}

    def _open(self, name: str, exit: Exit, peer: SocketAddress) -> None:
        super()._open(name, exit, (self._relays[name].host, self._relays[name].port))

"""A UDP relay that puts a modelled link between any two programs."""

import asyncio
import time
from collections.abc import Callable
from functools import partial

from ..common.errors import BadSetting, NetworkError
from ..common.net.address import Address, SocketAddress
from ..common.net.lookup import Lookup
from ..common.net.udp import UdpSocket, open_towards, open_udp
from .courier import Courier
from .model import Lane, LinkSettings

MOST_CLIENTS = 64


class Relay:
    """Like a NAT, it gives each client its own port towards the target. All share the link."""

    _listener: UdpSocket
    _courier: Courier

    def __init__(self, lookup: Lookup, settings: LinkSettings) -> None:
        """Use `start`."""
        self.forward = Lane(settings)
        self.backward = Lane(settings, f"{settings.seed} back")
        self._lookup = lookup
        self._clients: dict[SocketAddress, UdpSocket] = {}  # the longest silent first

    @classmethod
    async def start(cls, listen: Address, target: Address, settings: LinkSettings) -> "Relay":
        relay = cls(await Lookup.start(target), settings)
        relay._listener = await open_udp(listen, True, relay._from_client)
        relay._courier = Courier()
        if (peer := relay._lookup.peer) and relay._is_itself(peer):
            relay.close()
            raise BadSetting(f"the relay would send to itself: {target} is where it listens")
        return relay

    @property
    def address(self) -> Address:
        return self._listener.address

    @property
    def settings(self) -> LinkSettings:
        """Setting this changes both directions while the relay runs."""
        return self.forward.settings

    @settings.setter
    def settings(self, new: LinkSettings) -> None:
        self.forward.settings = self.backward.settings = new

    def close(self) -> None:
        self._courier.close()
        for udp in (self._listener, *self._clients.values()):
            udp.close()

    def _is_itself(self, target: SocketAddress) -> bool:
        host, port = target[:2]
        everywhere = ("::", "0.0.0.0")
        local = host.startswith("127.") or host in ("::1", *everywhere)
        same_host = host == self.address.host or (local and self.address.host in everywhere)
        return same_host and port == self.address.port

    def _from_client(self, data: bytes, client: SocketAddress) -> None:
        target = self._lookup.refresh()
        if target is None or self._is_itself(target):
            return
        if client in self._clients and self._clients[client].peer != target:
            self._clients.pop(client).close()
        try:
            udp = self._clients.pop(client, None) or self._open_for(client, target)
        except NetworkError:  # out of ports or descriptors, which to a client is loss
            return
        self._clients[client] = udp
        self._carry(self.forward, data, udp.send)

    def _open_for(self, client: SocketAddress, target: SocketAddress) -> UdpSocket:
        if len(self._clients) >= MOST_CLIENTS:
            self._clients.pop(next(iter(self._clients))).close()
        return open_towards(target, lambda data, _: self._from_target(data, client))

    def _from_target(self, data: bytes, client: SocketAddress) -> None:
        self._lookup.note_answer()
        self._carry(self.backward, data, partial(self._listener.send, to=client))

    def _carry(self, lane: Lane, data: bytes, send: Callable[[bytes], None]) -> None:
        for due, received in lane.carry(data, time.monotonic()):
            self._courier.post(due, received, send)


async def serve(
    listen: Address, target: Address, settings: LinkSettings, report: Callable[[str], None]
) -> None:
    """Relay until cancelled, reporting the start and each direction's totals."""
    relay = await Relay.start(listen, target, settings)
    try:
        report(f"relaying {Address(listen.host, relay.address.port)} to {target}")
        await asyncio.Event().wait()
    finally:
        relay.close()
        for name, lane in (("forward", relay.forward), ("back", relay.backward)):
            count = lane.counters
            report(
                f"{name}: {count.offered} packets, {count.lost} lost, "
                f"{count.overflowed} dropped by the queue, {count.damaged} damaged"
            )

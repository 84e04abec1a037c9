"""Local UDP ports whose datagrams cross the link as messages. The nth tunnel is channel n."""

import logging
import socket
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from ipaddress import ip_address
from itertools import cycle
from typing import Protocol

from ..errors import BadSetting
from ..net.address import Address, SocketAddress, parse_address, resolve
from ..net.udp import UdpSocket, open_udp
from .message import CHANNELS, NO_CLIENT, Message

_log = logging.getLogger(__name__)

_MOST_CLIENTS = 128  # the one that has been quiet for longest makes room


class MessageEndpoint(Protocol):
    def open_data(self, on_message: Callable[[Message], None]) -> None: ...

    def send_message(self, message: Message) -> None: ...


def parse_tunnel_address(text: str) -> Address:
    """With no host, it is on loopback."""
    address = parse_address(text, listen=True)
    if not address.port:
        raise BadSetting(f"the port in {text!r} must be from 1 to 65535")
    return replace(address, host=address.host or "127.0.0.1")


@dataclass(frozen=True)
class TunnelPlan:
    listen: Sequence[Address] = ()
    to: Sequence[Address] = ()

    def __post_init__(self) -> None:
        if max(len(self.listen), len(self.to)) > CHANNELS:
            raise BadSetting(f"at most {CHANNELS} tunnels can run in each direction")


class Tunnels:
    """Like a NAT, it gives each client of the far end's port a socket of its own here.

    A datagram comes out only at an address of the plan, or at a client that has sent one.
    """

    def __init__(self) -> None:
        """Use `open`."""
        self._endpoint: MessageEndpoint | None = None
        self._entrances: list[UdpSocket] = []
        self._targets: list[SocketAddress] = []
        # Both have the most recently used last.
        self._clients: dict[tuple[int, SocketAddress], int] = {}
        self._exits: dict[tuple[int, int], UdpSocket] = {}
        self._numbers = cycle(range(NO_CLIENT))
        self._told: set[int] = set()

    @classmethod
    async def open(cls, plan: TunnelPlan) -> "Tunnels":
        tunnels = cls()
        tunnels._targets = [await resolve(address) for address in plan.to]
        try:
            for channel, address in enumerate(plan.listen):
                entrance = await open_udp(address, True, partial(tunnels._enter, channel))
                tunnels._entrances.append(entrance)
                if any(_reaches(target, entrance.address) for target in tunnels._targets):
                    raise BadSetting(f"--data-to leads back into --data-listen {address}")
        except BaseException:
            tunnels.close()
            raise
        return tunnels

    def attach(self, endpoint: MessageEndpoint) -> None:
        """Until then, datagrams are dropped."""
        self._endpoint = endpoint
        if self._entrances or self._targets:
            endpoint.open_data(self._deliver)

    def close(self) -> None:
        self._endpoint, self._targets = None, []
        for udp in (*self._entrances, *self._exits.values()):
            udp.close()

    def _send(self, message: Message) -> None:
        if self._endpoint is not None:
            self._endpoint.send_message(message)

    def _enter(self, channel: int, data: bytes, source: SocketAddress) -> None:
        if (client := self._clients.pop((channel, source), None)) is None:
            if len(self._clients) >= _MOST_CLIENTS:
                del self._clients[next(iter(self._clients))]
            client = next(free for free in self._numbers if free not in self._clients.values())
        self._clients[channel, source] = client
        self._send(Message(data, channel, client))

    def _answer(self, request: Message, data: bytes, source: SocketAddress) -> None:
        if self._targets and source[:2] == self._targets[request.channel][:2]:
            self._send(replace(request, data=data, is_answer=True))

    def _deliver(self, message: Message) -> None:
        channel = message.channel
        if not message.is_answer and channel < len(self._targets):
            self._leave(message)
        elif channel < len(self._entrances) and (message.is_answer or message.client == NO_CLIENT):
            self._return(message)
        elif not message.is_answer and channel not in self._told:
            self._told.add(channel)
            _log.warning(f"data comes through tunnel {channel}, and no --data-to here is for it")

    def _return(self, message: Message) -> None:
        """A program's own message goes to the client that sent last."""
        for (channel, source), client in reversed(self._clients.items()):
            if channel == message.channel and message.client in (client, NO_CLIENT):
                self._entrances[channel].send(message.data, source)
                return

    def _leave(self, message: Message) -> None:
        name, target = (message.channel, message.client), self._targets[message.channel]
        if (udp := self._exits.pop(name, None)) is None:
            if len(self._exits) >= _MOST_CLIENTS:
                self._exits.pop(next(iter(self._exits))).close()
            try:
                udp = UdpSocket(_socket_for(target), target, partial(self._answer, message))
            except OSError as error:
                _log.debug(f"no socket for a tunnel's client: {error.strerror}")
                return
        self._exits[name] = udp
        udp.send(message.data)


def _reaches(target: SocketAddress, listening: Address) -> bool:
    everywhere = ip_address(listening.host).is_unspecified and ip_address(target[0]).is_loopback
    return target[1] == listening.port and (everywhere or target[0] == listening.host)


def _socket_for(target: SocketAddress) -> socket.socket:
    udp = socket.socket(socket.AF_INET6 if ":" in target[0] else socket.AF_INET, socket.SOCK_DGRAM)
    udp.setblocking(False)
    udp.bind((target[0] if ip_address(target[0]).is_loopback else "", 0))
    return udp

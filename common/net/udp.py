"""UDP sockets that outlive a bad network."""

import asyncio
import contextlib
import errno
import os
import socket
import sys
from collections.abc import Callable

from ..errors import NetworkError
from .address import Address, SocketAddress, resolve

DatagramHandler = Callable[[bytes, SocketAddress], None]

_BUFFER_BYTES = 4 << 20
_LARGEST_DATAGRAM = 65535
_IP_PKTINFO = 8  # Python names it only from 3.12
_ANCILLARY_BYTES = 64
_MOST_SOURCES = 1024
_Ancillary = tuple[int, int, bytes]
_READS_PER_WAKE = 64  # so that a flood cannot starve the loop's timers


class UdpSocket:
    """A socket on the running loop. It never queues and never raises: a failed send is a loss."""

    def __init__(
        self, bound: socket.socket, peer: SocketAddress | None, on_datagram: DatagramHandler
    ) -> None:
        self.peer = peer  # where `send` goes by default; None when listening
        self.address = Address(*bound.getsockname()[:2])
        self.failed_sends = 0
        self._socket = bound
        self._on_datagram = on_datagram
        self._reached_at: dict[SocketAddress, _Ancillary] | None = None
        if peer is None and _reports_local_address(bound):
            self._reached_at = {}
        self._loop = asyncio.get_running_loop()
        self._loop.add_reader(bound.fileno(), self._read)

    def send(self, data: bytes, to: SocketAddress | None = None) -> None:
        destination = to or self.peer
        assert destination is not None, "a listening socket needs to be told where to send"
        if self._reached_at and (local := self._reached_at.get(destination)):
            with contextlib.suppress(OSError):  # a broadcast address cannot be a source
                self._socket.sendmsg([data], [local], 0, destination)
                return
        try:
            self._socket.sendto(data, destination)
        except OSError:
            self.failed_sends += 1

    def close(self) -> None:
        if self._socket.fileno() >= 0:
            self._loop.remove_reader(self._socket.fileno())
            self._socket.close()

    def _read(self) -> None:
        for _ in range(_READS_PER_WAKE):
            try:
                data, source = self._receive()
            except OSError:  # drained, closed by the handler, or an ICMP error for an earlier send
                return
            self._on_datagram(data, source)

    def _receive(self) -> tuple[bytes, SocketAddress]:
        """A NAT drops an answer that comes from another of our addresses than the one it used."""
        if self._reached_at is None:
            return self._socket.recvfrom(_LARGEST_DATAGRAM)
        data, ancillary, _, source = self._socket.recvmsg(_LARGEST_DATAGRAM, _ANCILLARY_BYTES)
        if len(self._reached_at) >= _MOST_SOURCES:
            self._reached_at.clear()
        for level, kind, local in ancillary:
            # The interface's index is zeroed, so that the routing table still picks the way back.
            address = (
                local[:16] + bytes(4) if level == socket.IPPROTO_IPV6 else bytes(4) + local[4:]
            )
            self._reached_at[source] = level, kind, address
        return data, source


def _reports_local_address(udp: socket.socket) -> bool:
    """Asks a socket that listens everywhere to say which address each datagram was sent to."""
    if sys.platform != "linux" or udp.getsockname()[0] not in ("::", "0.0.0.0"):
        return False
    if udp.family == socket.AF_INET6:
        udp.setsockopt(socket.IPPROTO_IPV6, socket.IPV6_RECVPKTINFO, 1)
    else:
        udp.setsockopt(socket.IPPROTO_IP, _IP_PKTINFO, 1)
    return True


async def open_udp(address: Address, listen: bool, on_datagram: DatagramHandler) -> UdpSocket:
    """Listen on `address`, or take any free port and make `address` the socket's peer."""
    if not listen:
        return open_towards(await resolve(address), on_datagram)
    local = await resolve(address) if address.host else (_every_interface(), address.port)
    try:
        return UdpSocket(bind(local), None, on_datagram)
    except OSError as error:
        reasons = {
            errno.EADDRINUSE: "the port is already in use",
            errno.EADDRNOTAVAIL: "that is not an address of this machine",
        }
        reason = reasons.get(error.errno or 0, error.strerror)
        raise NetworkError(f"cannot listen on {address}: {reason}") from error


def open_towards(
    peer: SocketAddress,
    on_datagram: DatagramHandler,
    source: str | None = None,
    device: str | None = None,
) -> UdpSocket:
    """The socket is not connected, so unless told a source it follows a change of route."""
    source = source or ("::" if ":" in peer[0] else "0.0.0.0")
    try:
        return UdpSocket(bind((source, 0), device), peer, on_datagram)
    except OSError as error:
        raise NetworkError(f"cannot send to {Address(*peer[:2])}: {error.strerror}") from error


def _every_interface() -> str:
    return "::" if socket.has_dualstack_ipv6() else "0.0.0.0"


def bind(local: SocketAddress, device: str | None = None) -> socket.socket:
    """On Linux only a `device` decides the interface; an address leaves it to the routes."""
    family = socket.AF_INET6 if ":" in local[0] else socket.AF_INET
    udp = socket.socket(family, socket.SOCK_DGRAM)
    try:
        if family == socket.AF_INET6:
            udp.setsockopt(socket.IPPROTO_IPV6, socket.IPV6_V6ONLY, 0)
        for option in (socket.SO_RCVBUF, socket.SO_SNDBUF):
            with contextlib.suppress(OSError):  # some systems refuse where Linux clamps
                udp.setsockopt(socket.SOL_SOCKET, option, _BUFFER_BYTES)
        if device is not None:
            udp.setsockopt(socket.SOL_SOCKET, socket.SO_BINDTODEVICE, os.fsencode(device))
        udp.setblocking(False)
        udp.bind(local)
    except OSError:
        udp.close()
        raise
    return udp

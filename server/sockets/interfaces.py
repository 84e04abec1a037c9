"""This machine's interfaces, and which of their addresses can send to a given host."""

import contextlib
import socket
import sys
from dataclasses import dataclass
from ipaddress import IPv4Address, IPv6Address, ip_address

import ifaddr

from ...common.errors import NetworkError
from ...common.net.address import SocketAddress
from ...common.net.udp import bind

IS_LINUX = sys.platform == "linux"


@dataclass(frozen=True)
class Interface:
    name: str
    index: int  # a modem that is plugged in again has a new one
    addresses: tuple[str, ...]

    @property
    def device(self) -> str | None:
        """To tie a socket to. On other systems the source address picks the interface."""
        return self.name.partition(":")[0] if IS_LINUX and self.name else None


def list_interfaces() -> dict[str, Interface]:
    found: dict[str, Interface] = {}
    for adapter in ifaddr.get_adapters(include_unconfigured=True):
        addresses = tuple(ip.ip if isinstance(ip.ip, str) else ip.ip[0] for ip in adapter.ips)
        found[adapter.nice_name] = Interface(adapter.nice_name, adapter.index or 0, addresses)
    return found


def as_ip(text: str) -> IPv4Address | IPv6Address | None:
    try:
        return ip_address(text.strip("[]").partition("%")[0])
    except ValueError:
        return None


def named(name: str, interfaces: dict[str, Interface]) -> Interface | None:
    """An address stands for its interface, with no other address."""
    if (ip := as_ip(name)) is None:
        return interfaces.get(name)
    for interface in interfaces.values():
        if ip in map(as_ip, interface.addresses):
            return Interface(interface.name, interface.index, (str(ip),))
    # Linux takes all of 127.0.0.0/8 for its own, and lists one.
    return Interface("", 0, (str(ip),)) if ip.is_loopback else None


def usable_addresses(interface: Interface, peer: SocketAddress) -> list[str]:
    """Those of the peer's family, and of a scope that reaches it."""
    there = as_ip(peer[0])
    assert there is not None
    return [
        address
        for address in interface.addresses
        if (here := as_ip(address)) is not None
        and (here.version, here.is_loopback) == (there.version, there.is_loopback)
        and (there.is_link_local or not here.is_link_local)
    ]


def source_towards(peer: SocketAddress, interface: Interface) -> str | None:
    """The system's own choice if it has one, as it knows which addresses are going out of use."""
    usable = usable_addresses(interface, peer)
    for local in ["::" if ":" in peer[0] else "0.0.0.0", *usable] if usable else []:
        with contextlib.suppress(OSError), _probe(local, interface) as probe:
            probe.connect(peer)  # which sends nothing
            if (source := probe.getsockname()[0].partition("%")[0]) in usable:
                return source
    return None


def _probe(local: str, interface: Interface) -> socket.socket:
    try:
        return bind((local, 0), interface.device)
    except PermissionError as error:
        raise NetworkError(
            f"cannot send through {interface.name}: before Linux 5.7, "
            "that needs root or the capability CAP_NET_RAW"
        ) from error

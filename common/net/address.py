"""Addresses as people write them, and as sockets take them."""

import asyncio
import re
import socket
from dataclasses import dataclass
from ipaddress import ip_address
from typing import cast

from ..errors import BadSetting, NetworkError
from ..tasks import on_daemon_thread

# What the socket module calls an address: host and port, then flow and scope for IPv6.
SocketAddress = tuple[str, int] | tuple[str, int, int, int]

_ADDRESS = re.compile(r"(?:(?:\[(?P<v6>[^\[\]\s]+)\]|(?P<host>[^\[\]:/\s]*)):)?(?P<port>\d{1,9})")
_NAME = re.compile(r"[a-z0-9_.-]{1,253}")


@dataclass(frozen=True)
class Address:
    """An empty host means every interface, in both families; port 0 means any free port."""

    host: str
    port: int

    def __str__(self) -> str:
        return f"[{self.host}]:{self.port}" if ":" in self.host else f"{self.host}:{self.port}"


def parse_address(text: str, listen: bool) -> Address:
    """Read `HOST:PORT` or `[IPv6]:PORT`; an address to listen on may leave the host out."""
    match = _ADDRESS.fullmatch(text.strip())
    host = (match["v6"] or match["host"] or "") if match else ""
    if match is None or not (host or listen):
        forms = ":5004, 127.0.0.1:5004" if listen else "localhost:5004, 192.168.1.20:5004"
        raise BadSetting(f"{text!r} is not an address: write it like {forms} or [::1]:5004")
    port = int(match["port"])
    if port > 65535 or not (port or listen):
        raise BadSetting(f"the port in {text!r} must be from 1 to 65535")
    return Address(host, port)


def written(address: SocketAddress) -> str:
    """A socket of both families reports an IPv4 host as an IPv6 one."""
    host = address[0].removeprefix("::ffff:") if "." in address[0] else address[0]
    return str(Address(host, address[1]))


def is_numeric(host: str) -> bool:
    """Not so with a scope, since the interface that it names may come and go."""
    try:
        ip_address(host)
    except ValueError:
        return False
    return "%" not in host


def could_resolve(host: str) -> bool:
    """Whether it is worth waiting for a host that does not resolve now."""
    if "%" in host:
        return is_numeric(host.partition("%")[0])
    try:
        name = host.encode("idna").decode().removesuffix(".").lower()
    except UnicodeError:
        return False
    last = name.rpartition(".")[2]  # never a number, and never "invalid" (RFC 6761, 6.4)
    return bool(_NAME.fullmatch(name)) and not last.isdigit() and last != "invalid"


def addresses_of(address: Address) -> list[SocketAddress]:
    """It blocks. IPv4 comes first, since more programs listen on it; a failure gives none."""
    try:
        found = socket.getaddrinfo(address.host, address.port, type=socket.SOCK_DGRAM)
    except (OSError, UnicodeError):
        return []
    found.sort(key=lambda entry: entry[0] != socket.AF_INET)
    return [cast(SocketAddress, entry[4]) for entry in found]


async def resolve(address: Address) -> SocketAddress:
    found = await asyncio.wrap_future(
        on_daemon_thread(lambda: addresses_of(address), "name lookup")
    )
    if not found:
        raise NetworkError(f"cannot resolve host {address.host!r}")
    return found[0]

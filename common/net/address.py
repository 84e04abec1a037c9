"""Addresses as people write them, and as sockets take them."""

import asyncio
import re
import socket
from dataclasses import dataclass

from ..errors import BadSetting, NetworkError

# What the socket module calls an address: host and port, then flow and scope for IPv6.
SocketAddress = tuple[str, int] | tuple[str, int, int, int]

_ADDRESS = re.compile(r"(?:(?:\[(?P<v6>[^\[\]\s]+)\]|(?P<host>[^\[\]:/\s]*)):)?(?P<port>\d{1,9})")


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


async def resolve(address: Address) -> SocketAddress:
    """A name with both kinds of address gives the IPv4 one, which more programs listen on."""
    try:
        found = await asyncio.to_thread(
            socket.getaddrinfo, address.host, address.port, type=socket.SOCK_DGRAM
        )
    except (OSError, UnicodeError) as error:
        raise NetworkError(f"cannot resolve host {address.host!r}") from error
    match min(found, key=lambda entry: entry[0] != socket.AF_INET)[4]:
        case (str(host), int(port), flow, scope):
            return host, port, flow, scope
        case (host, _, *_):
            return str(host), address.port

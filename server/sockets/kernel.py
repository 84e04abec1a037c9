"""What Linux says about routes and interfaces. None of it needs a privilege."""

import os
import socket
import struct
from ipaddress import ip_address
from pathlib import Path

# From linux/rtnetlink.h.
_HEADER, _ROUTE = struct.Struct("=IHHII"), struct.Struct("=BBB5xI")
_ATTRIBUTE, _INDEX = struct.Struct("=HH"), struct.Struct("=I")
_RTM_NEWROUTE, _RTM_GETROUTE, _NLM_F_REQUEST, _RTM_F_FIB_MATCH = 24, 26, 1, 0x2000
_RTA_DST, _RTA_SRC, _RTA_OIF = 1, 2, 4
# From linux/if.h and linux/sockios.h.
_INTERFACE_REQUEST = struct.Struct("=16sH22x")
_SIOCGIFFLAGS, _IFF_POINTOPOINT, _IFF_NOARP = 0x8913, 0x10, 0x80
_STRICT = _LOOPBACK_INDEX = 1


def has_route(source: str, destination: str, index: int) -> bool:
    """With none, a socket that is tied to the interface takes an IPv4 host for a neighbour."""
    try:
        return _route(source, destination, index, _RTM_F_FIB_MATCH) is not None
    except OSError:  # a sandbox with no netlink
        return True


def needs_gateway(device: str) -> bool:
    """Ethernet and Wi-Fi do; PPP, a raw IP modem and a tunnel have only one far end."""
    import fcntl

    with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as any_socket:
        request = _INTERFACE_REQUEST.pack(os.fsencode(device), 0)
        _, flags = _INTERFACE_REQUEST.unpack(fcntl.ioctl(any_socket, _SIOCGIFFLAGS, request))
    return not flags & (_IFF_POINTOPOINT | _IFF_NOARP)


def drops_answers(source: str, destination: str, device: str, index: int) -> bool:
    """Strict reverse path filtering takes IPv4 packets only from where the best route leads."""
    try:
        folder = Path("/proc/sys/net/ipv4/conf")
        mode = max(int((folder / name / "rp_filter").read_text()) for name in ("all", device))
        if ":" in destination or mode != _STRICT:
            return False
        usual = _route(source, destination, 0, 0) or {}
    except OSError:
        return False
    return usual.get(_RTA_OIF) not in (_INDEX.pack(index), _INDEX.pack(_LOOPBACK_INDEX))


def _route(source: str, destination: str, index: int, flags: int) -> dict[int, bytes] | None:
    """As `ip route get`: the route's attributes."""
    here, there = ip_address(source), ip_address(destination)
    family, bits = socket.AF_INET6 if there.version == 6 else socket.AF_INET, there.max_prefixlen
    asked = {_RTA_DST: there.packed, _RTA_SRC: here.packed, _RTA_OIF: _INDEX.pack(index)}
    body = _ROUTE.pack(family, bits, bits, flags) + b"".join(
        _ATTRIBUTE.pack(_ATTRIBUTE.size + len(value), kind) + value for kind, value in asked.items()
    )
    with socket.socket(socket.AF_NETLINK, socket.SOCK_RAW, socket.NETLINK_ROUTE) as kernel:
        kernel.settimeout(1.0)
        header = _HEADER.pack(_HEADER.size + len(body), _RTM_GETROUTE, _NLM_F_REQUEST, 0, 0)
        kernel.send(header + body)
        answer = kernel.recv(8192)
    if _HEADER.unpack_from(answer)[1] != _RTM_NEWROUTE:
        return None
    attributes: dict[int, bytes] = {}
    at = _HEADER.size + _ROUTE.size
    while at < len(answer):
        length, kind = _ATTRIBUTE.unpack_from(answer, at)
        attributes[kind] = answer[at + _ATTRIBUTE.size : at + length]
        at += (length + 3) // 4 * 4
    return attributes

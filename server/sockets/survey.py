"""What the names in --via and --backup stand for at this moment, and what is in their way."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from ...common.errors import BadSetting
from ...common.net.address import SocketAddress
from ..settings import ALL_INTERFACES
from . import kernel
from .interfaces import Interface, as_ip, list_interfaces, named, source_towards, usable_addresses

# Such interfaces exist only while the modem is plugged in, or has dialled.
_MODEM = re.compile(r"(wwan|ppp|usb|rmnet\D*)\d+|ww[a-z]\d\w*|(wwx|enx)[0-9a-f]{12}")


@dataclass(frozen=True)
class Exit:
    """Where a path's socket is bound."""

    address: str | None = None  # by default, the system chooses for each datagram
    device: str | None = None
    index: int = 0


@dataclass(frozen=True)
class Finding:
    exit: Exit | None
    obstacle: str | None = None  # to tell the user
    is_backup: bool = False


def check_names(via: Sequence[str], backup: Sequence[str]) -> None:
    """A name that is missing is awaited, unless all are and none looks like a modem's."""
    names = *via, *backup
    if not via or ALL_INTERFACES in names or any(map(_MODEM.fullmatch, names)):
        return
    interfaces = list_interfaces()
    if not any(named(name, interfaces) for name in names):
        raise BadSetting(_missing(names[0], interfaces))


def survey(via: Sequence[str], backup: Sequence[str], peer: SocketAddress) -> dict[str, Finding]:
    """By the path's name. It may block, while a driver holds the kernel's lock."""
    interfaces, via = list_interfaces(), via or [ALL_INTERFACES]
    given = {name: named(name, interfaces) for name in (*via, *backup) if name != ALL_INTERFACES}
    found: dict[str, Finding] = {}
    for name, interface in given.items():
        if interface is None:
            exit, obstacle = None, f"{_missing(name, interfaces)}; it is used once it appears"
        else:
            exit, obstacle, _ = _examine(name, interface, peer)
        found[name] = Finding(exit, obstacle, name in backup)
    if ALL_INTERFACES in (*via, *backup):
        taken = {interface.device or interface.name for interface in given.values() if interface}
        for name, interface in interfaces.items():
            if name not in taken and interface.device in (name, None):
                exit, obstacle, leads_there = _examine(name, interface, peer)
                if leads_there:
                    found[name] = Finding(exit, obstacle, ALL_INTERFACES in backup)
    return found


def _examine(
    name: str, interface: Interface, peer: SocketAddress
) -> tuple[Exit | None, str | None, bool]:
    """The exit, the obstacle, and whether the interface is meant to lead to the peer."""
    host, device, index = peer[0].partition("%")[0], interface.device, interface.index
    if not usable_addresses(interface, peer):
        return None, f"{name} has no address from which {host} can be reached", False
    if (source := source_towards(peer, interface)) is None:
        return None, f"{name} is down, or has no route to {host}", False
    exit = Exit(source, device, index)
    if device is None:
        return exit, None, True
    try:
        is_routed = kernel.has_route(source, host, index)
        is_stranded = not is_routed and kernel.needs_gateway(device)
    except OSError:
        return None, f"{name} has gone", False
    if is_stranded:
        cure = f"ip route add default via GATEWAY dev {device} metric {1000 + index}"
        return exit, f"{name} has no route to {host}; give it one: {cure}", False
    obstacle = None
    if kernel.drops_answers(source, host, device, index):
        cure = f"sysctl -w net/ipv4/conf/{device}/rp_filter=2"
        obstacle = f"strict rp_filter drops the answers that come through {name}; run: {cure}"
    return exit, obstacle, is_routed or bool(_MODEM.fullmatch(name))


def _missing(name: str, interfaces: dict[str, Interface]) -> str:
    if as_ip(name) is not None:
        return f"{name} is not an address of this machine"
    return f"there is no interface {name!r}, only {', '.join(interfaces)}"

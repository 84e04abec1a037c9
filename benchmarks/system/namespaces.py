"""Hosts in network namespaces of their own, joined by veth. Linux and root only."""

import os
import subprocess
from collections.abc import Callable, Generator, Sequence
from contextlib import ExitStack, contextmanager


class Host:
    def __init__(self, name: str, closing: ExitStack) -> None:
        self.name = f"mendcast-{os.getpid()}-{name}"
        self._closing = closing
        subprocess.run(["ip", "netns", "add", self.name], check=True)
        closing.callback(subprocess.run, ["ip", "netns", "delete", self.name])
        self.run("ip link set lo up")

    def run(self, line: str) -> None:
        subprocess.run(["ip", "netns", "exec", self.name, *line.split()], check=True)

    def configure(self, *lines: str) -> None:
        """Each is what follows `ip`."""
        batch = "ip", "-netns", self.name, "-batch", "-"
        subprocess.run(batch, input="\n".join(lines), text=True, check=True)

    def start(self, command: Sequence[str], **pipes: int) -> subprocess.Popen[bytes]:
        process = subprocess.Popen(["ip", "netns", "exec", self.name, *command], **pipes)
        self._closing.callback(process.wait)
        self._closing.callback(process.terminate)
        return process


@contextmanager
def routed_hosts(bottleneck: str) -> Generator[tuple[Host, Host, Host]]:
    """A near host at 10.0.1.2, a router with a qdisc towards the far host, and that at 10.0.2.2."""
    if os.geteuid():
        raise SystemExit("network namespaces need root")
    with ExitStack() as closing:
        near, router, far = (Host(name, closing) for name in ("near", "router", "far"))
        router.run("sysctl -q net.ipv4.ip_forward=1")
        for number, host in enumerate((near, far), 1):
            router.run(f"ip link add name side{number} type veth peer name wire netns {host.name}")
            router.run(f"ip address add 10.0.{number}.1/24 dev side{number}")
            router.run(f"ip link set side{number} up")
            host.run(f"ip address add 10.0.{number}.2/24 dev wire")
            host.run("ip link set wire up gso_max_segs 1")  # one packet at a time, as on a wire
            host.run(f"ip route add default via 10.0.{number}.1")
        router.run(f"tc qdisc add dev side2 root {bottleneck}")
        yield near, router, far


class TwoModems:
    """A camera with two links, each behind a carrier's NAT, and a studio at 10.0.9.2 and fd00:9::2.

    The routes prefer `modem1`. The studio has no route to the camera's IPv4 addresses.
    """

    def __init__(self, closing: ExitStack) -> None:
        hosts = (Host(name, closing) for name in ("camera", "carriers", "studio"))
        self.camera, self.carriers, self.studio = hosts
        self.carriers.run("sysctl -q net.ipv4.ip_forward=1 net.ipv6.conf.all.forwarding=1")
        self.carriers.run(
            "nft add table ip nat ; add chain ip nat out { type nat hook postrouting priority 100 "
            "; } ; add rule ip nat out oifname side9 masquerade random"
        )
        self.plug_in(self.studio, "wire", 9)
        for number in (1, 2):
            self.plug_in(self.camera, f"modem{number}", number)

    def mishaps(self) -> dict[str, Callable[[], None]]:
        """In order. Each link is the only one for a while after it has changed."""
        camera, carriers = self.camera, self.carriers
        return {
            "modem1 goes down": lambda: camera.configure("link set modem1 down"),
            "modem1 comes back": lambda: self.bring_up(camera, "modem1", 1),
            "modem1 changes its address": lambda: self.bring_up(camera, "modem1", 1, last=3),
            "modem2 loses its carrier": lambda: carriers.configure("link set side2 down"),
            "modem2 finds it again": lambda: carriers.configure("link set side2 up"),
            "modem1 is unplugged": lambda: camera.configure("link delete modem1"),
        }

    def plug_in(self, host: Host, link: str, network: int) -> None:
        side = f"side{network}"
        self.carriers.run(f"ip link add name {side} type veth peer name {link} netns {host.name}")
        self.carriers.run(f"sysctl -q net.ipv6.conf.{side}.accept_dad=0")
        self.carriers.configure(
            f"address add 10.0.{network}.1/24 dev {side}",
            f"address add fd00:{network}::1/64 dev {side} nodad",
            f"link set {side} up",
        )
        self.bring_up(host, link, network)

    @staticmethod
    def bring_up(host: Host, link: str, network: int, last: int = 2) -> None:
        """As DHCP would, in place of any earlier addresses."""
        host.configure(
            f"address flush dev {link} scope global",
            f"link set {link} up",
            f"address add 10.0.{network}.{last}/24 dev {link}",
            f"address add fd00:{network}::{last}/64 dev {link} nodad",
            f"route replace default via 10.0.{network}.1 metric {network}",
            f"route replace default via fd00:{network}::1 metric {network}",
        )

"""Hosts in network namespaces of their own, joined by veth. Linux and root only."""

import os
import subprocess
from collections.abc import Generator, Sequence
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

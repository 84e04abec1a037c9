"""A camera on one host and a receiver on another: network namespaces, joined by veth."""

import runpy
import subprocess
from contextlib import ExitStack
from pathlib import Path

import pytest

from support.commands import MENDCAST, lumas, running, wait_for_stats
from support.media import quadrants, write_video
from support.servers import needs, press_until, quadrant_area, wait_until, xvfb

Host = runpy.run_path(Path(__file__).parents[2] / "benchmarks/system/namespaces.py")["Host"]
pytestmark = needs("ip", "nft")

NAMES = "10.0.2.2 studio\nfd00:2::2 studio6\n"
# The far host has no route to the near one's IPv4 network, and the ports are changed too.
NAT = (
    "nft add table ip home ; add chain ip home out { type nat hook postrouting priority 100 ; } ; "
    "add rule ip home out oifname side2 masquerade random"
)


@pytest.fixture(scope="module")
def hosts():
    with ExitStack() as closing:
        try:
            near, router, far = (Host(name, closing) for name in ("home", "nat", "studio"))
            router.run(NAT)
            router.run("sysctl -q net.ipv4.ip_forward=1 net.ipv6.conf.all.forwarding=1")
        except subprocess.CalledProcessError:
            pytest.skip("needs root, and a kernel with network namespaces, NAT and IPv6")
        for number, host in enumerate((near, far), 1):
            router.run(f"ip link add name side{number} type veth peer name wire netns {host.name}")
            for owner, link, last in ((router, f"side{number}", 1), (host, "wire", 2)):
                owner.run(f"sysctl -q net.ipv6.conf.{link}.accept_dad=0")
                owner.run(f"ip address add 10.0.{number}.{last}/24 dev {link}")
                owner.run(f"ip address add fd00:{number}::{last}/64 dev {link} nodad")
                owner.run(f"ip link set {link} up")
            host.run(f"ip route add default via fd00:{number}::1")
        near.run("ip route add default via 10.0.1.1")
        yield near, far


@pytest.fixture(scope="module")
def camera(tmp_path_factory):
    path = tmp_path_factory.mktemp("camera") / "view.mkv"
    return "camera:" + write_video(path, [quadrants(64, 48)] * 600, rate=20)


def on(host, folder, *arguments):
    """`ip netns exec` gives the command mounts of its own, so only it sees these names."""
    (folder / "hosts").write_text(NAMES)
    with_names = "sh", "-c", 'mount --bind "$0" /etc/hosts && exec "$@"', folder / "hosts"
    return running("netns", "exec", host.name, *with_names, MENDCAST, *arguments, program="ip")


@needs("Xvfb", "xdotool")
def test_the_receiver_first_with_a_window_and_the_sender_behind_nat(
    hosts, camera, tmp_path, monkeypatch
):
    (near, far), heard, sent = hosts, tmp_path / "heard", tmp_path / "sent"
    with xvfb("-screen", "0", "200x150x24", "-fbdir", tmp_path) as display:
        monkeypatch.setenv("DISPLAY", display)
        with on(far, tmp_path, "receive", ":5004", "--stats", heard) as receiver:
            wait_for_stats(heard)
            with on(near, tmp_path, "send", camera, "studio:5004", "--stats", sent):
                wait_until(lambda: quadrant_area(tmp_path, 200, 150, tolerance=12) > 500)
                wait_for_stats(sent, lambda row: row["round_trip_seconds"] is not None)
                press_until("q", lambda: receiver.poll() is not None)
                assert receiver.returncode == 0


def test_the_sender_first_over_ipv6(hosts, camera, tmp_path):
    (near, far), sent, output = hosts, tmp_path / "sent", tmp_path / "out.y4m"
    heard = tmp_path / "heard"
    with on(near, tmp_path, "send", camera, "studio6:5004", "--stats", sent) as sender:
        wait_for_stats(sent)
        flags = "--output", output, "--once", "--latency", "500ms", "--stats", heard
        with on(far, tmp_path, "receive", ":5004", *flags) as receiver:
            wait_for_stats(heard, lambda row: row["exact_frames"] > 0)
            sender.terminate()
            assert (sender.wait(30), receiver.wait(30)) == (0, 0)
    white = lumas(output)[-1][30:, 40:]
    assert abs(white.astype(int) - 218).max() < 8

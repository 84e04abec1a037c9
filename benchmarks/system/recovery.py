"""How soon the real commands show a moving picture again after each fault. Linux and root only."""

import argparse
import os
import signal
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Callable
from functools import partial
from itertools import pairwise
from pathlib import Path

import numpy as np
from entrants import MENDCAST
from extras import KEY, chatter, echo, with_sound
from namespaces import Host, routed_hosts
from reel import bundled, looped
from stage import Screen, watch

from mendcast.lab.clips import Clip
from mendcast.lab.metrics import psnr
from mendcast.media.y4m import FRAME_MARK, format_header

OUTAGE, SETTLING = 10.0, 4.0  # seconds
GOOD_PSNR, GOOD_RUN = 30, 15  # a picture is back once this many in a row are good and new
LINK = "tbf rate 2mbit burst 4k latency 100ms"


class Rig:
    def __init__(
        self, hosts: tuple[Host, Host, Host], clip: Clip, path: Path, has_all: bool
    ) -> None:
        self.near, self.router, self.far = hosts
        self.screens: list[Screen] = []
        self._clip, self._path = clip, path
        self._sending: tuple[str, ...] = ()
        self._receiving: tuple[str, ...] = ()
        if has_all:
            self._turn_everything_on()
        self.start_receiver()
        self.start_sender()

    def start_receiver(self) -> None:
        recording = self._path.with_name(f"{time.monotonic_ns()}.mkv")  # it takes the sound
        command = MENDCAST, "receive", ":5004", "--output", "-", *self._receiving
        command += ("--output", str(recording)) if self._receiving else ()
        self.receiver = self.far.start(command, stdout=subprocess.PIPE)
        arguments = self.receiver.stdout, self._clip.format, True, self.screens
        threading.Thread(target=watch, args=arguments, daemon=True).start()

    def start_sender(self, *flags: str) -> None:
        command = MENDCAST, "send", str(self._path), "10.0.2.2:5004", "--loop", *flags
        self.sender = self.near.start((*command, *self._sending, "--max-bitrate", "1M"))

    def _turn_everything_on(self) -> None:
        """Two paths through the one link, so that a fault takes both; sound; and data."""
        self._path = with_sound(self._path, str(self._path.parent))
        self.near.run("sysctl -q net.ipv4.conf.wire.promote_secondaries=1")
        self.near.run("ip address add 10.0.1.4/24 dev wire")
        self._sending = "--via", "wire", "--via", "10.0.1.4", "--audio", "--data-listen", "9000"
        self._receiving = "--data-to", "localhost:9000"
        self.near.start(chatter(9000))
        self.far.start(echo(9000))

    def seconds_until_back(self, since: float) -> float:
        sources = np.array([picture.y[::8, ::8] for picture in self._clip.pictures], np.int16)
        run: list[float] = []
        for (_, before), (at, luma) in pairwise(s for s in self.screens if s[0] > since):
            nearest = self._clip.pictures[abs(sources - luma[::8, ::8]).sum((1, 2)).argmin()]
            if psnr(nearest.y, luma) < GOOD_PSNR:
                run = []
            elif not np.array_equal(before, luma):
                run = [*run, at] if not run or at < run[-1] + 0.2 else [at]
            if len(run) == GOOD_RUN:
                return run[0] - since
        return float("inf")


def restart_sender(rig: Rig, *flags: str) -> None:
    rig.sender.kill()
    rig.start_sender(*flags)


def restart_receiver(rig: Rig) -> None:
    rig.receiver.kill()
    rig.receiver.wait()
    rig.start_receiver()


def cut_link(rig: Rig, *sides: int) -> None:
    for side in sides:
        rig.router.run(f"tc qdisc replace dev side{side} root pfifo limit 0")
    time.sleep(OUTAGE)
    for side in sides:
        rig.router.run(f"tc qdisc replace dev side{side} root {LINK}")


def lose_route(rig: Rig) -> None:
    rig.near.run("ip route delete default")
    time.sleep(OUTAGE)
    rig.near.run("ip route add default via 10.0.1.1")


def change_address(rig: Rig) -> None:
    rig.near.run("ip address delete 10.0.1.2/24 dev wire")
    rig.near.run("ip address add 10.0.1.3/24 dev wire")
    rig.near.run("ip route replace default via 10.0.1.1")


def suspend(rig: Rig, end: str) -> None:
    getattr(rig, end).send_signal(signal.SIGSTOP)
    time.sleep(OUTAGE)
    getattr(rig, end).send_signal(signal.SIGCONT)


FAULTS: dict[str, Callable[[Rig], None]] = {
    "sender killed and restarted": restart_sender,
    "receiver killed and restarted": restart_receiver,
    "link down, both ways": lambda rig: cut_link(rig, 1, 2),
    "link down, forwards": lambda rig: cut_link(rig, 2),
    "link down, backwards": lambda rig: cut_link(rig, 1),
    "network unreachable": lose_route,
    "sender's address changed": change_address,
    "sender suspended": partial(suspend, end="sender"),
    "receiver suspended": partial(suspend, end="receiver"),
    "sender restarted at another size and frame rate": lambda rig: restart_sender(
        rig, "--size", "480x270", "--fps", "25"
    ),
}


def flood(rig: Rig) -> str:
    began, script = time.monotonic(), str(Path(__file__).with_name("junk.py"))
    flooder = rig.far.start((sys.executable, script, "5004", str(OUTAGE)), stdout=subprocess.PIPE)
    sent, ended = int(flooder.communicate()[0]), time.monotonic()
    shown = [luma for at, luma in rig.screens if began <= at <= ended]
    fresh = sum(not np.array_equal(*pair) for pair in pairwise(shown)) / (ended - began)
    return f"{fresh:.1f} new pictures a second, of 30, under {sent / OUTAGE:,.0f} junk datagrams"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--key", action="store_true", help="encrypt the stream")
    parser.add_argument("--everything", action="store_true", help="a key, two paths, sound, data")
    options = parser.parse_args()
    if options.key or options.everything:
        os.environ["MENDCAST_KEY"] = KEY
    clip = looped(bundled("bikes"), 5, (320, 180))
    with tempfile.TemporaryDirectory() as folder, routed_hosts(LINK) as hosts:
        path, frames = Path(folder, "clip.y4m"), (FRAME_MARK + p.to_i420() for p in clip.pictures)
        path.write_bytes(format_header(clip.format) + b"".join(frames))
        rig = Rig(hosts, clip, path, options.everything)
        time.sleep(SETTLING)
        print(flood(rig), "", "| fault | seconds |", "|---|---|", sep="\n", flush=True)
        for name, fault in FAULTS.items():
            fault(rig)
            over = time.monotonic()
            time.sleep(SETTLING)
            print(f"| {name} | {rig.seconds_until_back(over):.2f} |", flush=True)


if __name__ == "__main__":
    main()

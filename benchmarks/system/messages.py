"""Echoes of 50 messages a second beside video that fills the link, on the virtual clock or live."""

import argparse
import logging
import socket
import subprocess
import tempfile
import time
from contextlib import ExitStack, suppress
from pathlib import Path

import numpy as np
from entrants import MENDCAST
from reel import bundled, looped

from mendcast.lab.call import Call, Ends
from mendcast.lab.clock import VirtualClock
from mendcast.lab.echo import Echo, Load
from mendcast.netem.model import Lane, LinkSettings

LINK = LinkSettings(loss=0.1, burst_packets=2, delay=0.03, rate=2e6)
LINK_FLAGS = "--loss", "10%", "--burst", "2", "--delay", "30ms", "--rate", "2M"
WARM_UP, PER_SECOND = 2.0, 50

Echoes = list[tuple[int, float]]  # each message's number, and its round trip


def simulated(seed: int, seconds: float, size: int | None) -> tuple[Echoes, float, float]:
    """Also gives the sender's bit rate and the PSNR. With no `size` there are no messages."""
    clock, clip = VirtualClock(), looped(bundled("bikes"), WARM_UP + seconds + 1)
    lanes = (Lane(LINK, f"{seed} {way}").carry for way in ("out", "back"))
    call = Call(clock, clip.pictures, clip.format, Ends(), *lanes, seed=seed)
    echo = size and Echo(clock, call, Load(WARM_UP, WARM_UP + seconds, PER_SECOND, size))
    clock.run(until=call.is_over)
    bitrate = 8 * call.sender.statistics.sent_bytes / call.seconds
    return echo.echoed if echo else [], bitrate, call.scorer.result(WARM_UP).psnr_on_time


def live(seed: int, seconds: float, size: int) -> Echoes:
    with ExitStack() as stack:
        sockets = [stack.enter_context(socket.socket(type=socket.SOCK_DGRAM)) for _ in range(5)]
        for each in sockets:
            each.bind(("127.0.0.1", 0))
            each.setblocking(False)
        _, far, entrance, relay, listen = (f"127.0.0.1:{each.getsockname()[1]}" for each in sockets)
        entrance_address = sockets[2].getsockname()
        for each in sockets[2:]:
            each.close()
        stats = Path(stack.enter_context(tempfile.TemporaryDirectory()), "stats")
        for arguments in (
            ("receive", listen, "--output", "-", "--data-listen", entrance, "--stats", stats),
            ("netem", relay, listen, *LINK_FLAGS, "--seed", str(seed)),
            ("send", bundled("bikes"), relay, "--loop", "--size", "640x360", "--data-to", far),
        ):
            quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
            process = stack.enter_context(subprocess.Popen([MENDCAST, *arguments], **quiet))
            stack.callback(process.terminate)
        while (
            not stats.exists()
            or '"frames": 0,' in (stats.read_text() or '"frames": 0,').splitlines()[-1]
        ):
            time.sleep(0.1)
        time.sleep(WARM_UP)
        return exchange(*sockets[:2], entrance_address, round(seconds * PER_SECOND), size)


def exchange(
    near: socket.socket, far: socket.socket, entrance: tuple[str, int], count: int, size: int
) -> Echoes:
    start, sent_at, echoes = time.monotonic(), [], []
    while (now := time.monotonic()) < start + count / PER_SECOND + 1.5:
        if len(sent_at) < min(count, (now - start) * PER_SECOND):
            near.sendto(len(sent_at).to_bytes(4).ljust(size), entrance)
            sent_at.append(now)
        with suppress(BlockingIOError):
            far.sendto(*far.recvfrom(size))
        with suppress(BlockingIOError):
            number = int.from_bytes(near.recv(size)[:4])
            echoes.append((number, time.monotonic() - sent_at[number]))
        time.sleep(0.001)
    return echoes


def summary(runs: list[Echoes], seconds: float) -> str:
    sent = len(runs) * round(seconds * PER_SECOND)
    times = np.array([taken for echoes in runs for taken in dict(echoes[::-1]).values()])
    twice = sum(map(len, runs)) - len(times)
    shares = f"{len(times) / sent:.2%} | {(times <= 0.2).sum() / sent:.2%}"
    return f"{sent} | {shares} | {twice} | {1000 * np.median(times):.0f}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, nargs="+", default=[11, 12, 13, 14])
    parser.add_argument("--seconds", type=float, default=20)
    parser.add_argument("--sizes", type=int, nargs="+", default=[40, 280], help="bytes")
    parser.add_argument("--live", action="store_true", help="three commands on loopback")
    options = parser.parse_args()
    seeds, seconds = options.seeds, options.seconds
    logging.disable()
    print("| bytes | sent | echoed | within 200 ms | twice | median, ms | kbit/s | PSNR, dB |")
    print("|---" * 8 + "|")
    for size in options.sizes if options.live else [None, *options.sizes]:
        if options.live:
            runs, video = [live(seed, seconds, size) for seed in seeds], "|"
        else:
            runs, rates, psnrs = zip(
                *(simulated(seed, seconds, size) for seed in seeds), strict=True
            )
            video = f"{np.mean(rates) / 1000:.0f} | {np.mean(psnrs):.1f}"
        echoes = summary([*runs], seconds) if size else "| | | |"
        print(f"| {size or 'none'} | {echoes} | {video} |", flush=True)


if __name__ == "__main__":
    main()

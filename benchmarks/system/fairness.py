"""How mendcast shares a tbf bottleneck with a TCP Cubic flow, and with itself. Needs root."""

import argparse
import json
import socket
import sys
import tempfile
import time
from pathlib import Path

from entrants import MENDCAST
from namespaces import Host, routed_hosts

FAR, TCP_PORT = "10.0.2.2", 5100
SETTLING = 15  # seconds that are not measured


def tcp_source() -> None:
    with socket.socket() as flow:
        flow.setsockopt(socket.IPPROTO_TCP, socket.TCP_CONGESTION, b"cubic")
        flow.connect((FAR, TCP_PORT))
        while True:
            flow.sendall(bytes(65536))


def tcp_sink(stats: Path) -> None:
    total, second = 0, 0
    with socket.create_server((FAR, TCP_PORT)) as server, server.accept()[0] as flow:
        while data := flow.recv(65536):
            total += len(data)
            if int(now := time.time()) != second:
                second = int(now)
                with stats.open("a") as file:
                    print(json.dumps({"unix_seconds": now, "received_bytes": total}), file=file)


def start_flow(kind: str, number: int, near: Host, far: Host, stats: Path) -> None:
    if kind == "tcp":
        far.start([sys.executable, __file__, "--tcp-sink", str(stats)])
        time.sleep(1)
        near.start([sys.executable, __file__, "--tcp-source"])
    else:
        address = f"{FAR}:{5004 + number}"
        far.start([MENDCAST, "receive", address, "--output", "/dev/null", "--stats", str(stats)])
        time.sleep(1)
        near.start([MENDCAST, "send", "scene", address, "--size", "480x270"])


def bytes_per_second(stats: Path, since: float) -> float:
    rows = [json.loads(line) for line in stats.read_text().splitlines()]
    first, *_, last = (row for row in rows if row["unix_seconds"] >= since)
    seconds = last["unix_seconds"] - first["unix_seconds"]
    return (last["received_bytes"] - first["received_bytes"]) / seconds


def shares(kinds: tuple[str, str], megabits: float, queue_ms: int, seconds: int) -> list[float]:
    """Of the payload that the link carried. The second flow starts five seconds after the first."""
    bottleneck = f"tbf rate {megabits}mbit burst 3028 latency {queue_ms}ms"
    with tempfile.TemporaryDirectory() as folder, routed_hosts(bottleneck) as (near, _, far):
        files = [Path(folder, f"{number}.jsonl") for number in range(2)]
        for number, kind in enumerate(kinds):
            start_flow(kind, number, near, far, files[number])
            time.sleep(4)
        since = time.time() + SETTLING - 4
        time.sleep(SETTLING - 4 + seconds)
        rates = [bytes_per_second(file, since) for file in files]
    return [rate / sum(rates) for rate in rates]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--megabits", type=float, default=3)
    parser.add_argument("--queues", type=int, nargs="+", default=[20, 300], help="milliseconds")
    parser.add_argument("--seconds", type=int, default=30)
    parser.add_argument("--tcp-source", action="store_true", help=argparse.SUPPRESS)
    parser.add_argument("--tcp-sink", type=Path, help=argparse.SUPPRESS)
    options = parser.parse_args()
    if options.tcp_source or options.tcp_sink:
        return tcp_sink(options.tcp_sink) if options.tcp_sink else tcp_source()
    for queue in options.queues:
        for kinds in (("mendcast", "tcp"), ("tcp", "mendcast"), ("mendcast", "mendcast")):
            measured = shares(kinds, options.megabits, queue, options.seconds)
            parts = (f"{kind} {share:.0%}" for kind, share in zip(kinds, measured, strict=True))
            print(
                f"{options.megabits:g} Mbit/s, {queue} ms of queue:",
                ", then ".join(parts),
                flush=True,
            )


if __name__ == "__main__":
    main()

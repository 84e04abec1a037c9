"""How mendcast shares a tbf bottleneck with a TCP Cubic flow, and with itself. Needs root."""

import argparse
import json
import socket
import statistics
import subprocess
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
        near.start([MENDCAST, "send", "scene", address, "--size", "320x180"])


def bytes_per_second(stats: Path, since: float) -> float:
    rows = [json.loads(line) for line in stats.read_text().splitlines()]
    first, *_, last = (row for row in rows if row["unix_seconds"] >= since)
    seconds = last["unix_seconds"] - first["unix_seconds"]
    return (last["received_bytes"] - first["received_bytes"]) / seconds


def queued_bytes(router: Host) -> int:
    show = "tc", "-netns", router.name, "-statistics", "-json", "qdisc", "show", "dev", "side2"
    return json.loads(subprocess.check_output(show))[0]["backlog"]


def measure(kinds: list[str], megabits: float, queue_ms: int, seconds: int) -> str:
    """Shares of the payload that the link carried. The flows start five seconds apart."""
    bottleneck = f"tbf rate {megabits}mbit burst 3028 latency {queue_ms}ms"
    with tempfile.TemporaryDirectory() as folder, routed_hosts(bottleneck) as (near, router, far):
        files = [Path(folder, f"{number}.jsonl") for number in range(len(kinds))]
        for number, kind in enumerate(kinds):
            start_flow(kind, number, near, far, files[number])
            time.sleep(4)
        time.sleep(SETTLING - 4)
        since, backlogs = time.time(), []
        while time.time() < since + seconds:
            backlogs.append(queued_bytes(router))
            time.sleep(0.11)  # out of step with the frames
        rates = [bytes_per_second(file, since) for file in files]
    parts = (f"{kind} {rate / sum(rates):.0%}" for kind, rate in zip(kinds, rates, strict=True))
    use, queue = sum(rates) / 125e3 / megabits, statistics.fmean(backlogs) / 125 / megabits
    return f"{', then '.join(parts)}; payload {use:.0%} of the link; mean queue {queue:.0f} ms"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--megabits", type=float, default=3)
    parser.add_argument("--queues", type=int, nargs="+", default=[20, 300], help="milliseconds")
    parser.add_argument("--seconds", type=int, default=30)
    parser.add_argument("--flows", type=int, nargs="*", default=[2, 3, 5], help="of mendcast alone")
    parser.add_argument("--tcp-source", action="store_true", help=argparse.SUPPRESS)
    parser.add_argument("--tcp-sink", type=Path, help=argparse.SUPPRESS)
    options = parser.parse_args()
    if options.tcp_source or options.tcp_sink:
        return tcp_sink(options.tcp_sink) if options.tcp_sink else tcp_source()
    for queue in options.queues:
        beside_tcp = [["mendcast", "tcp"], ["tcp", "mendcast"]]
        for kinds in beside_tcp + [["mendcast"] * count for count in options.flows]:
            result = measure(kinds, options.megabits, queue, options.seconds)
            print(f"{options.megabits:g} Mbit/s, {queue} ms of queue: {result}", flush=True)


if __name__ == "__main__":
    main()

"""How soon the picture is exact after each outage in Mahimahi traces, on the virtual clock."""

import argparse
import statistics
from collections.abc import Iterator
from pathlib import Path

from links import LATENCY
from reel import bundled, looped

from mendcast.client.settings import ReceiverSettings
from mendcast.lab.call import Call, Ends
from mendcast.lab.clock import VirtualClock
from mendcast.netem.model import Lane, LinkSettings
from mendcast.netem.trace import OPPORTUNITY_BYTES, Trace, load_trace
from mendcast.server.settings import SenderSettings

DELAY = 0.03
OUTAGE = 0.4  # seconds with no packet
BACK_UP = 150e3  # bit/s over the next half second; with less, the outage is not over


def outage_ends(trace: Trace, seconds: float) -> Iterator[float]:
    down = False
    for index in range(1, trace.first_from(seconds - 2)):
        now = trace.time_of(index)
        down |= now - trace.time_of(index - 1) > OUTAGE
        if down and (trace.first_from(now + 0.5) - index) * OPPORTUNITY_BYTES * 16 >= BACK_UP:
            down = False
            yield now


def recoveries(path: str, queue: float, seconds: float) -> list[float]:
    """Until an exact picture, captured after the outage, is shown within its latency."""
    trace, clip = load_trace(path), looped(bundled("bikes"), seconds, (320, 180))
    clock, ends = VirtualClock(), Ends(SenderSettings(max_bitrate=1e6), ReceiverSettings(LATENCY))
    lanes = (Lane(LinkSettings(delay=DELAY, trace=trace, queue=queue)) for _ in range(2))
    call = Call(clock, clip.pictures, clip.format, ends, *(lane.carry for lane in lanes), seed=1)
    clock.run(until=call.is_over)
    clean = [frame for frame in call.scorer.frames if frame.exact and frame.delay <= LATENCY]
    return [
        next((f.captured_at + f.delay for f in clean if f.captured_at >= end), seconds) - end
        for end in outage_ends(trace, seconds)
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("traces", nargs="+")
    parser.add_argument("--seconds", type=float, default=120)
    parser.add_argument("--queues", type=float, nargs="+", default=[0.1, 2.0], help="seconds")
    options = parser.parse_args()
    print("| trace | queue, s | outages | median, s | worst, s | within a round trip and 0.5 s |")
    print("|---" * 6 + "|")
    for path in options.traces:
        for queue in options.queues:
            if waits := recoveries(path, queue, options.seconds):
                quick = sum(wait <= 2 * DELAY + 0.5 for wait in waits)
                spread = f"{statistics.median(waits):.2f} | {max(waits):.2f}"
                print(
                    f"| {Path(path).stem} | {queue:g} | {len(waits)} | {spread} | {quick} |",
                    flush=True,
                )


if __name__ == "__main__":
    main()

"""Plots link speed, sending rate and picture age through a fade and an outage."""

import argparse
from pathlib import Path

import matplotlib as mpl
import numpy as np
from links import LATENCY
from matplotlib.figure import Figure
from reel import bundled, looped

from mendcast.client.settings import ReceiverSettings
from mendcast.lab.call import Call, Ends
from mendcast.lab.clock import VirtualClock
from mendcast.netem.model import IP_UDP_BYTES, Lane, LinkSettings
from mendcast.netem.radio import MODEM_BYTES
from mendcast.netem.rate_trace import RateTrace, Row
from mendcast.server.settings import SenderSettings

SECONDS, STEP = 12, 0.1
SPEEDS = {0: 2000e3, 3: 300e3, 5: 1200e3, 7: 0, 8.5: 1800e3, SECONDS + 9: 1800e3}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("output", type=Path)
    trace = RateTrace([Row(*row) for row in SPEEDS.items()])
    link = LinkSettings(delay=0.025, trace=trace, queue_bytes=MODEM_BYTES)
    clip, clock, lane, sent = looped(bundled("bikes"), SECONDS), VirtualClock(), Lane(link), []

    def forward(datagram: bytes, now: float) -> list[tuple[float, bytes]]:
        sent.append((now, 8 * (len(datagram) + IP_UDP_BYTES)))
        return lane.carry(datagram, now)

    ends = Ends(SenderSettings(3e6), ReceiverSettings(LATENCY))
    call = Call(clock, clip.pictures, clip.format, ends, forward, Lane(link).carry, seed=1)
    clock.run(until=call.is_over)
    times, bits = np.array(sent).T
    bins = np.arange(0, SECONDS + STEP / 2, STEP)
    exact = [(f.captured_at + f.delay, f.captured_at) for f in call.scorer.frames if f.exact]
    shown, captured = np.array(exact).T
    ticks = np.arange(shown[0], SECONDS, 0.02)

    mpl.rcParams["svg.fonttype"] = "none"
    figure = Figure(figsize=(8, 4), layout="constrained")
    rates, ages = figure.subplots(2, sharex=True, height_ratios=(3, 2))
    speeds = [speed / 1e6 for speed in SPEEDS.values()][:-1]
    rates.stairs(speeds, [*SPEEDS], fill=True, color="#dde3ea", label="link speed")
    sending = np.histogram(times, bins, weights=bits)[0] / STEP / 1e6
    rates.stairs(sending, bins, color="#0f9d7a", label="sending rate")
    rates.set(ylabel="Mbit/s", xlim=(0, SECONDS))
    rates.legend(frameon=False, loc="upper center")
    ages.plot(ticks, ticks - captured[np.searchsorted(shown, ticks, "right") - 1], "#0f9d7a", lw=1)
    ages.axhline(LATENCY, color="#8796a8", lw=0.8, ls="--")
    ages.set(xlabel="seconds", ylabel="age of the newest\nexact picture, s", ylim=(0, None))
    for axes in rates, ages:
        axes.spines[["top", "right"]].set_visible(False)
    figure.savefig(parser.parse_args().output, metadata={"Date": None})


if __name__ == "__main__":
    main()

"""The links that the contest and the ablation use."""

import shlex
from dataclasses import dataclass, replace

import numpy as np
from cyclopts import App
from reel import FPS

from mendcast.cli.link_flags import CLEAN_LINK, LinkFlags
from mendcast.netem.model import Lane, LinkSettings
from mendcast.netem.radio import MODEM_BYTES
from mendcast.netem.trace import RateTrace

LATENCY = 0.15
CODING_TIME = 0.03  # of the latency
_MEASURED_CAP = 3000  # kbit/s
# Decibels by which a frame that comes in time beats an old picture, for camera footage.
_GAIN_AT_A_MEGABIT, _GAIN_PER_DOUBLING = 18, 4


@dataclass(frozen=True)
class Link:
    name: str
    settings: LinkSettings
    flags: str = ""  # as the user gave them

    @property
    def kilobits(self) -> int:
        """The cap that an adaptive sender is told."""
        return round(max(self.settings.rates) / 1000) if self.settings.rates else _MEASURED_CAP

    @property
    def is_lossy(self) -> bool:
        trace = self.settings.trace
        rows = trace.rows if isinstance(trace, RateTrace) else ()
        return bool(self.settings.loss) or any(row.loss for row in rows)

    def for_seed(self, seed: int, seconds: float) -> "Link":
        """Each seed has its own losses, and the next stretch of a trace."""
        start = self.settings.trace_start + (seed - 1) * seconds
        return replace(self, settings=replace(self.settings, seed=seed, trace_start=start))

    def steady_kilobits(self, seconds: float) -> int:
        """For a sender that cannot adapt: the lowest rate or, on a trace, the best in hindsight."""
        if self.settings.rates:
            return round(min(self.settings.rates) / 1000)
        rates = (round(rate) for rate in np.geomspace(100, self.kilobits, 30))
        return max(rates, key=lambda rate: self._likely_gain(rate, seconds))

    def _likely_gain(self, kilobits: int, seconds: float) -> float:
        lane, frame = Lane(replace(self.settings, loss=0)), bytes(round(kilobits * 125 / FPS))
        outcomes = [(now, lane.carry(frame, now)) for now in np.arange(0, seconds, 1 / FPS)]
        in_time = sum(out[0][0] - now < LATENCY - CODING_TIME for now, out in outcomes if out)
        gain = _GAIN_AT_A_MEGABIT + _GAIN_PER_DOUBLING * np.log2(kilobits / 1000)
        return gain * in_time / len(outcomes)


def measured(line: str) -> Link:
    """From `NAME TRACE [FLAGS OF NETEM]`. By default with 250 kB of queue and 25 ms of delay."""

    def read(name: str, /, *, link: LinkFlags = CLEAN_LINK) -> Link:
        return Link(name, link.settings(), shlex.join(words[1:]))

    words = shlex.split(line)
    given = {word.partition("=")[0] for word in words}
    defaults = {"--queue": f"{MODEM_BYTES}B", "--delay": "25ms"}
    added = [f"{flag}={value}" for flag, value in defaults.items() if flag not in given]
    app = App(default_command=read, result_action="return_value")
    return app([*words[:1], "--trace", *words[1:], *added])


LINKS = [
    Link("clean", LinkSettings(delay=0.02, rate=1e6)),
    Link("wifi", LinkSettings(loss=0.05, burst_packets=3, delay=0.02, rate=1e6)),
    Link("far", LinkSettings(loss=0.1, delay=0.08, rate=1e6)),
    Link("storm", LinkSettings(loss=0.2, burst_packets=3, delay=0.05, rate=1e6)),
    Link(
        "cell",
        LinkSettings(
            loss=0.05, burst_seconds=0.025, delay=0.04, rate=(1.5e6, 1.5e6, 6e5, 1e6), rate_period=5
        ),
    ),
]

"""The links that the contest and the ablation use, as flags of `mendcast netem`."""

from dataclasses import dataclass

from mendcast.netem.model import LinkSettings

LATENCY = 0.15


@dataclass(frozen=True)
class Link:
    name: str
    settings: LinkSettings

    @property
    def kilobits(self) -> int:
        return round(max(self.settings.rates) / 1000)

    def flags(self, seed: int) -> list[str]:
        link = self.settings
        rates = ",".join(f"{rate / 1000:g}k" for rate in link.rates)
        turns = f"@{link.rate_period:g}s" if len(link.rates) > 1 else ""
        burst = f"{link.burst_seconds:g}s" if link.burst_seconds else link.burst_packets
        line = f"--loss {link.loss:.0%} --delay {link.delay:g}s --rate {rates}{turns} --seed {seed}"
        return line.split() + (["--burst", str(burst)] if burst else [])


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

"""The flags of an emulated link, for every command that has one."""

from dataclasses import dataclass, replace
from typing import Annotated

from cyclopts import Parameter

from ..netem.settings import LinkSettings
from ..netem.spelling import Burst, Rates, parse_burst, parse_rates
from ..netem.trace import Trace, load_trace
from .values import Duration, Share, parsed_by


@Parameter(name="*", group="Link")
@dataclass(frozen=True, kw_only=True)
class LinkFlags:
    """Take it as `link: LinkFlags = CLEAN_LINK`."""

    loss: Share = 0.0
    """Share of packets lost, such as 10%."""
    burst: Annotated[Burst | None, parsed_by(parse_burst, "LENGTH")] = None
    """Mean length of a loss burst, in packets (3) or in time (25ms)."""
    delay: Duration = 0.0
    """Delay each way, such as 40ms."""
    jitter: Duration = 0.0
    """How much the delay varies either way. Order is kept."""
    reorder: Share = 0.0
    """Share of packets that come 20ms late."""
    duplicate: Share = 0.0
    """Share of packets that come twice."""
    rate: Annotated[Rates | None, parsed_by(parse_rates, "RATE")] = None
    """Rate limit, such as 1M, or rates that take turns: 2M,500k@5s."""
    trace: Annotated[Trace | None, parsed_by(load_trace, "FILE")] = None
    """A Mahimahi trace, in place of a rate."""
    queue: Duration = LinkSettings.queue
    """Longest wait in the queue before a packet is dropped."""
    ber: Share = 0.0
    """Bit error rate, such as 1e-5."""
    seed: int = LinkSettings.seed
    """The same seed gives the same losses."""

    def settings(self) -> LinkSettings:
        link = LinkSettings(
            loss=self.loss,
            burst_packets=self.burst.packets if self.burst else None,
            burst_seconds=self.burst.seconds if self.burst else None,
            delay=self.delay,
            jitter=self.jitter,
            reorder=self.reorder,
            duplicate=self.duplicate,
            queue=self.queue,
            ber=self.ber,
            trace=self.trace,
            seed=self.seed,
        )
        return (
            replace(link, rate=self.rate.rate, rate_period=self.rate.period) if self.rate else link
        )


CLEAN_LINK = LinkFlags()

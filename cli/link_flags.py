"""The flags of an emulated link, for every command that has one."""

from dataclasses import dataclass, replace
from typing import Annotated

from cyclopts import Parameter

from ..common.errors import BadSetting
from ..netem.radio import MODEM_BYTES
from ..netem.settings import LinkSettings
from ..netem.spelling import (
    Burst,
    Queue,
    Rates,
    Replay,
    parse_burst,
    parse_queue,
    parse_rates,
    parse_scale,
    parse_trace,
)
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
    trace: Annotated[Replay | None, parsed_by(parse_trace, "FILE")] = None
    """In place of a rate: a CSV or Mahimahi trace, or radio for a built-in cellular link."""
    trace_start: Duration = 0.0
    """How far into the trace to begin, such as 30s."""
    trace_scale: Annotated[float, parsed_by(parse_scale, "FACTOR")] = 1.0
    """Multiply the trace's rate by this."""
    queue: Annotated[Queue | None, parsed_by(parse_queue, "LIMIT")] = None
    """The queue's longest wait or its size. By default 100ms or, for radio, 250kB."""
    batch: Duration = 0.0
    """Deliver packets together at this interval, such as 8ms, as a radio does."""
    ber: Share = 0.0
    """Bit error rate, such as 1e-5."""
    seed: int = LinkSettings.seed
    """The same seed gives the same losses."""

    def settings(self) -> LinkSettings:
        trace = self.trace.trace if self.trace else None
        if trace is None and (self.trace_start or self.trace_scale != 1):
            raise BadSetting("--trace-start and --trace-scale need --trace")
        queue = self.queue or Queue(bytes=MODEM_BYTES if trace == "radio" else None)
        link = LinkSettings(
            loss=self.loss,
            burst_packets=self.burst.packets if self.burst else None,
            burst_seconds=self.burst.seconds if self.burst else None,
            delay=self.delay,
            jitter=self.jitter,
            reorder=self.reorder,
            duplicate=self.duplicate,
            queue=queue.seconds,
            queue_bytes=queue.bytes,
            batch=self.batch,
            ber=self.ber,
            trace=trace,
            trace_start=self.trace_start,
            trace_scale=self.trace_scale,
            seed=self.seed,
        )
        return (
            replace(link, rate=self.rate.rate, rate_period=self.rate.period) if self.rate else link
        )


CLEAN_LINK = LinkFlags()

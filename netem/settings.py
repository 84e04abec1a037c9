"""What a link does to packets."""

from dataclasses import dataclass
from typing import Literal

from ..common.errors import BadSetting
from .radio import MODEM_BYTES, radio_trace
from .trace import RateTrace, Trace

_SHORTEST_SPELL = 1e-4  # seconds; bounds the work that one packet can cause


@dataclass(frozen=True)
class LinkSettings:
    """Shares run from 0 to 1, times are seconds and rates are bits a second."""

    loss: float = 0.0
    burst_packets: float | None = None  # mean length of a run of lost packets
    burst_seconds: float | None = None  # mean length of a fade
    delay: float = 0.0  # one way
    jitter: float = 0.0  # the delay varies evenly by this much either way
    reorder: float = 0.0  # share of packets held back, so that later ones overtake them
    duplicate: float = 0.0
    rate: float | tuple[float, ...] | None = None  # several take turns
    queue: float = 0.1  # the longest wait in front of `rate` or `trace`
    ber: float = 0.0  # the chance that a bit is flipped
    trace: Trace | RateTrace | Literal["radio"] | None = None  # "radio" is made from `seed`
    seed: int = 1
    rate_period: float = 10.0  # the length of each rate's turn
    queue_bytes: int | None = None  # bounds the queue in place of `queue`
    batch: float = 0.0  # packets are handed over only at multiples of this time
    trace_start: float = 0.0  # how far into the trace the link begins
    trace_scale: float = 1.0  # multiplies the trace's rate

    def __post_init__(self) -> None:
        for name in ("loss", "reorder", "duplicate"):
            _require(0 <= getattr(self, name) <= 1, f"{name} must be from 0 to 100%")
        for name in ("delay", "jitter", "queue", "batch"):
            _require(0 <= getattr(self, name) <= 3600, f"{name} must be from 0 to 3600s")
        _require(0 <= self.ber <= 0.5, "the bit error rate must be from 0 to 0.5")
        _require(self.rate is None or self.trace is None, "give a rate or a trace, not both")
        _require(all(rate >= 1000 for rate in self.rates), "a link's rate must be at least 1k")
        _require(self.rate_period >= 0.01, "each rate's turn must last at least 10ms")
        _require(self.queue_bytes is None or self.queue_bytes > 0, "a queue holds at least 1B")
        _require(0 <= self.trace_start <= 1e6, "a trace's start must be from 0 to 1000000s")
        _require(1e-4 <= self.trace_scale <= 1e4, "a trace's scale must be from 0.0001 to 10000")
        named = isinstance(self.trace, str)
        _require(not named or self.trace == "radio", "read a trace from a file with load_trace")
        self._check_bursts()

    @property
    def replayed(self) -> Trace | RateTrace | None:
        return radio_trace(self.seed) if isinstance(self.trace, str) else self.trace

    @property
    def rates(self) -> tuple[float, ...]:
        if self.rate is None:
            return ()
        return self.rate if isinstance(self.rate, tuple) else (self.rate,)

    def _check_bursts(self) -> None:
        packets, seconds = self.burst_packets, self.burst_seconds
        _require(packets is None or seconds is None, "give a burst in packets or in time, not both")
        _require(seconds is None or seconds >= _SHORTEST_SPELL, "a burst lasts at least 0.1ms")
        if packets is not None and self.loss < 1:
            least = max(1, self.loss / (1 - self.loss))
            _require(
                packets >= least - 1e-9,
                f"at {100 * self.loss:g}% loss the mean burst is at least {least:.3g} in packets",
            )


def radio_link(seed: int = 1) -> LinkSettings:
    """The generated trace as a modem would give it: behind a deep buffer, and in batches."""
    return LinkSettings(delay=0.025, trace="radio", seed=seed, queue_bytes=MODEM_BYTES, batch=0.008)


def _require(holds: bool, rule: str) -> None:
    if not holds:
        raise BadSetting(rule)

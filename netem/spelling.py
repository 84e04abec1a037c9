"""How bursts, stepping rates, queues and traces are written."""

from dataclasses import dataclass
from typing import Literal

from ..common.errors import BadSetting
from ..common.units import parse_bitrate, parse_bytes, parse_duration
from .settings import LinkSettings
from .trace import RateTrace, Trace, load_trace


@dataclass(frozen=True)
class Burst:
    packets: float | None = None
    seconds: float | None = None


@dataclass(frozen=True)
class Rates:
    rate: float | tuple[float, ...]
    period: float


@dataclass(frozen=True)
class Queue:
    seconds: float = LinkSettings.queue
    bytes: int | None = None


@dataclass(frozen=True)
class Replay:
    trace: Trace | RateTrace | Literal["radio"]


def parse_queue(text: str) -> Queue:
    """`100ms` is the longest wait and `250kB` is a size."""
    if text.strip()[-1:] in tuple("BbkKM"):
        return Queue(bytes=parse_bytes(text))
    try:
        return Queue(seconds=parse_duration(text))
    except BadSetting as error:
        raise BadSetting(f"{error}, or give a size such as 250kB") from error


def parse_trace(text: str) -> Replay:
    return Replay("radio" if text == "radio" else load_trace(text))


def parse_scale(text: str) -> float:
    """`0.4`, `40%` or `2`."""
    try:
        return float(text.removesuffix("%")) / (100 if text.endswith("%") else 1)
    except ValueError as error:
        raise BadSetting(f"{text!r} is not a factor: write it like 0.4 or 2") from error


def parse_burst(text: str) -> Burst:
    """`3` is packets and `25ms` is time."""
    if text.replace(".", "", 1).isdecimal():
        return Burst(packets=float(text))
    try:
        return Burst(seconds=parse_duration(text))
    except BadSetting as error:
        raise BadSetting(f"{text!r} is not a burst: write packets (3) or a time (25ms)") from error


def parse_rates(text: str) -> Rates:
    """`1M`, `2M,500k`, or `2M,500k@5s` to say how long each turn lasts."""
    listed, at, period = text.partition("@")
    rates = [parse_bitrate(rate) for rate in listed.split(",")]
    return Rates(
        tuple(rates) if len(rates) > 1 else rates[0],
        parse_duration(period) if at else LinkSettings.rate_period,
    )

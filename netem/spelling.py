"""How bursts and stepping rates are written."""

from dataclasses import dataclass

from ..common.errors import BadSetting
from ..common.units import parse_bitrate, parse_duration
from .settings import LinkSettings


@dataclass(frozen=True)
class Burst:
    packets: float | None = None
    seconds: float | None = None


@dataclass(frozen=True)
class Rates:
    rate: float | tuple[float, ...]
    period: float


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

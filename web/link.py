"""The emulated link, as the page reads and changes it."""

import time
from collections.abc import Sequence
from dataclasses import replace
from typing import Literal, Protocol, TypedDict, cast

from aiohttp import web

from ..common.errors import BadSetting
from ..netem.rate_trace import RateTrace
from ..netem.relay import Relay
from ..netem.settings import LinkSettings, radio_link

_RANGES = {
    "loss": (0, 1),
    "burst_packets": (1, 1000),
    "delay_seconds": (0, 5),
    "rate_bits_per_second": (10_000, 10_000_000_000),
}
_OPTIONAL = "burst_packets", "rate_bits_per_second"
_NAMES = ", ".join([*_RANGES, "trace"])
_CAPACITY_SECONDS = 0.5


class LinkReport(TypedDict):
    loss: float
    burst_packets: float | None  # None if losses are independent, or follow `burst_seconds`
    burst_seconds: float | None
    delay_seconds: float  # each way
    rate_bits_per_second: float | None  # None if there is no limit, or it varies
    rate_varies: bool
    offered_bytes: list[int]  # by each stream's sender, with IP and UDP headers
    trace: Literal["radio", "file"] | None
    capacity_bits_per_second: float | None  # in the last half second; None if there is no limit


class Link(Protocol):
    async def report(self) -> LinkReport: ...

    async def change(self, changes: object) -> LinkReport:
        """`changes` is JSON from outside. If any of it is bad, nothing changes."""
        ...


class LocalLink:
    def __init__(self, relays: Sequence[Relay]) -> None:
        self._relays = relays
        self._first = relays[0].settings

    async def report(self) -> LinkReport:
        lane, now = self._relays[0].forward, time.monotonic()
        link, measured = lane.settings, lane.measured_at(now)
        return LinkReport(
            loss=link.loss if measured.loss is None else measured.loss,
            burst_packets=link.burst_packets,
            burst_seconds=link.burst_seconds,
            delay_seconds=link.delay if measured.delay is None else measured.delay,
            rate_bits_per_second=link.rates[0] if len(link.rates) == 1 else None,
            rate_varies=len(link.rates) > 1 or link.trace is not None,
            offered_bytes=[relay.forward.counters.offered_bytes for relay in self._relays],
            trace="radio" if link.trace == "radio" else "file" if link.trace else None,
            capacity_bits_per_second=lane.rate_before(now, _CAPACITY_SECONDS),
        )

    async def change(self, changes: object) -> LinkReport:
        settings = changed(self._relays[0].settings, changes, self._first)
        for relay in self._relays:
            relay.settings = settings
        return await self.report()


def link_routes(link: Link) -> list[web.RouteDef]:
    async def read(_: web.Request) -> web.Response:
        return web.json_response(await link.report())

    async def change(request: web.Request) -> web.Response:
        if request.content_type != "application/json":
            raise web.HTTPUnsupportedMediaType(text="send Content-Type: application/json")
        try:
            changes = await request.json()
        except (ValueError, LookupError, RecursionError) as error:
            raise BadSetting("the request is not JSON") from error
        return web.json_response(await link.change(changes))

    return [web.get("/link", read), web.post("/link", change)]


def changed(link: LinkSettings, changes: object, first: LinkSettings) -> LinkSettings:
    """`first` is the link that the user began with."""
    if not isinstance(changes, dict):
        raise BadSetting(f"send an object with any of {_NAMES}")
    given = dict(cast(dict[str, object], changes))
    radio = _wants_radio(given)
    values = {name: _checked(name, value) for name, value in given.items()}
    if radio:
        link = _with_queue_of(radio_link(), replace(link, rate=None, trace="radio"))
    elif radio is False or "rate_bits_per_second" in values:
        link = _with_queue_of(first if first.trace != "radio" else LinkSettings(), link)
        link = replace(link, trace=None)
    elif isinstance(link.trace, RateTrace):
        link = replace(link, trace=_yielding_to(values, link.trace))
    # Bursts and loss limit each other, so all is changed in one step.
    return replace(
        link,
        loss=values.get("loss", link.loss),
        burst_packets=values.get("burst_packets", link.burst_packets),
        burst_seconds=None if "burst_packets" in values else link.burst_seconds,
        delay=values.get("delay_seconds", link.delay),
        rate=values.get("rate_bits_per_second", link.rate),
    )


def _wants_radio(given: dict[str, object]) -> bool | None:
    """Takes `trace` out. None if it is not there."""
    if "trace" not in given:
        return None
    if (trace := given.pop("trace")) not in ("radio", None):
        raise BadSetting('trace must be "radio" or null; give a file with --trace')
    return trace is not None


def _with_queue_of(other: LinkSettings, link: LinkSettings) -> LinkSettings:
    queue = {"queue": other.queue, "queue_bytes": other.queue_bytes, "batch": other.batch}
    return replace(link, trace_start=0.0, trace_scale=1.0, **queue)


def _yielding_to(values: dict[str, float | None], trace: RateTrace) -> RateTrace:
    """A trace's own loss or delay would hide the new one."""
    rows = trace.rows
    if "loss" in values:
        rows = tuple(row._replace(loss=None) for row in rows)
    if "delay_seconds" in values:
        rows = tuple(row._replace(delay=None) for row in rows)
    return trace if rows == trace.rows else RateTrace(rows)


def _checked(name: str, value: object) -> float | None:
    if name not in _RANGES:
        raise BadSetting(f"unknown setting {name!r}: use {_NAMES}")
    if value is None and name in _OPTIONAL:
        return None
    least, most = _RANGES[name]
    if isinstance(value, bool) or not isinstance(value, int | float) or not least <= value <= most:
        raise BadSetting(f"{name} must be a number from {least} to {most}")
    return float(value)

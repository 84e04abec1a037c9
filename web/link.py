"""The emulated link, as the page reads and changes it."""

import time
from collections.abc import Sequence
from dataclasses import replace
from typing import Literal, Protocol, TypedDict, cast

from aiohttp import web

from ..common.errors import BadSetting
from ..lab.links import cut_lanes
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
_NAMES = ", ".join([*_RANGES, "trace", "cut"])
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
    cut: list[bool]  # for each link; the figures above are of the first, but for the capacity


class Link(Protocol):
    async def report(self) -> LinkReport: ...

    async def change(self, changes: object) -> LinkReport:
        """`changes` is JSON from outside. If any of it is bad, nothing changes."""
        ...


class LocalLink:
    def __init__(self, relays: Sequence[Relay]) -> None:
        """The unprotected side's, which is like the next, and then each of the other side's."""
        self._relays = relays
        self._firsts = [relay.settings for relay in relays]

    async def report(self) -> LinkReport:
        lane, now = self._relays[0].forward, time.monotonic()
        link, measured = lane.settings, lane.measured_at(now)
        plain, *offered = (relay.forward.counters.offered_bytes for relay in self._relays)
        lanes = [relay.forward for relay in self._relays[1:]]
        rates = [0.0 if each.is_cut else each.rate_before(now, _CAPACITY_SECONDS) for each in lanes]
        return LinkReport(
            loss=link.loss if measured.loss is None else measured.loss,
            burst_packets=link.burst_packets,
            burst_seconds=link.burst_seconds,
            delay_seconds=link.delay if measured.delay is None else measured.delay,
            rate_bits_per_second=link.rates[0] if len(link.rates) == 1 else None,
            rate_varies=len(link.rates) > 1 or link.trace is not None,
            offered_bytes=[plain, sum(offered)],
            trace="radio" if link.trace == "radio" else "file" if link.trace else None,
            capacity_bits_per_second=None if None in rates else sum(filter(None, rates)),
            cut=[each.is_cut for each in lanes],
        )

    async def change(self, changes: object) -> LinkReport:
        relays = self._relays
        if not isinstance(changes, dict):
            raise BadSetting(f"send an object with any of {_NAMES}")
        given = dict(cast(dict[str, object], changes))
        cut = _checked_cuts(given.pop("cut"), len(relays) - 1) if "cut" in given else []
        pairs = zip(relays, self._firsts, strict=True)
        settings = [changed(relay.settings, given, first) for relay, first in pairs]
        for relay, new in zip(relays, settings, strict=True):
            relay.settings = new
        for relay, is_cut in zip(relays, cut[:1] + cut, strict=False):
            cut_lanes([relay.forward, relay.backward], is_cut)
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


def changed(link: LinkSettings, changes: dict[str, object], first: LinkSettings) -> LinkSettings:
    """`first` is the link that the user began with."""
    given = dict(changes)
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


def _checked_cuts(value: object, links: int) -> list[bool]:
    cuts = cast(list[object], value) if isinstance(value, list) else []
    if len(cuts) != links or not all(isinstance(each, bool) for each in cuts):
        raise BadSetting(f"cut must be a list of {links}, each true or false")
    return cast(list[bool], cuts)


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

"""The emulated link, as the page reads and changes it."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Protocol, TypedDict, cast

from aiohttp import web

from ..common.errors import BadSetting
from ..netem.relay import Relay
from ..netem.settings import LinkSettings

_RANGES = {
    "loss": (0, 1),
    "burst_packets": (1, 1000),
    "delay_seconds": (0, 5),
    "rate_bits_per_second": (10_000, 10_000_000_000),
}
_OPTIONAL = "burst_packets", "rate_bits_per_second"


class LinkReport(TypedDict):
    loss: float
    burst_packets: float | None  # None if losses are independent, or follow `burst_seconds`
    burst_seconds: float | None
    delay_seconds: float  # each way
    rate_bits_per_second: float | None  # None if there is no limit, or it varies
    rate_varies: bool
    offered_bytes: list[int]  # by each stream's sender, with IP and UDP headers


class Link(Protocol):
    async def report(self) -> LinkReport: ...

    async def change(self, changes: object) -> LinkReport:
        """`changes` is JSON from outside. If any of it is bad, nothing changes."""
        ...


class LocalLink:
    def __init__(self, relays: Sequence[Relay]) -> None:
        self._relays = relays

    async def report(self) -> LinkReport:
        link = self._relays[0].settings
        return LinkReport(
            loss=link.loss,
            burst_packets=link.burst_packets,
            burst_seconds=link.burst_seconds,
            delay_seconds=link.delay,
            rate_bits_per_second=link.rates[0] if len(link.rates) == 1 else None,
            rate_varies=len(link.rates) > 1 or link.trace is not None,
            offered_bytes=[relay.forward.counters.offered_bytes for relay in self._relays],
        )

    async def change(self, changes: object) -> LinkReport:
        settings = changed(self._relays[0].settings, changes)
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


def changed(link: LinkSettings, changes: object) -> LinkSettings:
    if not isinstance(changes, dict):
        raise BadSetting(f"send an object with any of {', '.join(_RANGES)}")
    given = cast(dict[str, object], changes)
    values = {name: _checked(name, value) for name, value in given.items()}
    # Bursts and loss limit each other, so all is changed in one step.
    return replace(
        link,
        loss=values.get("loss", link.loss),
        burst_packets=values.get("burst_packets", link.burst_packets),
        burst_seconds=None if "burst_packets" in values else link.burst_seconds,
        delay=values.get("delay_seconds", link.delay),
        rate=values.get("rate_bits_per_second", link.rate),
        trace=None if "rate_bits_per_second" in values else link.trace,
    )


def _checked(name: str, value: object) -> float | None:
    if name not in _RANGES:
        raise BadSetting(f"unknown setting {name!r}: use {', '.join(_RANGES)}")
    if value is None and name in _OPTIONAL:
        return None
    least, most = _RANGES[name]
    if isinstance(value, bool) or not isinstance(value, int | float) or not least <= value <= most:
        raise BadSetting(f"{name} must be a number from {least} to {most}")
    return float(value)

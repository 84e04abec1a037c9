"""The comparison as three programs: a sender, a link and a receiver.

Each has one address. Its TCP port serves the others and a health check; the two streams use the
same port in UDP, and the next but one.
"""

import asyncio
import contextlib
import logging
import math
import time
from dataclasses import dataclass

import aiohttp
from aiohttp import web

from ..common.errors import BadSetting, NetworkError
from ..common.net.address import Address
from ..common.tasks import first_of
from ..lab.comparison import relaying_both
from ..media.sources.base import Source
from ..netem.settings import LinkSettings
from .dashboard import Dashboard
from .demo import both_panels, send_with_originals
from .link import LinkReport, LocalLink, link_routes
from .originals import Original, Originals
from .serving import serving
from .viewers import Viewers

_log = logging.getLogger(__name__)

_SECOND_STREAM = 2
_PATIENCE = 2.0  # seconds, for an answer from the link or a picture from the source
_RETRY_SECONDS = 0.5


@dataclass(frozen=True)
class Stations:
    sender: Address
    netem: Address
    receiver: Address

    def __post_init__(self) -> None:
        if max(self.netem.port, self.receiver.port) + _SECOND_STREAM > 65535:
            raise BadSetting("a station also uses its port plus two, which must be below 65536")


async def run_sender(stations: Stations, source: Source, bitrate: float) -> None:
    receivers, sent_at = Viewers(), -math.inf

    def publish(original: Original) -> None:
        nonlocal sent_at
        sent_at = time.monotonic()
        if receivers.want_pictures:
            receivers.show(bytes(original))

    async def originals(request: web.Request) -> web.WebSocketResponse:
        return await receivers.serve(request, greeting=None)

    async def health(_: web.Request) -> web.Response:
        if time.monotonic() > sent_at + _PATIENCE:
            raise web.HTTPServiceUnavailable(text="the source gives no pictures")
        return web.Response(text="ok")

    routes = [web.get("/originals", originals), web.get("/health", health)]
    async with serving(stations.sender, routes):
        _log.info(f"sending two streams to {stations.netem}")
        await send_with_originals(source, _streams(stations.netem), bitrate, publish)


async def run_netem(stations: Stations, settings: LinkSettings) -> None:
    async with (
        relaying_both(_streams(stations.netem), _streams(stations.receiver), settings) as relays,
        serving(stations.netem, link_routes(LocalLink(relays))),
    ):
        _log.info(f"relaying two streams to {stations.receiver}")
        await asyncio.Event().wait()


async def run_receiver(stations: Stations, latency: float, page: Address) -> None:
    """It may start before the others, and outlive them."""
    async with (
        aiohttp.ClientSession(timeout=aiohttp.ClientTimeout(_PATIENCE)) as session,
        both_panels(_streams(stations.receiver), latency) as panels,
    ):
        link, originals = _RemoteLink(session, stations.netem), Originals(latency)
        await first_of(
            Dashboard(panels, link, originals).run(page),
            _follow_originals(session, stations.sender, originals),
            *(panel.endpoint.run() for panel in panels),
        )


def _streams(station: Address) -> list[Address]:
    return [station, Address(station.host, station.port + _SECOND_STREAM)]


async def _follow_originals(
    session: aiohttp.ClientSession, sender: Address, originals: Originals
) -> None:
    while True:
        with contextlib.suppress(aiohttp.ClientError, OSError):
            async with session.ws_connect(f"http://{sender}/originals", heartbeat=5) as feed:
                async for message in feed:
                    if message.type is aiohttp.WSMsgType.BINARY:
                        originals.add(Original.parse(message.data))
                        await feed.send_str("")
        await asyncio.sleep(_RETRY_SECONDS)


class _RemoteLink:
    def __init__(self, session: aiohttp.ClientSession, address: Address) -> None:
        self._session = session
        self._address = address

    async def report(self) -> LinkReport:
        return await self._ask("GET", None)

    async def change(self, changes: object) -> LinkReport:
        return await self._ask("POST", aiohttp.JsonPayload(changes))

    async def _ask(self, method: str, body: aiohttp.JsonPayload | None) -> LinkReport:
        try:
            url = f"http://{self._address}/link"
            async with self._session.request(method, url, data=body) as answer:
                if answer.status == web.HTTPBadRequest.status_code:
                    raise BadSetting(await answer.text())
                answer.raise_for_status()
                return await answer.json()
        except (aiohttp.ClientError, OSError) as error:
            raise NetworkError(f"the link at {self._address} does not answer") from error

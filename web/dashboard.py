"""The web server: the page, its feed of pictures and figures, the link's controls, metrics."""

import asyncio
import contextlib
import ipaddress
import logging
import time
from collections import deque
from collections.abc import Sequence
from dataclasses import asdict
from functools import partial

from aiohttp import web

from ..common.errors import NetworkError
from ..common.net.address import Address
from ..common.tasks import first_of
from . import metrics
from .assets import asset_routes
from .link import Link, LinkReport, link_routes
from .meter import Reading
from .originals import Originals
from .panel import Panel
from .path_meter import PathMeter, PathReading
from .projector import Projector
from .serving import serving
from .viewers import Viewers

_log = logging.getLogger(__name__)

_SAMPLE_SECONDS = 0.5
_HISTORY_SECONDS = 30


class Dashboard:
    def __init__(
        self, panels: Sequence[Panel], link: Link | None = None, originals: Originals | None = None
    ) -> None:
        self._originals = originals or Originals(0)
        self._panels = panels
        self._link = link
        self._viewers = Viewers()
        self._projector = Projector(len(panels), self._viewers)
        self._readings = [Reading() for _ in panels]
        self._path_meter, self._paths = PathMeter(), list[PathReading]()  # of the last panel
        self._history: deque[object] = deque(maxlen=int(_HISTORY_SECONDS / _SAMPLE_SECONDS) + 1)

    def dropped_pictures(self) -> int:
        return self._viewers.dropped

    async def run(self, listen: Address) -> None:
        """Until cancelled."""
        routes = [
            *asset_routes(),
            *(link_routes(self._link) if self._link else []),
            web.get("/feed", self._feed),
            web.get("/metrics", self._metrics),
            web.get("/health", self._health),
        ]
        async with serving(listen, routes) as bound:
            _log.info(_announcement(bound))
            showing = (
                panel.run(
                    partial(self._projector.offer, place), partial(self._originals.find, place)
                )
                for place, panel in enumerate(self._panels)
            )
            await first_of(self._keep_sampling(), self._projector.run(), *showing)

    async def _feed(self, request: web.Request) -> web.WebSocketResponse:
        greeting = {
            "streams": [asdict(panel.label) for panel in self._panels],
            "emulated": self._link is not None,
            "history_seconds": _HISTORY_SECONDS,
            "history": list(self._history),
        }
        return await self._viewers.serve(request, greeting)

    async def _metrics(self, _: web.Request) -> web.Response:
        streams = {
            panel.label.name: (panel.endpoint.receiver.statistics, reading)
            for panel, reading in zip(self._panels, self._readings, strict=True)
        }
        headers = {"Content-Type": metrics.CONTENT_TYPE}
        return web.Response(body=metrics.exposition(streams, self._paths), headers=headers)

    async def _health(self, _: web.Request) -> web.Response:
        return web.Response(text="ok")

    async def _keep_sampling(self) -> None:
        while True:
            link = None
            with contextlib.suppress(NetworkError):  # the page says that the link is down
                link = await self._link.report() if self._link else None
            self._history.append(self._sample(link, time.monotonic()))
            self._viewers.tell(self._history[-1])
            await asyncio.sleep(_SAMPLE_SECONDS)

    def _sample(self, link: LinkReport | None, now: float) -> object:
        streams: list[object] = []
        for place, panel in enumerate(self._panels):
            counts = panel.endpoint.receiver.statistics
            offered = link["offered_bytes"][place] if link else None
            total = offered if self._link else counts.received_bytes
            self._readings[place] = reading = panel.meter.read(counts, total, now)
            streams.append(asdict(reading) | {"receiving": panel.is_receiving})
        bonded = self._panels[-1]
        counts = bonded.endpoint.receiver.statistics
        self._paths = self._path_meter.read(counts.paths, bonded.is_receiving, now)
        busy, paths = self._projector.strain.shrinks, [*map(asdict, self._paths)]
        return {"seconds": now, "link": link, "streams": streams, "busy": busy, "paths": paths}


def _announcement(bound: Address) -> str:
    host = ipaddress.ip_address(bound.host)
    shown = Address("localhost", bound.port) if host.is_unspecified else bound
    warning = "" if host.is_loopback else " (no password: open to all who can reach the port)"
    return f"the dashboard is at http://{shown}{warning}"

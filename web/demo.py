"""The comparison on the dashboard."""

import asyncio
import time
from collections.abc import AsyncGenerator, Callable, Sequence
from contextlib import asynccontextmanager, closing

from ..client.video.shown import ShownFrame
from ..common.net.address import Address
from ..common.tasks import first_of
from ..lab.comparison import (
    ANY_PORTS,
    CAPTIONS,
    receiving_both,
    relaying_bond,
    relaying_both,
    send_both,
)
from ..lab.links import BondedLink
from ..media.capture import Capture, Captured
from ..media.sources.base import Source
from ..netem.settings import LinkSettings
from .dashboard import Dashboard
from .link import LocalLink
from .originals import Original, Originals
from .panel import Label, Panel

_LABELS = (
    Label("plain", CAPTIONS[0], "plain RTP, a key frame each second"),
    Label("mendcast", CAPTIONS[1], "parity, resends and concealment"),
)


async def compare_on_loopback(
    source: Source,
    bitrate: float,
    latency: float,
    settings: LinkSettings,
    page: Address,
    seconds: float | None,
    bond: Sequence[BondedLink] = (),
) -> None:
    """Runs until cancelled, until the source ends, or for `seconds`. A `bond` replaces the link."""
    async with both_panels(ANY_PORTS, latency) as panels:
        receivers, originals = [panel.endpoint.address for panel in panels], Originals(latency)
        async with (
            relaying_bond(receivers, bond)
            if bond
            else relaying_both(ANY_PORTS, receivers, settings)
        ) as relays:
            await first_of(
                Dashboard(panels, LocalLink(relays), originals).run(page),
                send_with_originals(
                    source, [relay.address for relay in relays], bitrate, originals.add, bond
                ),
                *(panel.endpoint.run() for panel in panels),
                *([] if seconds is None else [asyncio.sleep(seconds)]),
            )


async def send_with_originals(
    source: Source,
    targets: Sequence[Address],
    bitrate: float,
    keep: Callable[[Original], None],
    bond: Sequence[BondedLink] = (),
) -> None:
    def on_captured(captured: Captured, timestamps: tuple[int, ...]) -> None:
        unix_time = time.time() - (time.monotonic() - captured.at)
        keep(Original(timestamps, unix_time, captured.picture.y))

    with closing(Capture(source)) as capture:
        await send_both(capture, source.format, targets, bitrate, on_captured, bond)


@asynccontextmanager
async def both_panels(listens: Sequence[Address], latency: float) -> AsyncGenerator[list[Panel]]:
    panels: list[Panel] = []

    def show(side: int, frame: ShownFrame) -> None:
        if panels:  # the first port opens before the second
            panels[side].show(frame)

    async with receiving_both(listens, latency, show) as receivers:
        panels += map(Panel, _LABELS, receivers)
        yield panels

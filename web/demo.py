"""Two real streams of one video, with the protection off and on: their two ends."""

import asyncio
import time
from collections.abc import AsyncGenerator, Callable, Sequence
from contextlib import ExitStack, asynccontextmanager, closing

from ..client.endpoint import ReceiverEndpoint
from ..client.settings import ReceiverSettings
from ..common.net.address import Address
from ..common.tasks import first_of
from ..lab.demo import CAPTIONS, demo_receivers, demo_senders
from ..media.capture import Capture
from ..media.sources.base import Source
from ..netem.settings import LinkSettings
from ..server.endpoint import SenderEndpoint
from .dashboard import Dashboard
from .link import local_link
from .originals import Original, Originals
from .panel import Label, Panel

_LABELS = (
    Label("plain", CAPTIONS[0], "plain RTP, a key frame each second"),
    Label("mendcast", CAPTIONS[1], "parity, resends and concealment"),
)
_ANY_PORTS = [Address("127.0.0.1", 0)] * len(_LABELS)


async def compare_on_loopback(
    source: Source,
    bitrate: float,
    latency: float,
    settings: LinkSettings,
    page: Address,
    seconds: float | None,
) -> None:
    """Runs until cancelled, until the source ends, or for `seconds`."""
    async with receiving_both(_ANY_PORTS, latency) as panels:
        receivers = [panel.live.address for panel in panels]
        async with local_link(_ANY_PORTS, receivers, settings) as link:
            originals = Originals(latency)
            await first_of(
                Dashboard(panels, link, originals).run(page),
                send_both(source, link.addresses, bitrate, originals.add),
                *(panel.live.run() for panel in panels),
                *([] if seconds is None else [asyncio.sleep(seconds)]),
            )


async def send_both(
    source: Source, targets: Sequence[Address], bitrate: float, on_sent: Callable[[Original], None]
) -> None:
    with ExitStack() as stack:
        senders = [
            stack.enter_context(
                closing(await SenderEndpoint.start(target, source.format, settings))
            )
            for target, settings in zip(targets, demo_senders(source.format, bitrate), strict=True)
        ]
        capture = Capture(source)
        stack.callback(capture.stop)
        async for captured in capture:
            picture, at = captured.picture, captured.at
            await asyncio.gather(*(live.send(picture, at, captured.dropped) for live in senders))
            stamps = tuple(live.sender.timestamp for live in senders)
            on_sent(Original(stamps, time.time() - (time.monotonic() - at), picture.y))
        await asyncio.gather(*(live.finish() for live in senders))


@asynccontextmanager
async def receiving_both(listens: Sequence[Address], latency: float) -> AsyncGenerator[list[Panel]]:
    panels: list[Panel] = []
    with ExitStack() as stack:
        for side in zip(_LABELS, listens, demo_receivers(latency), strict=True):
            panels.append(await _receive(*side))
            stack.callback(panels[-1].live.close)
        yield panels


async def _receive(label: Label, listen: Address, settings: ReceiverSettings) -> Panel:
    live = await ReceiverEndpoint.start(listen, settings, lambda frame: panel.show(frame))
    panel = Panel(label, live)
    return panel

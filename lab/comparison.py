"""Two real streams of one video, with the protection off and on: their ends and their links."""

import asyncio
import os
from collections.abc import AsyncGenerator, Callable, Sequence
from contextlib import ExitStack, asynccontextmanager, closing
from functools import partial

from ..client.endpoint import ReceiverEndpoint
from ..client.settings import ReceiverSettings
from ..client.video.shown import ShownFrame
from ..codec.picture import VideoFormat
from ..common.net.address import Address
from ..common.net.lookup import Lookup
from ..media.capture import Capture, Captured
from ..media.ffmpeg_decoder import FfmpegDecoder
from ..media.sources.base import Source
from ..media.sources.opening import open_source
from ..netem.relay import Relay
from ..netem.settings import LinkSettings
from ..server.endpoint import SenderEndpoint
from ..server.settings import SenderSettings
from .links import BondedLink, bonded, by_name
from .relayed_paths import RelayedPaths

CAPTIONS = "protection off", "mendcast"
ANY_PORTS = [Address("127.0.0.1", 0)] * len(CAPTIONS)
_MOST_PIXELS = 640 * 360  # two whole chains must keep up on two cores
_KEY_SECONDS = 1


def open_demo_source(name: str, endless: bool = False) -> Source:
    """Large pictures are scaled down. With `endless`, a file plays over and over."""
    loop = endless and os.path.isfile(name)
    source = open_source(name, loop=loop)
    scale = (_MOST_PIXELS / (source.format.width * source.format.height)) ** 0.5
    if scale >= 1 or name == "-":
        return source
    source.close()
    width, height = (
        max(2, int(scale * side / 2 + 0.01) * 2)
        for side in (source.format.width, source.format.height)
    )
    return open_source(name, (width, height), loop=loop)


async def send_both(
    capture: Capture,
    format: VideoFormat,
    targets: Sequence[Address],
    bitrate: float,
    on_captured: Callable[[Captured, tuple[int, ...]], None],
    bond: Sequence[BondedLink] = (),
) -> None:
    """Until the capture ends. `on_captured` gets each picture's timestamp in each stream.

    The first target is the unprotected side's. With a `bond`, one follows for each of its links.
    """
    # The unprotected side is a plain RTP stream, with regular key frames.
    keyint = max(1, round(_KEY_SECONDS * format.fps))
    plain = SenderSettings(
        bitrate, refresh="off", fec="off", congestion="off", resend=False, keyint=keyint
    )
    own, way = bonded(SenderSettings(bitrate), bond), await Lookup.start(targets[1])
    if bond:
        way = RelayedPaths(way, own, dict(zip(by_name(bond), targets[1:], strict=True)))
    with ExitStack() as stack:
        senders = [
            stack.enter_context(closing(await SenderEndpoint.start(targets[0], format, plain))),
            stack.enter_context(closing(SenderEndpoint(way, format, own))),
        ]
        async for each in capture:
            sending = asyncio.gather(
                *(end.send(each.picture, each.at, each.dropped) for end in senders)
            )
            on_captured(each, tuple(end.sender.timestamp for end in senders))
            await sending
        await asyncio.gather(*(end.finish() for end in senders))


@asynccontextmanager
async def relaying_both(
    listens: Sequence[Address], targets: Sequence[Address], settings: LinkSettings
) -> AsyncGenerator[list[Relay]]:
    """A relay for each stream, so that they meet the same conditions and do not compete."""
    with ExitStack() as stack:
        yield [
            stack.enter_context(closing(await Relay.start(listen, target, settings)))
            for listen, target in zip(listens, targets, strict=True)
        ]


@asynccontextmanager
async def relaying_bond(
    targets: Sequence[Address], bond: Sequence[BondedLink]
) -> AsyncGenerator[list[Relay]]:
    """The unprotected side's relay, which is like the first link, and then one for each link."""
    links, loop = [*by_name(bond).values()], asyncio.get_running_loop()
    with ExitStack() as stack:
        relays: list[Relay] = []
        for link, target in (links[0], targets[0]), *((link, targets[1]) for link in links):
            relay = await Relay.start(ANY_PORTS[0], target, link.settings)
            relays.append(stack.enter_context(closing(relay)))
            link.schedule_cut([relay.forward, relay.backward], loop.call_later)
        yield relays


@asynccontextmanager
async def receiving_both(
    listens: Sequence[Address], latency: float, show: Callable[[int, ShownFrame], None]
) -> AsyncGenerator[list[ReceiverEndpoint]]:
    """`show` is called on a decoder's thread, with the side's number."""
    sides = ReceiverSettings(latency, conceal="bma"), ReceiverSettings(latency)
    with ExitStack() as stack:
        receivers: list[ReceiverEndpoint] = []
        for side, (listen, settings) in enumerate(zip(listens, sides, strict=True)):
            end = await ReceiverEndpoint.start(listen, settings, partial(show, side), FfmpegDecoder)
            receivers.append(stack.enter_context(closing(end)))
        yield receivers

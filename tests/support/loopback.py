"""A sender, a relay and a receiver in one process, over real UDP sockets on loopback."""

import asyncio
import time
from collections.abc import AsyncGenerator, Callable
from contextlib import ExitStack, asynccontextmanager
from dataclasses import dataclass
from functools import partial

from mendcast.client.endpoint import ReceiverEndpoint
from mendcast.client.video.shown import ShownFrame
from mendcast.codec.picture import VideoFormat
from mendcast.common.net.address import Address
from mendcast.lab.call import Ends
from mendcast.lab.score import Scorer
from mendcast.netem.model import LinkSettings
from mendcast.netem.relay import Relay
from mendcast.server.endpoint import SenderEndpoint

_ANY_PORT = Address("127.0.0.1", 0)


@dataclass(frozen=True)
class LoopbackCall:
    sender: SenderEndpoint
    relay: Relay
    receiver: ReceiverEndpoint
    scorer: Scorer


@asynccontextmanager
async def loopback_call(
    format: VideoFormat,
    ends: Ends,
    link: LinkSettings,
    on_shown: Callable[[ShownFrame], None] = lambda _: None,
) -> AsyncGenerator[LoopbackCall]:
    """Give the sender pictures; `on_shown` is called on the event loop with those that come out."""
    loop, scorer = asyncio.get_running_loop(), Scorer(format, ends.receiver.latency)

    def note(frame: ShownFrame, now: float) -> None:
        scorer.add_shown(frame, now)
        on_shown(frame)

    def show(frame: ShownFrame) -> None:
        loop.call_soon_threadsafe(partial(note, frame, time.monotonic()))

    with ExitStack() as closing:
        receiver = await ReceiverEndpoint.start(_ANY_PORT, ends.receiver, show)
        closing.callback(receiver.close)
        relay = await Relay.start(_ANY_PORT, receiver.address, link)
        closing.callback(relay.close)
        sender = await SenderEndpoint.start(relay.address, format, ends.sender)
        closing.callback(sender.close)
        yield LoopbackCall(sender, relay, receiver, scorer)
        receiver.stop()
        await receiver.run()  # raises if the decoder failed

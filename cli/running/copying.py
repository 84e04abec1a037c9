"""`mendcast send --copy`, which codes the video after all for a receiver that cannot play it."""

import asyncio
from collections.abc import Awaitable, Callable
from functools import partial

from ...media.sources.base import Source
from ...media.sources.copying.opening import can_be_decoded_instead, open_copied
from ...server.endpoint import SenderEndpoint
from .sound import SoundInput

_CODED_AGAIN = "the receiver's mendcast is too old for H.265, so the video is coded again as H.264"
_VACANT = 1.1  # seconds of silence, after which a receiver takes another stream


class _Refused(Exception):
    pass


async def send_copy(
    send: Callable[..., Awaitable[None]],
    source: str,
    loop: bool,
    sound: SoundInput,
    open_pictures: Callable[[], Source] | None,
) -> None:
    """`send` is `send_from` with all but its source."""
    opener = partial(open_copied, source, loop, sound.soundtrack)
    if open_pictures is None or not can_be_decoded_instead(source):
        return await send(opener)
    try:
        return await send(opener, on_copy=_leave_if_refused)
    except _Refused:
        await asyncio.sleep(_VACANT)
    await send(open_pictures)


def _leave_if_refused(endpoint: SenderEndpoint) -> None:
    copy = endpoint.sender.copy
    assert copy is not None
    copy.refusal = _CODED_AGAIN
    if copy.is_refused:
        endpoint.says_goodbye = False
        raise _Refused

"""`mendcast send`: a source, a sender and its status line."""

import asyncio
import contextlib
import os
import time
from collections.abc import Callable
from dataclasses import asdict
from typing import TypeVar

from ...common.data.tunnels import TunnelPlan, Tunnels
from ...common.errors import MediaError
from ...common.nal.syntax import H264
from ...common.net.address import Address, SocketAddress, written
from ...common.net.lookup import Lookup
from ...common.tasks import on_daemon_thread
from ...media.capture import Captured, capture_of
from ...media.output import Output
from ...media.sources.base import CopiedSource, Pace, Source
from ...server.endpoint import SenderEndpoint
from ...server.rtp.sdp import describe
from ...server.settings import SenderSettings
from ...server.sockets.inbound import Inbound
from .path_status import PathStatus
from .sound import SoundInput
from .stats_file import stats_file
from .status_line import status_line

Opened = TypeVar("Opened")

_SILENCE = 2.0
_NO_PICTURES = "waiting for the source"


async def send_from(
    opener: Callable[[], Source | CopiedSource],
    target: Address,
    settings: SenderSettings,
    stats: str | None,
    sdp: str | None,
    plan: TunnelPlan,
    sound: SoundInput,
    listens: bool = False,
    on_copy: Callable[[SenderEndpoint], None] = lambda _: None,
) -> None:
    """Runs until cancelled or until the source ends. `target` is our own if it `listens`.

    `on_copy` is called before each copied frame.
    """
    receiver = await (Inbound.open(target, settings) if listens else Lookup.start(target))
    with contextlib.ExitStack() as closing:
        if isinstance(receiver, Inbound):
            closing.callback(receiver.close)
        tunnels = closing.enter_context(contextlib.closing(await Tunnels.open(plan)))
        async with status_line(lambda: _NO_PICTURES):
            source = await open_off_loop(opener)
        capture = closing.enter_context(contextlib.closing(capture_of(source)))
        endpoint = SenderEndpoint(receiver, source.format, settings)
        closing.callback(endpoint.close)
        tunnels.attach(endpoint)
        sound.attach(endpoint, for_player=sdp is not None)
        if sdp is not None:
            _keep_described(sdp, endpoint, receiver.peer or ("0.0.0.0", target.port))
        async with (
            status_line(_Watch(endpoint, receiver, settings).describe),
            stats_file(stats, lambda: asdict(endpoint.statistics)),
        ):
            if source.pace is Pace.FILE:  # a file can wait, and loses nothing
                await endpoint.found()
            await endpoint.agree_on_keys()
            async with sound.flowing(endpoint, float(1 / source.format.fps)):
                async for captured in capture:
                    if isinstance(captured, Captured):
                        at = sound.note_capture(captured.picture, captured.at)
                        await endpoint.send(captured.picture, at, captured.dropped)
                    else:
                        on_copy(endpoint)
                        at = sound.note_capture(captured.frame, captured.at)
                        endpoint.send_copied(captured.frame, at)
            await endpoint.finish()


def _keep_described(path: str, endpoint: SenderEndpoint, first: SocketAddress) -> None:
    def write(peer: SocketAddress) -> None:
        copy, has_sound = endpoint.sender.copy, endpoint.sender.sound is not None
        sets = (copy or endpoint.sender.encoder).parameter_sets
        _write_description(path, describe(peer, sets, has_sound, copy.syntax if copy else H264))

    write(first)
    if os.path.isfile(path):  # a pipe takes only one
        endpoint.on_address = write


def _write_description(path: str, text: str) -> None:
    """An earlier description is replaced; any other file is not."""
    if os.path.isfile(path):
        with contextlib.suppress(OSError), open(path, "rb") as file:
            if file.read(3) not in (b"", b"v=0"):
                raise MediaError(f"{path} exists and is not an SDP file: choose another name")
    with contextlib.closing(Output(path, overwrite=True)) as output:
        output.write(text.encode())


async def open_off_loop(opener: Callable[[], Opened]) -> Opened:
    """A daemon thread, since a pipe may stay silent for ever and Ctrl-C must still work."""
    return await asyncio.wrap_future(on_daemon_thread(opener, "open source"))


class _Changes:
    def __init__(self) -> None:
        self._value: float | None = None
        self._changed_at = time.monotonic()

    def have_stopped(self, value: float | None, now: float) -> bool:
        if value != self._value:
            self._value, self._changed_at = value, now
        return now > self._changed_at + _SILENCE


class _Watch:
    def __init__(
        self, endpoint: SenderEndpoint, receiver: Lookup | Inbound, settings: SenderSettings
    ) -> None:
        self._endpoint = endpoint
        self._receiver = receiver
        self._one_way = settings.one_way_loss is not None
        self._last = time.monotonic() - 1, 0
        self._pictures, self._round_trips = _Changes(), _Changes()
        self._paths = PathStatus()

    def describe(self) -> str:
        counts, now = self._endpoint.statistics, time.monotonic()
        (before, sent), self._last = self._last, (now, counts.sent_bytes)
        kilobits = (counts.sent_bytes - sent) / 125 / (now - before)
        paths = self._paths.describe(counts.paths, now - before)
        if isinstance(receiver := self._receiver, Lookup):
            awaited = str(receiver.target)
        elif receiver.peer is None:
            return f"waiting for a viewer on UDP port {receiver.address.port}"
        else:
            awaited = written(receiver.peer)
        if self._pictures.have_stopped(counts.frames + counts.skipped_frames, now):
            return f"{counts.frames} frames  {_NO_PICTURES}"
        line = f"{counts.frames} frames" + ("" if paths else f"  {kilobits:.0f} kbit/s")
        if self._endpoint.sender.copy and counts.skipped_frames:
            line += f"  {counts.skipped_frames} left out"
        if counts.sound_bits_per_second:
            line += f"  sound {counts.sound_bits_per_second // 1000} kbit/s"
        if self._one_way or any(path.state != "down" for path in counts.paths):
            return line + paths
        # Every answer moves the smoothed round trip. Third-party receivers answer seldom.
        silent = self._round_trips.have_stopped(counts.round_trip_seconds, now)
        gone = silent and counts.queue_seconds is not None
        if gone or counts.round_trip_seconds is None or counts.loss is None:
            return f"{line}  waiting for {awaited} to answer"
        return (
            f"{line}  loss {counts.loss:.1%}  round trip {1000 * counts.round_trip_seconds:.0f} ms"
        )

"""What every sender and receiver has: a network thread while it is entered, and messages."""

import asyncio
import time
from abc import ABC, abstractmethod
from contextlib import ExitStack
from typing import ClassVar, Self

from ..common.bounded_queue import BoundedQueue
from ..common.data.message import CHANNELS, LARGEST_MESSAGE, Message
from ..common.data.stream import DataStream
from ..common.data.tunnels import MessageEndpoint
from ..common.errors import BadSetting
from .checks import Bytes, as_bytes
from .network_thread import NetworkThread, completion

_ROOM = 1024  # messages on each channel
_FLUSH_STEP = 0.01


class End(ABC):
    _STATEMENT: ClassVar[str]

    def __init__(self) -> None:
        self._network: NetworkThread | None = None
        self._left = False
        self._fault: Exception | None = None
        self._inboxes = [BoundedQueue[bytes](_ROOM) for _ in range(CHANNELS)]
        self._wants_messages = False

    def send_message(self, data: Bytes, channel: int = 0) -> None:
        """It does not wait for the link, and any thread may call it.

        The message arrives whole, in order and within the age limit, or not at all.
        """
        message = Message(as_bytes(data, "a message", LARGEST_MESSAGE), _checked(channel))
        self._running.read(lambda: self._messenger().send_message(message))

    @abstractmethod
    async def _open(self, resources: ExitStack) -> None:
        """On the network's thread, as are the next two."""

    @abstractmethod
    async def _finish(self) -> None:
        """When the block is left with no exception."""

    @abstractmethod
    def _messenger(self) -> MessageEndpoint: ...

    @property
    def _entered(self) -> NetworkThread:
        if self._network is None:
            raise self._not_inside()
        return self._network

    @property
    def _running(self) -> NetworkThread:
        if self._left:
            raise self._not_inside()
        return self._entered

    def _not_inside(self) -> RuntimeError:
        return RuntimeError(f"use the {type(self).__name__} inside `{self._STATEMENT}`")

    def _new_network(self) -> NetworkThread:
        if self._network is not None:
            raise RuntimeError(f"a {type(self).__name__} can be entered only once")
        self._network = NetworkThread()
        self._network.resources.callback(self._end)
        return self._network

    def _inbox(self, channel: int) -> BoundedQueue[bytes]:
        inbox = self._inboxes[_checked(channel)]
        if not (self._wants_messages or self._left):
            self._entered.read(lambda: self._messenger().open_data(self._take_message))
            self._wants_messages = True
        return inbox

    def _take_message(self, message: Message) -> None:
        self._inboxes[message.channel].put(message.data)

    def _end(self) -> None:
        if self._network is not None:  # and not after an entry that failed
            for inbox in self._inboxes:
                inbox.end()

    def _raise_fault(self) -> None:
        if self._fault is not None:
            raise self._fault


class AsyncEnd(End):
    _STATEMENT = "async with"

    async def __aenter__(self) -> Self:
        network = self._new_network()
        try:
            (await completion(network.submit(self._open(network.resources)))).result()
        except BaseException:
            self._network = None
            await network.close()
            raise
        return self

    async def __aexit__(self, fault: type[BaseException] | None, *_: object) -> None:
        network, is_clean, self._left = self._entered, fault is None and not self._left, True
        try:
            if is_clean:
                (await completion(network.submit(self._finish()))).result()
        finally:
            await network.close()
        self._raise_fault()

    async def receive_message(self, channel: int = 0) -> bytes | None:
        """The next message on this channel, or None once this end has stopped."""
        inbox = self._inbox(channel)
        await asyncio.sleep(0)  # a slow reader always finds one, and must not starve its loop
        return await inbox.get()


class BlockingEnd(End):
    _STATEMENT = "with"

    def __enter__(self) -> Self:
        network = self._new_network()
        try:
            network.submit(self._open(network.resources)).result()
        except BaseException:
            self._network = None
            network.join()
            raise
        return self

    def __exit__(self, fault: type[BaseException] | None, *_: object) -> None:
        network, is_clean, self._left = self._entered, fault is None and not self._left, True
        try:
            if is_clean:
                network.submit(self._finish()).result()
        finally:
            network.join()
        self._raise_fault()

    def receive_message(self, channel: int = 0, *, timeout: float | None = None) -> bytes | None:
        """The next message on this channel, or None once this end has stopped.

        Raises TimeoutError if none comes within `timeout` seconds.
        """
        return self._inbox(channel).take(timeout)


async def flush(data: DataStream) -> None:
    """Waits until the last messages are confirmed, in both directions, or too old."""
    until = time.monotonic() + data.max_age
    while data.is_busy and time.monotonic() < until:  # noqa: ASYNC110
        await asyncio.sleep(_FLUSH_STEP)


def _checked(channel: object) -> int:
    if not isinstance(channel, int) or not 0 <= channel < CHANNELS:
        raise BadSetting(f"a channel is a number from 0 to {CHANNELS - 1}, not {channel!r}")
    return channel

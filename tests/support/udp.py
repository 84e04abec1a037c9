"""Loopback sockets whose datagrams can be awaited."""

import asyncio

from mendcast.common.net.address import Address
from mendcast.common.net.udp import open_udp

ANY_PORT = Address("127.0.0.1", 0)


async def mailbox(address=ANY_PORT, listen=True):
    """A socket, and a coroutine function that gives its next (data, source)."""
    queue = asyncio.Queue()
    udp = await open_udp(address, listen, lambda *datagram: queue.put_nowait(datagram))
    return udp, lambda: asyncio.wait_for(queue.get(), 10)

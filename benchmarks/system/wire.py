"""The contest's link: `mendcast netem`, but its clock starts on a cue and not with a packet.

Usage: wire.py NEAR_PORT FAR_PORT, with pickled settings and then the cue on standard input.
"""

import asyncio
import pickle
import sys
import time

from mendcast.common.net.address import Address
from mendcast.netem.model import Lane, LinkSettings
from mendcast.netem.relay import Relay


async def join_ports(listen: int, target: int, delay: float = 0.0) -> Relay:
    ends = (Address("127.0.0.1", port) for port in (listen, target))
    return await Relay.start(*ends, LinkSettings(delay=delay))


async def main(near: int, far: int) -> None:
    link: LinkSettings = pickle.load(sys.stdin.buffer)
    lanes = Lane(link), Lane(link, f"{link.seed} back")
    relay = await join_ports(near, far, link.delay)
    print(flush=True)
    await asyncio.to_thread(sys.stdin.buffer.readline)
    for lane in lanes:
        lane.carry(b"", time.monotonic())
    relay.forward, relay.backward = lanes
    await asyncio.to_thread(sys.stdin.buffer.read)


if __name__ == "__main__":
    asyncio.run(main(*map(int, sys.argv[1:])))

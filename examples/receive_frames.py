"""Measure each received frame, leaving out the macroblocks that are only a guess.

python examples/receive_frames.py :5004
mendcast send scene localhost:5004
"""

import asyncio
import sys

from mendcast.api import Receiver


async def main(listen: str) -> None:
    async with Receiver(listen, latency=0.3, once=True) as receiver:
        print(f"listening on port {receiver.port}", flush=True)
        async for frame in receiver:
            grey = frame.to_ndarray("gray")
            guessed = frame.concealed.repeat(16, axis=0).repeat(16, axis=1)
            real = grey[~guessed[: grey.shape[0], : grey.shape[1]]]
            if real.size:
                print(f"{frame.seconds:.2f} s: brightness {real.mean():.0f}")
    counts = receiver.statistics
    print(f"{counts.frames} frames, {counts.lost_packets} packets lost on the way")


asyncio.run(main(sys.argv[1]))

"""Draw frames with NumPy, and stream them.

mendcast receive :5004
python examples/send_frames.py localhost:5004 10
"""

import asyncio
import sys

import numpy as np

from mendcast.api import Sender

FPS = 30


async def main(target: str, seconds: str) -> None:
    y, x = np.ogrid[:240, :320]
    async with Sender(target, fps=FPS, max_bitrate=500_000) as sender:
        for index in range(round(float(seconds) * FPS)):
            image = np.full((240, 320, 3), (20, 40, 90), np.uint8)
            image[np.hypot(x - 160 - 110 * np.sin(index / 15), y - 120) < 40] = 255, 200, 0
            await sender.send(image)
    print(f"sent {sender.statistics.frames} frames in {sender.statistics.sent_bytes} bytes")


asyncio.run(main(*sys.argv[1:]))

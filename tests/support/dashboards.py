"""Dashboards small enough for a busy machine."""

import asyncio
from contextlib import asynccontextmanager, suppress
from fractions import Fraction
from itertools import cycle

import aiohttp
import numpy as np
from prometheus_client.parser import text_string_to_metric_families

from mendcast.api import Sender
from mendcast.codec.picture import VideoFormat
from mendcast.media.sources.base import Pace
from mendcast.media.sources.retiming import evenly
from support.clips import natural_pictures


class SmallSource:
    """Endless, at 15 frames a second."""

    pace = Pace.FILE
    format = VideoFormat(176, 144, Fraction(15))

    def __iter__(self):
        pictures = natural_pictures(30)
        return cycle(pictures + pictures[::-1])

    def timed(self):
        return evenly(self, self.format.fps)

    def close(self):
        pass


async def keep_sending(target, colour):
    async with Sender(target, fps=10) as sender:
        while True:
            await sender.send(np.full((96, 128, 3), colour, np.uint8))


@asynccontextmanager
async def in_background(job):
    task = asyncio.create_task(job)
    try:
        yield
    finally:
        task.cancel()
        with suppress(asyncio.CancelledError):
            await task


async def figures_when(url, reached):
    """Prometheus samples by name and stream, as soon as they pass the test."""
    figures = {}
    async with aiohttp.ClientSession() as session:
        for _ in range(300):
            with suppress(aiohttp.ClientConnectionError, KeyError):
                async with session.get(f"{url}/metrics") as answer:
                    families = text_string_to_metric_families(await answer.text())
                figures = {
                    (sample.name.removeprefix("mendcast_"), sample.labels["stream"]): sample.value
                    for family in families
                    for sample in family.samples
                }
                if reached(figures):
                    return figures
            await asyncio.sleep(0.2)
    raise AssertionError(f"the awaited state never came: {figures}")

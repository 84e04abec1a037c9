"""A sink that is slow or blocked."""

import asyncio
import threading

import pytest

from mendcast.codec.picture import Picture, VideoFormat
from mendcast.media.sinks import writer
from support.servers import wait_until


class GatedSink:
    """Takes one picture each time the gate is released."""

    def __init__(self):
        self.gate = threading.Semaphore(0)
        self.offered = []
        self.closed = False

    def write(self, picture, format, timing):
        self.offered.append(int(picture.y[0, 0]))
        self.gate.acquire()

    def close(self):
        self.closed = True


def overfilled():
    sink = GatedSink()
    feed = writer.SinkWriter(sink, lambda: None)
    for shade in range(100):
        feed.put(Picture.from_i420(bytes([shade] * 6), 2, 2), VideoFormat(2, 2))
        wait_until(lambda: sink.offered)
    return sink, feed


async def test_the_oldest_pictures_are_dropped_and_counted(monkeypatch):
    monkeypatch.setattr(writer, "_PATIENCE", 30)
    sink, feed = overfilled()
    sink.gate.release(100)
    feed.close()
    assert (sink.offered, feed.dropped, sink.closed) == ([0, *range(68, 100)], 67, True)


async def test_ctrl_c_does_not_wait_for_the_queue(monkeypatch):
    monkeypatch.setattr(writer, "_HURRY", 0.01)
    sink, feed = overfilled()

    async def interrupted():
        asyncio.current_task().cancel()
        try:
            await asyncio.Future()
        finally:
            feed.close()

    with pytest.raises(asyncio.CancelledError):
        await asyncio.create_task(interrupted())
    sink.gate.release(100)
    wait_until(lambda: sink.closed)
    assert (sink.offered, feed.dropped) == ([0], 99)

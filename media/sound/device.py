"""The program behind a microphone or a speaker: blocks of sound on standard output or input.

It is a process of its own because a device's callback cannot wait for the GIL, ALSA writes to the
terminal, and a sound server that has gone can hang its clients.
Arguments: `record NAME`, or `play NAME MOST_DELAY`. An empty name is the system's default.
"""

import array
import os
import queue
import struct
import sys
import threading
import time
from collections.abc import Callable, Generator
from typing import IO, Any, NoReturn

import numpy as np

from ...common.sound.samples import CHANNELS, SAMPLE_RATE, Samples
from .playout import Playout

READY = b"ready\n"

_HEADER = struct.Struct("<dL")  # the time of the first sample, and how many there are
_PERIOD_MS, _PERIODS = 10, 4
_SILENCE = 3.0  # seconds with no callback, after which the device is taken to be gone
_MOST_BLOCKS = 100


def pack(samples: Samples, seconds: float) -> bytes:
    return _HEADER.pack(seconds, len(samples)) + samples.tobytes()


def unpack(pipe: IO[bytes]) -> Generator[tuple[Samples, float]]:
    while len(header := pipe.read(_HEADER.size)) == _HEADER.size:
        seconds, count = _HEADER.unpack(header)
        if len(data := pipe.read(size := 4 * CHANNELS * count)) == size:
            yield np.frombuffer(data, np.float32).reshape(-1, CHANNELS), seconds


def _record(name: str) -> NoReturn:
    blocks = queue.Queue[bytes](_MOST_BLOCKS)

    def take(data: "array.array[float]") -> None:
        samples = np.frombuffer(data, np.float32).reshape(-1, CHANNELS)
        if not blocks.full():
            blocks.put(pack(samples, time.monotonic() - len(samples) / SAMPLE_RATE))

    def pass_on() -> None:
        while True:
            os.write(1, blocks.get())

    _run(name, True, take, pass_on, lambda: os.read(0, 1))


def _play(name: str, most_delay: str) -> NoReturn:
    playout, lock = Playout(float(most_delay)), threading.Lock()

    def give(count: int) -> bytes:
        with lock:
            return playout.take(count).tobytes()

    def fill() -> None:
        with open(0, "rb", closefd=False) as pipe:
            for samples, seconds in unpack(pipe):
                with lock:
                    playout.add(samples, seconds)
        time.sleep(min(playout.seconds_held + _PERIODS * _PERIOD_MS / 1000, 1.0))

    _run(name, False, give, fill)


def _run(
    name: str, records: bool, callback: Callable[[Any], bytes | None], *jobs: Callable[[], object]
) -> NoReturn:
    """Until a job ends or the device stops."""
    called_at = time.monotonic()

    def callbacks() -> Generator[bytes | None, Any]:
        nonlocal called_at
        answer = None
        while True:
            answer = callback((yield answer))
            called_at = time.monotonic()

    next(generator := callbacks())
    device = _open(name, records)
    device.start(generator)
    os.write(1, READY)
    threads = [threading.Thread(target=job, daemon=True) for job in jobs]
    for thread in threads:
        thread.start()
    called_at = time.monotonic()
    while all(thread.is_alive() for thread in threads):
        threads[-1].join(0.2)
        if time.monotonic() > called_at + _SILENCE:
            _fail("it has stopped")
    os._exit(0)


def _open(name: str, records: bool) -> Any:  # noqa: ANN401
    library: Any = __import__("miniaudio")  # it has no types
    backends = [backend for backend in library.Backend if backend.name not in ("NULL", "CUSTOM")]
    try:
        devices = library.Devices(backends)
        present = devices.get_captures() if records else devices.get_playbacks()
        return (library.CaptureDevice if records else library.PlaybackDevice)(
            library.SampleFormat.FLOAT32,
            CHANNELS,
            SAMPLE_RATE,
            _PERIOD_MS,
            _find(name, present, lambda id: bytes(library.ffi.buffer(id)).partition(b"\0")[0]),
            _PERIODS,
            backends,
            app_name="mendcast",
        )
    except library.MiniaudioError:
        _fail("it is busy or cannot be opened" if name else "this machine has none that opens")


def _find(name: str, present: list[dict[str, Any]], own_name: Callable[[Any], bytes]) -> object:
    """By its number, by the sound server's name for it, or by a part of its description."""
    if not present:
        _fail("this machine has none")
    if name in ("", "default"):
        return None
    for matches in (
        [device for at, device in enumerate(present) if name == str(at)],
        [device for device in present if name.encode() == own_name(device["id"])],
        [device for device in present if name.lower() == device["name"].lower()],
        [device for device in present if name.lower() in device["name"].lower()],
    ):
        if matches:
            return matches[0]["id"]
    known = ", ".join(f"{at} {device['name']!r}" for at, device in enumerate(present))
    _fail(f"none is called {name!r}; there are: {known}")


def _fail(cause: str) -> NoReturn:
    os.write(2, f"\ncause: {cause}\n".encode())
    os._exit(1)


if __name__ == "__main__":
    (_record if sys.argv[1] == "record" else _play)(*sys.argv[2:])

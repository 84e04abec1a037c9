"""Microphones and speakers. One that is missing costs a line, and is taken up when it comes."""

import contextlib
import logging
import re
import subprocess
import tempfile
import threading
from collections.abc import AsyncIterator, Callable

from ...common.bounded_queue import BoundedQueue
from ...common.sound.samples import Samples
from ..children import module_command, start_child, stop_child
from . import device

_log = logging.getLogger(__name__)

_FIRST_RETRY, _LAST_RETRY = 1.0, 30.0  # seconds; a try costs as much as starting Python
_MOST_BLOCKS = 50
_JITTER = 0.25  # seconds beyond the latency that a speaker may hold sound back
_STOP_SECONDS = 1.5

Child = subprocess.Popen[bytes]


class Microphone:
    """Gives blocks, each with the `time.monotonic` of its first sample."""

    def __init__(self, name: str) -> None:
        self._blocks = BoundedQueue[tuple[Samples, float]](_MOST_BLOCKS)
        self._device = _Device("microphone", ["record", name], self._read)

    async def __aiter__(self) -> AsyncIterator[tuple[Samples, float]]:
        self._blocks.keep_newest(0)
        while block := await self._blocks.get():
            yield block

    def close(self) -> None:
        self._blocks.end()
        self._device.close(0)

    def _read(self, child: Child) -> None:
        assert child.stdout
        for block in device.unpack(child.stdout):
            self._blocks.put(block)


class Speaker:
    """It is opened at the first sound."""

    def __init__(self, name: str, latency: float) -> None:
        self._arguments = ["play", name, str(latency + _JITTER)]
        self._blocks = BoundedQueue[tuple[Samples, float]](_MOST_BLOCKS)
        self._device: _Device | None = None

    def put(self, samples: Samples, seconds: float) -> None:
        """`seconds` is the time of the first sample, by any clock."""
        self._device = self._device or _Device("speaker", self._arguments, self._write)
        self._blocks.put((samples, seconds))

    def close(self) -> None:
        self._blocks.end()
        if self._device:
            self._device.close(_STOP_SECONDS)

    def _write(self, child: Child) -> None:
        assert child.stdin
        self._blocks.keep_newest(0)  # they would count as late
        with contextlib.suppress(BrokenPipeError):
            while block := self._blocks.take():
                child.stdin.write(device.pack(*block))
                child.stdin.flush()


class _Device:
    """Keeps a child running. `use` returns when the child, or the need for it, has ended."""

    def __init__(self, kind: str, arguments: list[str], use: Callable[[Child], None]) -> None:
        self._kind, self._use = kind, use
        self._command = module_command(device.__name__, *arguments)
        self._closed = threading.Event()
        self._child: Child | None = None
        self._is_missing = False
        self._thread = threading.Thread(target=self._keep_open, name=kind, daemon=True)
        self._thread.start()

    def close(self, patience: float) -> None:
        self._closed.set()
        self._thread.join(patience)
        if self._child:
            self._child.kill()
            self._thread.join(_STOP_SECONDS)

    def _keep_open(self) -> None:
        wait = 0.0
        while not self._closed.wait(wait):
            has_worked, cause = self._run_child()
            wait = _FIRST_RETRY if has_worked else min(max(2 * wait, _FIRST_RETRY), _LAST_RETRY)
            if not (self._is_missing or self._closed.is_set()):
                self._is_missing = True
                _log.warning(f"no {self._kind}: {cause}; the video goes on")

    def _run_child(self) -> tuple[bool, str]:
        with tempfile.TemporaryFile() as complaints:
            child = self._child = start_child(self._command, complaints)
            assert child.stdout
            with child.stdout:
                if has_worked := child.stdout.readline() == device.READY:
                    if self._is_missing:
                        self._is_missing = False
                        _log.info(f"the {self._kind} works now")
                    self._use(child)
                stop_child(child, _STOP_SECONDS)
            complaints.seek(0)
            text = complaints.read().decode(errors="replace")
        cause = re.search(r"^(?:cause|\w*Error): (.*)", text, re.MULTILINE)
        return has_worked, cause[1] if cause else "it has stopped"

import asyncio
import signal
import threading

import pytest

from mendcast.cli.running.event_loop import run


def test_returns_the_result():
    assert run(asyncio.sleep(0, "done")) == "done"


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_cancels_cleanly(number):
    tidied, before = [], signal.getsignal(number)

    async def main():
        try:
            threading.Timer(0.02, signal.raise_signal, [number]).start()
            await asyncio.Event().wait()
        finally:
            await asyncio.sleep(0)
            tidied.append(True)

    assert run(main()) is None
    assert tidied
    assert signal.getsignal(number) == before

"""Runs a program's main coroutine."""

import asyncio
import signal
import sys
import threading
from collections.abc import Callable, Coroutine
from typing import Any, TypeVar

Result = TypeVar("Result")

_STOP_SIGNALS = (signal.SIGINT, signal.SIGTERM)


def run(main: Coroutine[Any, Any, Result]) -> Result | None:
    """Run `main`, on uvloop where there is one.

    SIGINT or SIGTERM cancels it, so that its `finally` blocks run, and the result is then None.
    A second signal ends the process at once.
    """
    with asyncio.Runner(loop_factory=_loop_factory()) as runner:
        task = runner.get_loop().create_task(main)
        restore = _cancel_on_signals(task)
        try:
            return runner.get_loop().run_until_complete(task)
        except asyncio.CancelledError:
            return None
        finally:
            restore()


def _loop_factory() -> Callable[[], asyncio.AbstractEventLoop]:
    if sys.platform == "win32":
        return asyncio.SelectorEventLoop
    import uvloop

    return uvloop.new_event_loop


def _cancel_on_signals(task: asyncio.Task[Result]) -> Callable[[], None]:
    """Returns the call that puts the earlier handlers back."""

    def stop(*_: object) -> None:
        for number in _STOP_SIGNALS:
            signal.signal(number, signal.SIG_DFL)
        task.get_loop().call_soon_threadsafe(task.cancel)

    def restore() -> None:
        for number, handler in earlier.items():
            signal.signal(number, handler)

    on_main_thread = threading.current_thread() is threading.main_thread()
    earlier = {number: signal.signal(number, stop) for number in _STOP_SIGNALS if on_main_thread}
    return restore

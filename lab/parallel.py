"""Spreads independent runs over the cores."""

import multiprocessing
import os
import signal
from collections.abc import Callable, Iterator, Sequence
from typing import Any, TypeVar

Job = TypeVar("Job")
Result = TypeVar("Result")

_work_of_this_process: list[Callable[[Any], Any]] = []


def map_on_all_cores(work: Callable[[Job], Result], jobs: Sequence[Job]) -> Iterator[Result]:
    """Results come in order. `work` goes to each process once, so it may hold a whole clip."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    workers = min(len(jobs), cores or 1)
    if workers <= 1 or multiprocessing.current_process().daemon:
        yield from map(work, jobs)
        return
    with multiprocessing.Pool(workers, _start_worker, (work,)) as pool:
        yield from pool.imap(_run, jobs)


def _start_worker(work: Callable[[Any], Any]) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is the parent's to handle
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    _work_of_this_process.append(work)


def _run(job: object) -> Any:  # noqa: ANN401 - the type is that of `work`
    return _work_of_this_process[0](job)

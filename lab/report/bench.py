"""The clips, the cores and the progress display that every chapter works with."""

from collections.abc import Callable, Hashable, Mapping, Sequence
from contextlib import AbstractContextManager
from dataclasses import dataclass
from functools import partial
from typing import TypeVar

from ..parallel import map_on_all_cores
from .footage import Footage

Key = TypeVar("Key", bound=Hashable)
Result = TypeVar("Result")

# From a label and a total, to a function that is told how much is done.
Progress = Callable[[str, float], AbstractContextManager[Callable[[float], None]]]


@dataclass(frozen=True)
class Bench:
    footage: Footage
    runs: int  # loss patterns for each figure; costly experiments take a share of them
    progress: Progress

    def share_of_runs(self, share: float) -> int:
        return max(1, round(share * self.runs))

    def run(self, label: str, jobs: Mapping[Key, Callable[[], Result]]) -> dict[Key, Result]:
        results: dict[Key, Result] = {}
        work = partial(_do, [*jobs.values()])
        with self.progress(label, len(jobs)) as show:
            for result, key in zip(map_on_all_cores(work, range(len(jobs))), jobs, strict=True):
                results[key] = result
                show(len(results))
        return results


def _do(jobs: Sequence[Callable[[], Result]], number: int) -> Result:
    return jobs[number]()

"""How old the picture on a screen is."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..codec.picture import Plane

STALE = 0.15  # seconds past its deadline at which a picture is stale
_TICK = 0.001
_BLOCK = 8

Thumbnail = NDArray[np.float32]


class Ages(NamedTuple):
    stale: float  # share of the time
    p99_seconds: float  # over time


def thumbnail(luma: Plane) -> Thumbnail:
    """Enough of a picture to tell it from its neighbours in time: means of runs of pixels."""
    rows = luma[::_BLOCK, : luma.shape[1] // _BLOCK * _BLOCK or None]
    runs = rows.reshape(-1, min(_BLOCK, luma.shape[1]))
    return runs.astype(np.float32) @ np.full(runs.shape[1], 1 / runs.shape[1], np.float32)


def most_like(luma: Plane, sources: Sequence[Thumbnail] | Thumbnail) -> int:
    """The index of the source that the picture is most like; of equals, the last."""
    differences = np.asarray(sources)[::-1] - thumbnail(luma)
    errors = np.einsum("ij,ij->i", differences, differences)
    return len(errors) - 1 - int(errors.argmin())


def ages(screens: Sequence[tuple[float, float]], begin: float, end: float, latency: float) -> Ages:
    """Each screen is when a picture appeared and when it was captured; one precedes `begin`."""
    appeared, captured = np.array(screens).T
    ticks = np.arange(begin, max(end, begin + _TICK), _TICK)
    age: NDArray[np.float64] = ticks - captured[np.searchsorted(appeared, ticks, "right") - 1]
    return Ages(
        int(np.count_nonzero(age > latency + STALE)) / len(ticks), float(np.percentile(age, 99))
    )

"""Measures of picture quality, and their uncertainty."""

import math
import statistics
from collections.abc import Sequence

import numpy as np

from ..codec.picture import Plane

HIGHEST_PSNR = 60.0  # what a perfect picture counts as, so that means stay finite
_STUDENT_T = (12.71, 4.30, 3.18, 2.78, 2.57, 2.45, 2.36, 2.31, 2.26)  # 95 %, by degrees of freedom


def psnr(first: Plane, second: Plane) -> float:
    difference = np.subtract(first, second, dtype=np.int16).astype(np.float32)
    squared = float(np.einsum("ij,ij->i", difference, difference).sum(dtype=np.float64))
    if squared == 0:
        return HIGHEST_PSNR
    return min(HIGHEST_PSNR, 10 * math.log10(255**2 * difference.size / squared))


def confidence_interval(values: Sequence[float]) -> tuple[float, float] | None:
    """The 95 % interval of the mean; a single value has none."""
    freedom = len(values) - 1
    if freedom < 1:
        return None
    t = _STUDENT_T[freedom - 1] if freedom <= len(_STUDENT_T) else 1.96 + 2.6 / freedom
    mean, reach = statistics.fmean(values), t * statistics.stdev(values) / math.sqrt(len(values))
    return mean - reach, mean + reach

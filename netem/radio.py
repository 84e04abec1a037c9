"""A made-up cellular uplink, for when there is no measured one at hand."""

import math
from functools import lru_cache
from random import Random

from .rate_trace import RateTrace, Row

MODEM_BYTES = 250_000

_SECONDS, _ROW_SECONDS = 600, 0.05
_MEDIAN_RATE = 1.8e6
# Two Gauss-Markov processes on the rate's logarithm, as (deviation, seconds of memory):
# coverage, and the scheduler's grants.
_SWINGS = (0.45, 5.0), (0.3, 0.25)
# Spells, as (least and most seconds between them, least and most length, share of the rate left).
_FADES = (5.0, 14.0), (0.5, 2.5), 0.15
_STALLS = (8.0, 24.0), (0.2, 1.5), 0.0


@lru_cache(maxsize=8)
def radio_trace(seed: int = 1) -> RateTrace:
    """Ten minutes of a rate that wanders, fades for seconds, and now and then stops."""
    random, count = Random(f"{seed} radio"), round(_SECONDS / _ROW_SECONDS)
    rates = [_MEDIAN_RATE] * count
    for deviation, memory in _SWINGS:
        kept, level = math.exp(-_ROW_SECONDS / memory), 0.0
        for index in range(count):
            rates[index] *= math.exp(level)
            level = kept * level + random.gauss(0, deviation * math.sqrt(1 - kept**2))
    for gap, length, share in _FADES, _STALLS:
        end = -gap[0] / 2
        while (begin := end + random.uniform(*gap)) < _SECONDS:
            end = min(begin + random.uniform(*length), _SECONDS)
            for index in range(round(begin / _ROW_SECONDS), round(end / _ROW_SECONDS)):
                rates[index] *= share
    return RateTrace([Row(index * _ROW_SECONDS, round(rate)) for index, rate in enumerate(rates)])

"""How much of the link sound takes, and how that is split between quality and copies."""

import math
from typing import NamedTuple

from ...common.side.stream import LinkState
from ...common.sound.samples import SAMPLE_RATE

# Sound may take the geometric mean of this and the link's rate: a ninth of 2 Mbit/s.
_PIVOT = 25_000 / 8  # bytes a second
_LARGEST_SHARE = 0.7
_TOLERANCE = 1.1  # times the budget that the present mode may take, so that it does not flap
_PATIENCE = 2.0  # seconds for which a better mode must have fitted
_UNREPAIRED = 0.002  # the share of frames that copies should leave to be resent
_MOST_COPIES = 3
_LOSS_AT_FIRST, _FIRST_SECONDS = 0.04, 1.0  # feared until the loss is measured
_AFTER_SILENCE, _DOUBLING = 14_000 / 8, 0.75  # bytes a second, and seconds


class Mode(NamedTuple):
    bitrate: int
    samples: int  # in a packet; longer ones spend less on headers

    def cost(self, link: LinkState) -> float:
        """Bytes a second on the wire, with no copies."""
        return self.bitrate / 8 + link.overhead * SAMPLE_RATE / self.samples


_MODES = (
    *(Mode(bitrate, 960) for bitrate in (64_000, 48_000, 32_000)),
    *(Mode(bitrate, 1920) for bitrate in (24_000, 16_000)),
    *(Mode(bitrate, 2880) for bitrate in (12_000, 8_000, 6_000)),
)


class Plan:
    """It steps down at once, and up with care."""

    def __init__(self) -> None:
        self.mode = _MODES[0]
        self.copies = 0
        self._needed_at = -math.inf  # when nothing better than `mode` last fitted
        self._silent_at = -math.inf
        self._measured_at = math.inf

    def update(self, link: LinkState, may_copy: bool, now: float) -> None:
        if link.understood:
            self._measured_at = min(self._measured_at, now + _FIRST_SECONDS)
        is_new = bool(link.understood) and now < self._measured_at
        wanted = _copies_for(max(link.loss, _LOSS_AT_FIRST * is_new)) * may_copy
        budget = self._budget(link, now)

        def sendings(mode: Mode) -> float:
            return budget * (_TOLERANCE if mode == self.mode else 1) / mode.cost(link)

        count = max(1, int(min(sendings(_MODES[-1]), 1 + wanted)))
        best = next((mode for mode in _MODES if sendings(mode) >= count), _MODES[-1])
        if best <= self.mode or is_new or now > self._needed_at + _PATIENCE:
            self.mode, self._needed_at = best, now
        self.copies = count - 1

    def _budget(self, link: LinkState, now: float) -> float:
        """After a silence the rate may be far too high, and a flooded link cannot be measured."""
        self._silent_at = now if link.is_silent else self._silent_at
        ceiling = _AFTER_SILENCE * 2 ** min((now - self._silent_at) / _DOUBLING, 10)
        return min(math.sqrt(_PIVOT * link.rate), _LARGEST_SHARE * link.rate, ceiling)


def _copies_for(loss: float) -> int:
    """They leave a frame time apart, so a burst seldom takes two."""
    enough = (count for count in range(_MOST_COPIES) if loss ** (count + 1) <= _UNREPAIRED)
    return next(enough, _MOST_COPIES)

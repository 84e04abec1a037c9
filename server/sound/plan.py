"""How much of the link sound takes, and how that is split between quality and copies."""

import math
from typing import NamedTuple

from ...common.side.stream import LinkState
from ...common.sound.samples import SAMPLE_RATE

# Sound may take the geometric mean of this and the link's rate: a tenth of 2 Mbit/s.
_PIVOT = 20_000 / 8  # bytes a second
_LARGEST_SHARE = 0.7
_UNREPAIRED = 0.002  # the share of frames that copies should leave to be resent
_MOST_COPIES = 3
_PATIENCE = 2.0  # seconds for which a better mode must have fitted


class Mode(NamedTuple):
    bitrate: int
    samples: int  # in a packet; longer ones spend less on headers

    @property
    def payload_bytes(self) -> int:
        return self.bitrate * self.samples // (8 * SAMPLE_RATE)

    def cost(self, link: LinkState) -> float:
        """Bytes a second on the wire, with no copies."""
        return (self.payload_bytes + link.overhead) * SAMPLE_RATE / self.samples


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

    def update(self, link: LinkState, may_copy: bool, now: float) -> None:
        if link.is_silent:  # all that is sent may be piling up in a modem
            self.mode, self.copies, self._needed_at = _MODES[-1], 0, -math.inf
            return
        budget = min(math.sqrt(_PIVOT * link.rate), _LARGEST_SHARE * link.rate)
        wanted = _copies_for(link.loss) * may_copy
        usable = (mode for mode in _MODES if mode.payload_bytes <= link.largest_payload)
        best = next((m for m in usable if (1 + wanted) * m.cost(link) <= budget), _MODES[-2])
        if best.cost(link) > budget:
            best = _MODES[-1]
        if best <= self.mode or now > self._needed_at + _PATIENCE:
            self.mode, self._needed_at = best, now
        self.copies = max(0, int(min(wanted, budget / self.mode.cost(link) - 1)))


def _copies_for(loss: float) -> int:
    """They leave a frame time apart, so a burst seldom takes two."""
    enough = (count for count in range(_MOST_COPIES) if loss ** (count + 1) <= _UNREPAIRED)
    return next(enough, _MOST_COPIES)

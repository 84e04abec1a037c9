"""The link's speed: the bytes that arrived, over the time that the link was busy with them."""

import math
from collections import deque
from statistics import median

_RECENT, _USUAL, _TRAINS = 0.14, 0.5, 0.3  # seconds of memory
_CHANGE_SAMPLES = 7
_JITTER_MEMORY = 3
_VARIATION_SAMPLES = 180
_SAMPLE_SECONDS = 0.03
_UNKNOWN_VARIATION = [0.1] * 15
_RISE_WEIGHT = 0.5  # a rise costs no frame, but says that a fall may follow
_LEAST_TRUST = 0.2  # in a rise
_STEADY = 0.08  # the variation below which a rise is trusted more
_FIRST_SAMPLES = 30  # during which `usual` is still catching up with the link
_HELD_BACK = 1.15  # how much longer than it took to leave a train takes on a slower link
_LONGEST_BUSY = 0.1
_SLOWEST = 1000.0


class _Ratio:
    """Of two sums that fade with time."""

    def __init__(self, memory: float, above: float = 0.0, below: float = 0.0) -> None:
        self.memory = memory
        self._above, self._below = above, below
        self._added_at: float | None = None

    @property
    def value(self) -> float:
        return self._above / max(self._below, 1e-4)

    def add(self, above: float, below: float, now: float) -> None:
        # Samples are few and coarse, so however long none came, the last ones still count.
        elapsed = 0.0 if self._added_at is None else min(abs(now - self._added_at), self.memory)
        keep, self._added_at = math.exp(-elapsed / self.memory), now
        self._above, self._below = keep * self._above + above, keep * self._below + below


class SpeedMeter:
    """Rates are bytes a second."""

    def __init__(self, guess: float, highest: float) -> None:
        """How the speed varies above `highest` does not matter."""
        self.usual = guess
        # The typical log of the change in a fifth of a second.
        self.variation = _UNKNOWN_VARIATION[0]
        self.may_be_faster = False  # the last train passed as fast as it left
        self._highest = highest
        self._recent = _Ratio(_RECENT, guess * 0.01, 0.01)
        self._stretch = _Ratio(_TRAINS)
        self._trains = _Ratio(_TRAINS)
        self._deviations = deque(_UNKNOWN_VARIATION, _VARIATION_SAMPLES)
        self._sampled_at = -math.inf
        self._samples = 0
        self._earlier: deque[float] = deque(maxlen=_CHANGE_SAMPLES)

    @property
    def recent(self) -> float:
        return min(max(self._recent.value, _SLOWEST), self._highest)

    @property
    def expected(self) -> float:
        """A fall is believed at once; a rise as it lasts, unless the link has been steady."""
        recent = self.recent
        trust = max(_LEAST_TRUST, 1 - self.variation / _STEADY)
        return min(recent, self.usual * (recent / self.usual) ** trust)

    @property
    def in_trains(self) -> float:
        """Leaves out the wait for a frame's first packet, which may be for others' traffic."""
        return self._trains.value

    @property
    def outruns_pacer(self) -> bool:
        """The link passes trains as fast as they leave, so it is faster than can be seen."""
        return self._stretch.value < _HELD_BACK

    def allow_for(self, jitter: float) -> None:
        """Noisy arrival times are averaged for longer."""
        self._recent.memory = _RECENT + _JITTER_MEMORY * jitter

    def add_train(self, size: int, sent_gap: float, arrival_gap: float, arrived_at: float) -> None:
        """For a packet that left right after another."""
        self.may_be_faster = arrival_gap < _HELD_BACK * sent_gap and self.recent < self._highest
        self._stretch.add(arrival_gap, sent_gap, arrived_at)
        self._trains.add(size, arrival_gap, arrived_at)
        self._add(size, arrival_gap, arrived_at)

    def add_first(self, size: int, waited: float, arrival_gap: float, arrived_at: float) -> None:
        """For a packet that left after a pause, and `waited` longer than jitter explains."""
        self._add(size, min(arrival_gap, size / self.recent + waited), arrived_at)

    def _add(self, size: int, busy: float, arrived_at: float) -> None:
        # Reordering makes `busy` negative, and a long stall says nothing of the speed after it.
        self._recent.add(size, min(max(busy, -_LONGEST_BUSY), _LONGEST_BUSY), arrived_at)
        if (elapsed := abs(arrived_at - self._sampled_at)) >= _SAMPLE_SECONDS:
            self._sampled_at = arrived_at
            self._sample(min(elapsed, _RECENT))

    def _sample(self, elapsed: float) -> None:
        recent = self.recent
        self.usual += (recent - self.usual) * -math.expm1(-elapsed / _USUAL)
        self._samples += 1
        if self.outruns_pacer or self._samples < _FIRST_SAMPLES:
            self.usual = max(self.usual, recent)
        self._earlier.append(recent)
        deviation = math.log(recent / self._earlier[0])
        if self._samples >= _FIRST_SAMPLES // 2:
            self._deviations.append(max(-deviation, _RISE_WEIGHT * deviation))
            self.variation = median(self._deviations)

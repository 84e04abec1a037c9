"""Sound in a call on the virtual clock, and measures of what comes out."""

from collections.abc import Callable, Sequence

import numpy as np

from ..client.sound.receiver import HeardSound
from ..common.sound.samples import SAMPLE_RATE, Samples, silence
from ..media.sound.opus import OpusDecoder, OpusEncoder
from .call import Call
from .clock import VirtualClock

_BLOCK = 480  # samples that a microphone gives at a time


class CallSound:
    """Give it a call before the clock runs. The sound starts with the first picture."""

    def __init__(
        self, clock: VirtualClock, call: Call, samples: Samples, clock_rate: float = 1.0
    ) -> None:
        """`clock_rate` is the microphone's, against the sender's."""
        self.heard: list[HeardSound] = []
        self.heard_at: list[float] = []
        self.on_heard: Callable[[HeardSound], None] = lambda _: None
        self._clock, self._call = clock, call
        self._samples, self._rate = samples, SAMPLE_RATE * clock_rate
        self._taken = 0
        call.sender.start_sound(OpusEncoder())
        call.receiver.start_sound(OpusDecoder, self._hear)
        clock.at(clock.now, self._capture)

    def _capture(self) -> None:
        call, block = self._call, self._samples[self._taken : self._taken + _BLOCK]
        if not len(block) or call.sender.finished:
            return
        captured_at = call.started_at + self._taken / self._rate
        if call.captured and self._clock.now >= captured_at + len(block) / self._rate:
            self._taken += len(block)
            call.send_sound(block, captured_at)
        due = call.started_at + (self._taken + _BLOCK) / self._rate + 1e-9
        self._clock.at(due if call.captured else self._clock.now + 0.01, self._capture)

    def _hear(self, sound: HeardSound) -> None:
        self.heard.append(sound)
        self.heard_at.append(self._clock.now)
        self.on_heard(sound)


def joined(blocks: Sequence[HeardSound], seconds: float, guesses: bool = True) -> Samples:
    """The first seconds of the receiver's timeline. Without `guesses`, only what was decoded."""
    out = silence(round(seconds * SAMPLE_RATE))
    for block in blocks:
        start = round(block.seconds * SAMPLE_RATE)
        if guesses or not block.concealed:
            room = out[max(0, start) : max(0, start + len(block.samples))]
            room[:] = block.samples[max(0, -start) :][: len(room)]
    return out


def lag_of(heard: Samples, spoken: Samples) -> float:
    """Seconds by which `heard` is late, at the peak of the two's correlation."""
    size = len(heard) + len(spoken)
    spectrum = np.fft.rfft(heard.mean(1), size) * np.fft.rfft(spoken.mean(1), size).conj()
    peak = int(np.argmax(np.fft.irfft(spectrum, size)))
    return (peak if peak < len(heard) else peak - size) / SAMPLE_RATE

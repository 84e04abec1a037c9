"""Sound for tests, and what they measure in it."""

import numpy as np

from mendcast.common.sound.samples import SAMPLE_RATE


def stereo(mono):
    return np.repeat(mono.astype(np.float32)[:, None], 2, 1)


def tone(seconds, hertz=440):
    return stereo(0.5 * np.sin(2 * np.pi * hertz * np.arange(round(seconds * SAMPLE_RATE)) / 48e3))


def melody(seconds, seed=1):
    """Ten notes a second that never repeat, so that its correlation has one peak."""
    notes = np.random.default_rng(seed).uniform(200, 900, int(10 * seconds) + 1)
    hertz = np.repeat(notes, SAMPLE_RATE // 10)[: round(seconds * SAMPLE_RATE)]
    return stereo(0.5 * np.sin(2 * np.pi * np.cumsum(hertz) / SAMPLE_RATE))


def quiet_share(samples):
    """Of its stretches of 10 ms."""
    stretches = samples[: len(samples) // 480 * 480, 0].reshape(-1, 480)
    return np.mean(stretches.std(1) < 0.05)


def pitch_of(samples):
    return np.argmax(abs(np.fft.rfft(samples[:, 0]))) * SAMPLE_RATE / len(samples)

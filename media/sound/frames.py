"""Between our samples and FFmpeg's audio frames."""

from fractions import Fraction
from typing import cast

import numpy as np
from av import AudioFrame, AudioResampler

from ...common.sound.samples import CHANNELS, SAMPLE_RATE, Samples, silence
from ..graphs import free_graph

SAMPLE_TIME = Fraction(1, SAMPLE_RATE)


def audio_frame_of(samples: Samples, position: int | None, format: str = "flt") -> AudioFrame:
    """`format` is flt, fltp or s16. One channel makes a mono frame."""
    if format == "s16":
        data = np.rint(np.clip(samples, -1, 1) * 32767).astype(np.int16).reshape(1, -1)
    else:
        data = samples.T if format == "fltp" else samples.reshape(1, -1)
    layout = "mono" if samples.shape[1] == 1 else "stereo"
    frame = AudioFrame.from_ndarray(cast(Samples, np.ascontiguousarray(data)), format, layout)
    frame.sample_rate, frame.pts, frame.time_base = SAMPLE_RATE, position, SAMPLE_TIME
    return frame


class Converter:
    """Takes frames of any rate, layout and format, which may change on the way."""

    def __init__(self) -> None:
        self._kind: tuple[str, str, int] | None = None
        self._resampler = AudioResampler()

    def convert(self, frame: AudioFrame) -> Samples:
        channels = frame.layout.nb_channels
        if (kind := (frame.format.name, frame.layout.name, frame.sample_rate)) != self._kind:
            # FFmpeg would make mono 3 dB quieter on its way to stereo.
            layout = "mono" if channels == 1 else "stereo"
            free_graph(self._resampler)
            self._kind, self._resampler = kind, AudioResampler("flt", layout, SAMPLE_RATE)
        parts = [cast(Samples, part.to_ndarray()) for part in self._resampler.resample(frame)]
        if not parts:
            return silence(0)
        samples = np.concatenate(parts, axis=1).reshape(-1, min(channels, CHANNELS))
        return np.repeat(np.clip(np.nan_to_num(samples), -1, 1), CHANNELS // samples.shape[1], 1)

    def __del__(self) -> None:
        free_graph(self._resampler)

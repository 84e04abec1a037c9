"""Opus, through the libopus inside `av`."""

from typing import Any

import av
import numpy as np
from av.error import FFmpegError

from ...common.sound.samples import CHANNELS, SAMPLE_RATE, Samples, silence
from ..graphs import free_graph
from .frames import audio_frame_of

_LEAST_STEREO = 32_000  # bit/s
_WARM_UP = 5760  # samples: a whole number of frames of every length


class OpusEncoder:
    """FFmpeg fixes an encoder's rate, so a new one takes over, and first hears what went before."""

    def __init__(self) -> None:
        self._codec: Any = None  # as the packets in av's stubs are untyped
        self._mode = 0, 0
        self._recent = silence(_WARM_UP)
        self._position = 0

    def encode(self, samples: Samples, bitrate: int) -> bytes:
        if (len(samples), bitrate) != self._mode:
            self._mode = len(samples), bitrate
            free_graph(self._codec)
            self._codec = _open_encoder(*self._mode)
            for earlier in self._recent.reshape(-1, len(samples), CHANNELS):
                self._encode(earlier)
        self._recent = np.concatenate([self._recent[len(samples) :], samples])
        return self._encode(samples)

    def _encode(self, samples: Samples) -> bytes:
        if self._mode[1] < _LEAST_STEREO:
            samples = samples.mean(1, keepdims=True)
        [packet] = self._codec.encode(audio_frame_of(samples, self._position))
        self._position += len(samples)
        return bytes(packet)

    def __del__(self) -> None:
        free_graph(self._codec)


class OpusDecoder:
    def __init__(self) -> None:
        self._codec: Any = av.CodecContext.create("libopus", "r")
        self._codec.sample_rate, self._codec.layout = SAMPLE_RATE, "stereo"
        self._codec.options = {"request_sample_fmt": "flt"}
        self._empty_frame: bytes | None = None
        self._guessed = silence(0)

    def decode(self, packet: bytes) -> Samples | None:
        if (samples := self._decode(packet)) is not None:
            self._empty_frame, self._guessed = bytes([packet[0] & 0xFC]), silence(0)
        return samples

    def conceal(self, count: int) -> Samples:
        """libopus conceals a frame of no bytes, as a lost one (RFC 6716, section 3.2.1)."""
        while len(self._guessed) < count:
            guess = self._decode(self._empty_frame) if self._empty_frame else None
            self._guessed = np.concatenate(
                [self._guessed, silence(count) if guess is None else guess]
            )
        out, self._guessed = self._guessed[:count], self._guessed[count:]
        return out

    def _decode(self, packet: bytes) -> Samples | None:
        try:
            frames = self._codec.decode(av.Packet(packet))
        except FFmpegError:
            return None
        return frames[0].to_ndarray().reshape(-1, CHANNELS) if frames else None


def _open_encoder(frame_samples: int, bitrate: int) -> av.AudioCodecContext:
    codec = av.CodecContext.create("libopus", "w")
    codec.sample_rate, codec.format, codec.bit_rate = SAMPLE_RATE, "flt", bitrate
    codec.layout = "stereo" if bitrate >= _LEAST_STEREO else "mono"
    codec.options = {
        "frame_duration": str(1000 * frame_samples // SAMPLE_RATE),
        "vbr": "off",  # so the cost is known beforehand, and sizes betray no words (RFC 6562)
        # Only the transform coder: at low rates the speech coder mutes loud tones, like alarms.
        "application": "lowdelay",
    }
    return codec

"""Sound into a container, as AAC or Opus."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from av.container import OutputContainer

from ...common.sound.samples import SAMPLE_RATE, Tape
from ..graphs import free_graph
from ..sound.frames import SAMPLE_TIME, audio_frame_of
from .recent_sound import RecentSound

_BITRATE = 128_000
_PATIENCE = 1.0  # seconds that sound may be behind the pictures, before silence takes its place
_FILE_PATIENCE = 10.0  # the same in a file, for sound that was flowing and may be in a long queue
_LAST_WAIT = 0.3  # seconds, for the sound of a file's last pictures
_LONGEST_SILENCE = 60 * SAMPLE_RATE  # a longer wait for a sender is left as a gap in the times


@dataclass(frozen=True)
class SoundCodec:
    name: str
    format: str
    frame: int  # samples
    delay: int  # likewise
    options: Mapping[str, str]


# Every player and server takes AAC, but WebRTC cannot carry it.
AAC = SoundCodec("aac", "fltp", 1024, 1024, {"aac_coder": "fast"})
OPUS = SoundCodec("libopus", "flt", 960, 120, {"application": "lowdelay", "frame_duration": "20"})


class SoundTrack:
    """It has no gaps, since many players would close them and so lose step."""

    _encoder: object = None  # until the container has taken the track

    def __init__(
        self,
        container: OutputContainer,
        sound: RecentSound,
        start: float,
        lead: float,
        is_file: bool,
        codec: SoundCodec,
    ) -> None:
        """The video's first frame is shown at `start`, and decoded `lead` seconds before."""
        self._container: Any = container  # as the packets in av's stubs are untyped
        self._stream = self._container.add_stream(codec.name, SAMPLE_RATE, dict(codec.options))
        self._stream.layout, self._stream.bit_rate = "stereo", _BITRATE
        self._stream.codec_context.time_base = SAMPLE_TIME
        self._stream.format = codec.format
        self._encoder = self._stream.codec_context
        self._sound, self._codec = sound, codec
        self._is_file, self._is_flowing = is_file, False
        self._start = round(start * SAMPLE_RATE)
        self._tape = Tape()
        # The first packet is due with that frame: in a file in pieces, all tracks begin together.
        self._tape.position = self._start - round(lead * SAMPLE_RATE) + codec.delay

    def follow(self, seconds: float) -> None:
        """Writes what has come, up to the time of the newest picture."""
        patience = _FILE_PATIENCE if self._is_file and self._is_flowing else _PATIENCE
        self._write((seconds - patience) * SAMPLE_RATE, seconds * SAMPLE_RATE)

    def go_on_alone(self) -> None:
        self._write(-math.inf, math.inf)

    def close(self, seconds: float) -> None:
        """The pictures end at `seconds`."""
        end = round(seconds * SAMPLE_RATE)
        self._sound.wait_for(end, _LAST_WAIT)
        end += self._codec.frame - 1
        self._write(end, end)
        self._container.mux(self._stream.encode(None))

    def _write(self, at_least: float, at_most: float) -> None:
        tape, codec = self._tape, self._codec
        for block in self._sound.after(tape.end):
            tape.write(*block)
        while tape.position + codec.frame <= min(max(tape.end, at_least), at_most):
            self._is_flowing = tape.first is not None
            resumes_at = round(at_least) if tape.first is None else tape.first
            if resumes_at > tape.position + _LONGEST_SILENCE:
                tape.position = resumes_at
            position = tape.position - self._start
            frame = audio_frame_of(tape.read(codec.frame), position, codec.format)
            self._container.mux(self._stream.encode(frame))

    def __del__(self) -> None:
        free_graph(self._encoder)

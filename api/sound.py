"""Sound for a program: as it is received, as an aiortc track, and on its way to be sent."""

import asyncio
import time
from collections.abc import Callable
from typing import cast

import numpy as np
from aiortc.mediastreams import MediaStreamError, MediaStreamTrack
from av import AudioFrame
from numpy.typing import NDArray

from ..client.sound.receiver import HeardSound
from ..common.bounded_queue import BoundedQueue
from ..common.errors import BadSetting
from ..common.sound.samples import SAMPLE_RATE, Samples, Tape, silence
from ..media.sound.frames import Converter, audio_frame_of

_BLOCK = 960  # samples; aiortc makes one packet of each frame
_LOWEST_RATE, _HIGHEST_RATE = 1000, 768_000
_CATCH_UP = 0.005  # how much faster than our clock a caller's own may run
_FARTHEST = 60.0  # seconds
_MOST_LATE = 0.1  # seconds; a caller that is later has paused

SoundData = AudioFrame | NDArray[np.float32] | NDArray[np.float64] | NDArray[np.int16]


class Sound:
    """Up to 60 ms of stereo at 48 kHz. A `Receiver` makes these."""

    def __init__(self, heard: HeardSound) -> None:
        self._heard = heard

    @property
    def seconds(self) -> float:
        """Of its first sample, on the same clock as `Frame.seconds`."""
        return self._heard.seconds

    @property
    def concealed(self) -> bool:
        """Whether it was lost, and is a guess."""
        return self._heard.concealed

    def to_av(self) -> AudioFrame:
        """In s16, with its time."""
        return audio_frame_of(self._heard.samples, round(self.seconds * SAMPLE_RATE), "s16")

    def to_ndarray(self) -> NDArray[np.float32]:
        """Samples x 2, from -1 to 1."""
        return np.clip(self._heard.samples, -1, 1)


class ReceivedSoundTrack(MediaStreamTrack):
    """Frames of 20 ms."""

    kind = "audio"

    def __init__(self, sounds: BoundedQueue[Sound], on_stop: Callable[[], None]) -> None:
        super().__init__()
        self._sounds = sounds
        self._on_stop = on_stop
        self._tape = Tape()

    async def recv(self) -> AudioFrame:
        await asyncio.sleep(0)  # a slow reader always finds a frame, and must not starve its loop
        tape = self._tape
        while True:
            if tape.first is not None and tape.first >= tape.position + _BLOCK:
                tape.position = tape.first
            if (position := tape.position) + _BLOCK <= tape.end:
                return audio_frame_of(tape.read(_BLOCK), position, "s16")
            sound = await self._sounds.get() if self.readyState == "live" else None
            if sound is None:
                self.stop()
                raise MediaStreamError
            tape.write(round(sound.seconds * SAMPLE_RATE), sound.to_ndarray())

    def stop(self) -> None:
        self._sounds.end()
        self._on_stop()
        super().stop()


class SoundPacer:
    """Passes sound on in real time, whether the caller keeps that pace or runs ahead."""

    def __init__(self, send: Callable[[Samples, float], object]) -> None:
        self._send = send
        self._converter = Converter()
        self._ends_at = self._returned_at = 0.0
        self._turn = asyncio.Lock()

    async def send(self, sound: SoundData, rate: int, capture_time: float | None) -> None:
        frame = _as_frame(sound, rate)
        captured_at = None
        if capture_time is not None:
            if not abs(age := time.time() - capture_time) < _FARTHEST:
                raise BadSetting(f"capture_time must be a recent time.time(), not {capture_time}")
            captured_at = time.monotonic() - age
        async with self._turn:
            samples = self._converter.convert(frame) if frame else silence(0)
            start = self._start(len(samples)) if captured_at is None else captured_at
            for at in range(0, len(samples), _BLOCK):
                block, began_at = samples[at : at + _BLOCK], start + at / SAMPLE_RATE
                self._ends_at = began_at + len(block) / SAMPLE_RATE
                await asyncio.sleep(max(0.0, self._ends_at - time.monotonic()))
                self._send(block, began_at)
            self._returned_at = time.monotonic()

    async def send_track(self, track: MediaStreamTrack) -> None:
        try:
            while True:
                frame = cast(object, await track.recv())  # pyright: ignore[reportUnknownMemberType]
                if not isinstance(frame, AudioFrame):
                    raise BadSetting("the track must give decoded frames, not packets")
                await self.send(frame, SAMPLE_RATE, None)
        except MediaStreamError:
            pass

    def _start(self, count: int) -> float:
        """Right after the sound before, but for a live source's drift and its pauses."""
        now, seconds = time.monotonic(), count / SAMPLE_RATE
        latest = now - min(count, _BLOCK) / SAMPLE_RATE
        if latest > self._ends_at + seconds + _MOST_LATE:
            return latest
        drift, is_live = _CATCH_UP * seconds, now - self._returned_at > seconds / 2
        return self._ends_at + min(max(latest - self._ends_at, -drift * is_live), drift)


def _as_frame(sound: object, rate: int) -> AudioFrame | None:
    """None if it is empty."""
    if isinstance(sound, AudioFrame):
        frame, rate = sound, sound.sample_rate
    elif isinstance(sound, np.ndarray):
        array = cast(NDArray[np.float32], sound)
        is_shaped = array.ndim >= 1 and array.shape[1:] in ((), (1,), (2,))
        if not is_shaped or not (array.dtype == np.int16 or array.dtype.kind == "f"):
            raise BadSetting(
                "sound must be int16 or floats, samples or samples x 2, "
                f"not {array.dtype} of shape {array.shape}"
            )
        if not len(array):
            return None
        scale = 1 / 32768 if array.dtype == np.int16 else 1
        frame = audio_frame_of((array.reshape(len(array), -1) * scale).astype(np.float32), None)
    else:
        raise BadSetting(f"sound is a NumPy array or av.AudioFrame, not {type(sound).__name__}")
    if not _LOWEST_RATE <= rate <= _HIGHEST_RATE:
        raise BadSetting(
            f"the sample rate must be from {_LOWEST_RATE} to {_HIGHEST_RATE}, not {rate}"
        )
    frame.sample_rate = rate
    return frame if frame.samples else None

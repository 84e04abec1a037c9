"""Sound for tests, and what they measure in it."""

import os
from contextlib import contextmanager
from itertools import pairwise

import av
import numpy as np

from mendcast.common.sound.samples import SAMPLE_RATE
from mendcast.media.sound.frames import Converter, audio_frame_of

from .commands import running
from .servers import wait_until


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


def write_clapper(path, seconds, sound_delay=0.0, codec="aac", size=(64, 48), options=None):
    """A file with a white frame and a loud beep at every half second, over a soft hum.

    Its sound is stored `sound_delay` seconds behind its pictures.
    """
    time = np.arange(round(seconds * SAMPLE_RATE)) / SAMPLE_RATE
    beeps = 0.6 * np.sin(2 * np.pi * 2000 * time) * (time % 0.5 < 0.05)
    samples = stereo(beeps + 0.2 * np.sin(2 * np.pi * 300 * time))
    with av.open(str(path), "w", options=options) as container:
        video = container.add_stream(
            "libx264", 30, {"g": "15", "x264-params": "b-adapt=0:scenecut=0"}
        )
        video.width, video.height = size
        sound = container.add_stream(codec, SAMPLE_RATE)
        packets = [(0, packet) for packet in _pictures(video, round(30 * seconds))]
        for frame in audio_frame_of(samples, 0, "fltp"), None:
            packets += [(sound_delay, packet) for packet in sound.encode(frame)]
        for _, packet in sorted(
            packets, key=lambda each: each[0] + each[1].dts * each[1].time_base
        ):
            container.mux(packet)
    return path


def _pictures(stream, count):
    for index in range(count):
        pixels = np.full((stream.height, stream.width), 60 if index % 15 else 250, np.uint8)
        yield from stream.encode(av.VideoFrame.from_ndarray(pixels, "gray"))
    yield from stream.encode()


def beep_times(samples, start=0.0):
    loud = np.flatnonzero(abs(samples[:, 0]) > 0.5)
    return start + loud[np.diff(loud, prepend=-SAMPLE_RATE) > SAMPLE_RATE / 4] / SAMPLE_RATE


def played(path):
    """The times of a clapper's flashes, its sound end to end, and when that starts."""
    with av.open(str(path)) as container:
        frames = [
            (f.time, f.to_ndarray(format="gray").mean() > 200) for f in container.decode(video=0)
        ]
    flashes = [time for (_, was), (time, is_now) in pairwise([(0, False), *frames]) if is_now > was]
    with av.open(str(path)) as container:
        sounds = [*container.decode(audio=0)]
    return flashes, np.concatenate([*map(Converter().convert, sounds)]), sounds[0].time


def sync_errors(path):
    """Seconds by which the beep follows each flash, but for the first."""
    flashes, samples, start = played(path)
    beeps = beep_times(samples, start)
    return np.array([beeps[np.argmin(abs(beeps - flash))] - flash for flash in flashes[1:]])


@contextmanager
def sound_server(folder):
    """PulseAudio with the null sinks `room` and `hall`. Gives the value for PULSE_SERVER."""
    socket = folder / "socket"
    modules = [f"native-protocol-unix auth-anonymous=1 socket={socket}"]
    modules[:0] = [
        f"null-sink sink_name={name} rate=48000 norewinds=1" for name in ("room", "hall")
    ]
    homes = dict.fromkeys(("HOME", "XDG_RUNTIME_DIR", "XDG_CONFIG_HOME"), str(folder))
    flags = "-n", "--exit-idle-time=-1", "--use-pid-file=no", "--disable-shm", "--log-level=error"
    loads = (f"--load=module-{module}" for module in modules)
    socket.unlink(missing_ok=True)
    with running(*flags, *loads, program="pulseaudio", env=homes | {"PATH": os.environ["PATH"]}):
        wait_until(socket.exists)
        yield f"unix:{socket}"

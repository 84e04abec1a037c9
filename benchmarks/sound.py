"""What a recording keeps of the sound across bad links, and how hours of drift are absorbed.

python benchmarks/sound.py CLIP [--seconds 60] [--seeds 11 12 13]
python benchmarks/sound.py --drift-hours 3

The clip gets a white frame, and the hum a beep, every second. Both ends run on the virtual clock,
and the figures come from decoding the MP4 file that the receiver's output wrote.
"""

import argparse
from contextlib import closing
from dataclasses import replace
from fractions import Fraction
from itertools import cycle, islice, pairwise
from pathlib import Path
from random import Random
from tempfile import TemporaryDirectory

import av
import numpy as np
from footage import Clip, load

from mendcast.codec.picture import Picture
from mendcast.common.rtp.packet import CLOCK_RATE
from mendcast.common.sound.samples import SAMPLE_RATE
from mendcast.lab.call import Call, Ends
from mendcast.lab.clock import VirtualClock
from mendcast.lab.sound import CallSound, joined
from mendcast.media.sinks.base import Timing
from mendcast.media.sinks.opening import Recording, open_output
from mendcast.media.sinks.recent_sound import RecentSound
from mendcast.media.sound.playout import Playout
from mendcast.netem.model import Lane, LinkSettings
from mendcast.server.sound.framing import Framer

FALL_AT = 10  # seconds
FALL = {"rate": (2e6, *[40e3] * 1000), "rate_period": FALL_AT}
LOSS = {"loss": 0.1, "burst_packets": 2}
LINKS = {
    "2 Mbit/s, loss": LinkSettings(delay=0.03, rate=2e6, **LOSS),
    "falls to 40k": LinkSettings(delay=0.03, **FALL),
    "falls to 40k, loss": LinkSettings(delay=0.03, **FALL, **LOSS),
}
SETTLED = FALL_AT + 5
STRETCH = SAMPLE_RATE // 100  # a dropout is counted in these


def beeps(seconds: int) -> np.ndarray:
    time = np.arange(seconds * SAMPLE_RATE) / SAMPLE_RATE
    mono = 0.2 * np.sin(600 * np.pi * time) + 0.6 * np.sin(2000 * np.pi * time) * (time % 1 < 0.1)
    return np.repeat(mono.astype(np.float32)[:, None], 2, 1)


def record(clip: Clip, link: LinkSettings, seconds: int, seed: int, path: Path) -> CallSound:
    fps, first = round(clip.format.fps), clip.pictures[0]
    white = Picture(np.full_like(first.y, 255), first.u, first.v)
    looped = islice(cycle(clip.pictures + clip.pictures[-2:0:-1]), seconds * fps)
    pictures = (picture if at % fps else white for at, picture in enumerate(looped))
    lanes = Lane(link, seed).carry, Lane(link, f"{seed} back").carry
    format = replace(clip.format, fps=Fraction(fps))  # so that flashes keep the beeps' beat
    call = Call(clock := VirtualClock(), pictures, format, Ends(), *lanes, seed)
    sound, recent = CallSound(clock, call, beeps(seconds)), RecentSound(lambda: True)
    sound.on_heard = lambda block: recent.add(block.samples, block.seconds)
    with closing(open_output(str(path), Recording(overwrite=True))) as sink:
        call.on_shown = lambda frame, _: sink.write(
            frame.picture, frame.format, Timing(frame.ticks / CLOCK_RATE, 1 / fps, sound=recent)
        )
        clock.run(until=call.is_over)
        recent.end()
    return sound


def judge(path: Path, sound: CallSound, seconds: int) -> str:
    """A stretch has dropped out if it is quiet in the file, or was only guessed."""
    with av.open(str(path)) as file:
        frames = [(f.time, f.to_ndarray()[: f.height].mean() > 245) for f in file.decode(video=0)]
    with av.open(str(path)) as file:
        heard = np.concatenate([frame.to_ndarray()[0] for frame in file.decode(audio=0)])
    loud = np.flatnonzero(abs(heard) > 0.5)
    onsets = loud[np.diff(loud, prepend=-SAMPLE_RATE) > SAMPLE_RATE / 2] / SAMPLE_RATE
    flashes = [at for (_, was), (at, is_) in pairwise(frames) if is_ > was]
    decoded = joined(sound.heard, seconds, guesses=False)[:, 0]
    heard = np.pad(heard, (0, len(decoded)))[: len(decoded)]
    out = np.minimum(*(x.reshape(-1, STRETCH).std(1) for x in (heard, decoded))) < 0.05
    # A beep that has dropped out is counted as that.
    offsets = [
        1000 * min(abs(onsets - at)) for at in flashes if not out[round(100 * at) :][:3].any()
    ]
    return (
        f"out {out.mean():6.2%}, from {SETTLED} s on {out[100 * SETTLED :].mean():6.2%}   "
        f"offset median {np.median(offsets):.1f} ms, most {max(offsets):.1f}, of {len(offsets)}"
    )


def drift(hours: float, error: float = 200e-6) -> str:
    """A microphone that is fast by `error` and a speaker that is as slow, with 5 ms of jitter."""
    framer, playout, random = Framer(), Playout(0.4), Random(1)
    block, played, gaps, held = beeps(1)[-960:], 0, 0, []
    for index in range(round(hours * 3600 * 50)):
        position = 960 * index / (1 + error)
        framer.add(block, round(position + 240 * random.random()))
        while frame := framer.take(960):
            gaps += frame.follows_pause and index > 1
            playout.add(frame.samples, frame.position / SAMPLE_RATE)
        while played < position * (1 - error):
            played += len(out := playout.take(480))
            gaps += out.std() < 0.05 and index > 10
        if index % 50 == 49:
            held.append(1000 * playout.seconds_held)
    return f"{gaps} gaps; the speaker held {min(held):.0f} to {max(held):.0f} ms"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("clip", nargs="?", type=Path)
    parser.add_argument("--seconds", type=int, default=60)
    parser.add_argument("--seeds", nargs="+", type=int, default=[11, 12, 13])
    parser.add_argument("--drift-hours", type=float)
    flags = parser.parse_args()
    if flags.drift_hours:
        print(drift(flags.drift_hours))
    if flags.clip:
        clip = load(flags.clip, 150)
        with TemporaryDirectory() as folder:
            path = Path(folder, "recording.mp4")
            for name, link in LINKS.items():
                for seed in flags.seeds:
                    sound = record(clip, link, flags.seconds, seed, path)
                    print(f"{name:20}{seed:3}   {judge(path, sound, flags.seconds)}", flush=True)


if __name__ == "__main__":
    main()

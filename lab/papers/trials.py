"""What the experiments that go through whole calls share."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import cycle, islice

from ...client.video.shown import ShownFrame
from ...codec.picture import Picture
from ...netem.model import Lane
from ..call import Call
from ..clips import Clip
from ..clock import VirtualClock
from ..simulate import Scenario, start_call


@dataclass(frozen=True)
class Viewing:
    call: Call
    pictures: list[Picture]  # the one on the screen for each frame of the clip


def watch(
    clip: Clip, scenario: Scenario, lane: Lane, prepare: Callable[[Call], None] = lambda _: None
) -> Viewing:
    """One run, for an experiment that needs more than its score."""
    clock, shown = VirtualClock(), dict[int, Picture]()
    call = start_call(clock, clip, scenario, lane, scenario.link.seed)

    def keep(frame: ShownFrame, source: Picture | None) -> None:
        if source is not None:
            shown[len(call.scorer.frames) - 1] = frame.picture

    call.on_shown = keep
    prepare(call)
    clock.run(until=call.is_over)
    pictures = [next(iter(shown.values()), clip.pictures[0])]
    for index in range(1, len(clip.pictures)):
        pictures.append(shown.get(index, pictures[-1]))
    return Viewing(call, pictures)


def pictures_shown(clip: Clip, scenario: Scenario) -> Sequence[Picture]:
    return watch(clip, scenario, Lane(scenario.link)).pictures


def looped(clip: Clip, seconds: float) -> Clip:
    """Forwards and backwards, so that there is no cut."""
    there_and_back = [*clip.pictures, *clip.pictures[-2:0:-1]]
    return Clip([*islice(cycle(there_and_back), round(seconds * clip.format.fps))], clip.format)

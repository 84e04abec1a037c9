"""mendcast simulate"""

from contextlib import suppress
from dataclasses import replace
from typing import Annotated

from cyclopts import Parameter, validators

from ..common.errors import BadSetting
from ..common.units import parse_duration
from .bond_flags import ONE_LINK, BondFlags
from .end_flags import DEFAULT_RECEIVER, DEFAULT_SENDER, Fps, ReceiverFlags, SenderFlags, Size
from .key_flags import NO_SIMULATED_KEY, SimulatedKey
from .link_flags import CLEAN_LINK, LinkFlags
from .tls_flags import DEFAULT_TLS, TlsFlags
from .values import FILE_OR_DASH, parsed_by

_SLOWEST, _FASTEST = 0.01, 100


def _parse_speed(text: str) -> float:
    with suppress(ValueError, ZeroDivisionError):
        above, _, below = text.partition("/")
        if _SLOWEST <= (speed := float(above) / float(below or 1)) <= _FASTEST:
            return speed
    raise BadSetting(f"{text!r} is not a speed from {_SLOWEST} to {_FASTEST}, such as 0.5 or 1/3")


def simulate(
    clip: Annotated[str, FILE_OR_DASH],
    /,
    *,
    runs: Annotated[int, Parameter(validator=validators.Number(gte=1))] = 1,
    json: bool = False,
    no_feedback: bool = False,
    cpu_speed: Annotated[float, parsed_by(_parse_speed, "N")] = 1.0,
    seconds: Annotated[float | None, parsed_by(parse_duration, "TIME")] = None,
    size: Size = None,
    fps: Fps = None,
    secret: SimulatedKey = NO_SIMULATED_KEY,
    sender: SenderFlags = DEFAULT_SENDER,
    receiver: ReceiverFlags = DEFAULT_RECEIVER,
    link: LinkFlags = CLEAN_LINK,
    several: BondFlags = ONE_LINK,
    tls: TlsFlags = DEFAULT_TLS,
) -> None:
    """Run sender, link and receiver on a virtual clock, and measure the picture.

    The same seed gives the same result. Examples:

        mendcast simulate scene --loss 10% --delay 40ms --max-bitrate 1M --runs 8
        mendcast simulate scene --link "rate=1M delay=15ms cut=4s-6s" --link trace=radio
        mendcast simulate clip.mp4 --no-feedback --loss 10% --slices row --fec off --qp 28 --json

    Parameters
    ----------
    clip
        A video file, or scene for the built-in one.
    runs
        How many runs, each with the next seed.
    json
        Print one JSON object in place of a table.
    no_feedback
        The papers' setting: the sender is told the mean loss and nothing else, nothing is
        resent, and the first frame arrives whole.
    cpu_speed
        How fast both ends code, such as 0.33 or 1/3. At 1, a 360p frame takes 4.6 ms to encode
        and 1.4 ms to decode.
    seconds
        Use only the start of the clip, such as 10s.
    size
        Scale the pictures, such as 640x360.
    fps
        Drop or repeat pictures to get this frame rate.
    """
    from ..lab import simulate as lab
    from ..lab.call import Ends
    from ..lab.clips import load_clip
    from .running.results import print_summary, progress_bar

    tls.apply()
    key = secret.find()
    ends = Ends(
        replace(sender.settings(), key=key),
        replace(receiver.settings(), key=key),
        cpu_speed=cpu_speed,
    )
    if (bond := several.bond(link)) and (no_feedback or sender.one_way is not None):
        raise BadSetting("several links need feedback: leave out --no-feedback and --one-way")
    scenario = lab.Scenario(link.settings(), ends, feedback=not no_feedback, bond=bond)
    with progress_bar("simulating", runs) as show_progress:
        summary = lab.simulate(load_clip(clip, size, fps, seconds), scenario, runs, show_progress)
    print_summary(summary, json)

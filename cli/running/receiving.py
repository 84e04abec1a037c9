"""`mendcast receive`: a receiver, its sinks and its status line."""

import asyncio
import logging
import time
from collections.abc import Callable, Sequence
from contextlib import ExitStack
from dataclasses import asdict, replace

from ...client.endpoint import ReceiverEndpoint
from ...client.settings import ReceiverSettings
from ...client.video.shown import ShownFrame
from ...common.data.tunnels import TunnelPlan, Tunnels
from ...common.net.address import Address
from ...common.net.lookup import Lookup
from ...common.tasks import Job, first_of
from ...media.ffmpeg_decoder import FfmpegDecoder
from ...media.sinks.opening import Recording, open_output
from ...media.sinks.writer import SinkWriter
from .outputs import Outputs
from .sound import SoundOutput
from .stats_file import Figures, stats_file
from .status_line import status_line

_log = logging.getLogger(__name__)

Show = Callable[[ShownFrame], None]
# Given the receiver: what to call with each frame, on any thread, a job to run beside it,
# and a count of the frames that it has dropped.
Watcher = Callable[[ReceiverEndpoint], tuple[Show, Job, Callable[[], int]]]


async def receive_to(
    address: Address,
    settings: ReceiverSettings,
    outputs: Sequence[str | None],
    recording: Recording,
    once: bool,
    stats: str | None,
    plan: TunnelPlan,
    speaker: str | None,
    watcher: Watcher | None = None,
    dials: bool = False,
) -> None:
    """Runs until cancelled, until any sink closes or, with `once`, until a stream ends."""
    writers: list[SinkWriter] = []
    drops: list[Callable[[], int]] = []
    watch = _Watch(address, dials)
    onlookers: list[Show] = [watch.count]

    def show(frame: ShownFrame) -> None:
        for onlooker in onlookers:
            onlooker(frame)
        feed.show(frame)

    def figures() -> Figures:
        dropped = sum(writer.dropped for writer in writers) + sum(count() for count in drops)
        return asdict(replace(endpoint.receiver.statistics, frames_dropped_by_sinks=dropped))

    def stop() -> None:
        loop.call_soon_threadsafe(endpoint.stop)

    loop = asyncio.get_running_loop()
    sender = await Lookup.start(address) if dials else address
    endpoint = await ReceiverEndpoint.start(sender, settings, show, FfmpegDecoder)
    sound = SoundOutput(endpoint.receiver, writers, speaker, settings.latency)
    feed = Outputs(writers, sound.recent)
    with ExitStack() as closing:
        try:
            for output in outputs:
                writers.append(SinkWriter(open_output(output, recording, stop), endpoint.stop))
                closing.callback(writers[-1].close)
            endpoint.receiver.pass_on_encoded(feed.encoded(is_watched=watcher is not None))
            tunnels = await Tunnels.open(plan)
            closing.callback(tunnels.close)
            tunnels.attach(endpoint)
            async with status_line(lambda: watch.describe(endpoint)), stats_file(stats, figures):
                jobs: list[Job] = [endpoint.run(once)]
                if watcher is not None:
                    onlooker, job, dropped = watcher(endpoint)
                    drops.append(dropped)
                    onlookers.append(onlooker)
                    jobs.append(job)
                await first_of(*jobs)
        finally:
            endpoint.close()
            sound.close()


class _Watch:
    def __init__(self, address: Address, dials: bool) -> None:
        self._address, self._dials = address, dials
        self._last: ShownFrame | None = None
        self._warned = False

    def count(self, frame: ShownFrame) -> None:
        self._last = frame

    def describe(self, endpoint: ReceiverEndpoint) -> str:
        stream, counts = endpoint.receiver.stream, endpoint.receiver.statistics
        if stream is None or not stream.presence.is_live(time.monotonic()):
            if self._dials:
                return f"dialling {self._address}"
            bound = Address(self._address.host, endpoint.address.port)
            return f"waiting for a sender on UDP {bound}"
        copied = endpoint.receiver.player.copied
        if not counts.frames or not (self._last or copied):
            return "waiting for a key frame" if copied else "waiting for the first picture"
        if stream.deadline.is_too_short and not self._warned:
            self._warned, deadline = True, stream.deadline
            _log.warning(
                f"--latency {1000 * deadline.latency:.0f}ms is less than this path allows (about "
                f"{1000 * (deadline.latency + deadline.overrun):.0f}ms);"
                " frames are shown as early as they can be"
            )
        kinds = [f"{self._last.format.width}x{self._last.format.height}"] if self._last else []
        kind = " ".join([*kinds, copied.syntax.title] if copied else kinds)
        loss = counts.lost_packets / max(counts.media_packets, 1)
        age = "" if counts.age_seconds is None else f"age {1000 * counts.age_seconds:.0f} ms  "
        line = (
            f"{kind}  {age}{counts.frames} frames, "
            f"{counts.exact_frames / max(counts.frames, 1):.1%} perfect  loss {loss:.1%}  "
            f"rebuilt {counts.rebuilt_packets}  resent {counts.resent_packets}"
        )
        if counts.sound_seconds:
            line += f"  sound {counts.concealed_sound_seconds / counts.sound_seconds:.1%} concealed"
        return line

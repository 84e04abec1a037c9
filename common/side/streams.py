"""The side streams that are plugged into one end."""

import math
from collections.abc import Callable, Iterator

from ..rtp.packet import Flow, RtpPacket
from .stream import LinkState, SidePacket, SideStream


class SideStreams:
    def __init__(self, link: Callable[[Flow, float], LinkState]) -> None:
        """`link` is asked only when a stream is called, so an idle one costs next to nothing."""
        self._link = link
        self._streams: dict[Flow, SideStream] = {}

    def __iter__(self) -> Iterator[Flow]:
        return iter(self._streams)

    def add(self, stream: SideStream) -> None:
        self._streams[stream.flow] = stream

    @property
    def next_deadline(self) -> float:
        return min((stream.next_deadline for stream in self._streams.values()), default=math.inf)

    def poll(self, now: float) -> Iterator[tuple[Flow, SidePacket]]:
        for flow, stream in self._streams.items():
            if stream.next_deadline <= now:
                yield from ((flow, packet) for packet in stream.poll(self._link(flow, now), now))

    def receive(self, flow: Flow, packet: RtpPacket, now: float) -> None:
        if stream := self._streams.get(flow):
            stream.receive(packet, self._link(flow, now), now)

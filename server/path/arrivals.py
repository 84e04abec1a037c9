"""Turns the arrival times in feedback into samples for the delay and speed meters."""

from .delay_meter import DelayMeter
from .history import News, SentPacket
from .speed_meter import SpeedMeter

# A flooded queue never passes two packets in a row, so its speed shows only in the lone ones.
_FLOOD_LOSSES, _FLOOD_ARRIVALS = 3, 3  # before each, and how many such in a row
_FLOOD_DELAY = 0.03  # seconds; with less, it was not a queue that dropped the others


class ArrivalReader:
    def __init__(self, delay: DelayMeter, speed: SpeedMeter) -> None:
        self._delay, self._speed = delay, speed
        self._previous: SentPacket | None = None  # the last to arrive
        self._last_delays = 0.0, 0.0
        self._lone_arrivals = 0

    def forget_clock(self) -> None:
        self._delay.forget_clock()
        self._previous = None

    def take(self, news: News) -> None:
        """Sets each packet's `delay` and `queue`."""
        for packet in news.arrived:
            self._take_arrival(packet)
        self._speed.allow_for(self._delay.jitter)
        self._fill_in_delays(news.settled)

    def _take_arrival(self, packet: SentPacket) -> None:
        self._delay.add_arrival(packet, self._speed.recent)
        before, self._previous = self._previous, packet
        if before is None:
            return
        assert packet.arrived_at is not None
        assert before.arrived_at is not None
        gap = packet.arrived_at - before.arrived_at
        lost = packet.number - before.number - 1
        is_lone = lost >= _FLOOD_LOSSES and packet.delay > _FLOOD_DELAY
        self._lone_arrivals = self._lone_arrivals + 1 if is_lone else 0
        if self._lone_arrivals >= _FLOOD_ARRIVALS:
            self._speed.add_first(packet.size, gap, gap, packet.arrived_at)
        elif lost:
            return  # there is no telling how long the link was busy with a lost packet
        elif packet.after_pause:
            self._speed.add_first(packet.size, packet.queue, gap, packet.arrived_at)
        else:
            self._speed.add_train(
                packet.size, packet.sent_at - before.sent_at, gap, packet.arrived_at
            )

    def _fill_in_delays(self, settled: list[SentPacket]) -> None:
        """A lost packet met what its neighbours did. An overflow shows in the later one."""
        lost: list[SentPacket] = []
        for packet in settled:
            if packet.lost:
                packet.delay, packet.queue = self._last_delays
                lost.append(packet)
                continue
            while lost:
                lost.pop().delay = max(self._last_delays[0], packet.delay)
            self._last_delays = packet.delay, packet.queue

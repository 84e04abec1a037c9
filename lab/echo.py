"""Numbered messages from one end of a call, which the other end sends straight back."""

import math
from collections import Counter
from dataclasses import dataclass, replace
from functools import partial

from ..common.data.message import Message
from .call import Call
from .clock import VirtualClock


@dataclass(frozen=True)
class Load:
    start: float
    end: float
    per_second: float = 50
    size: int = 40  # bytes, at least 4
    channel: int = 0
    from_receiver: bool = True
    is_echoed: bool = True


class Echo:
    """Times are the virtual clock's, and lists are in order of arrival."""

    def __init__(self, clock: VirtualClock, call: Call, load: Load) -> None:
        count = round((load.end - load.start) * load.per_second)
        self.sent_at = [load.start + number / load.per_second for number in range(count)]
        self.arrived: list[tuple[int, float]] = []  # each message's number, and its age
        self.echoed: list[tuple[int, float]] = []
        self._clock, self._call, self._load = clock, call, load
        for number, time in enumerate(self.sent_at):
            message = Message(self._data(number), load.channel)
            clock.at(time, partial(call.send_message, message, load.from_receiver))
        near, far = call.receiver.data, call.sender.data
        near, far = (near, far) if load.from_receiver else (far, near)
        near.open()
        self._earlier = near.on_message, far.on_message  # so that several can share a call
        near.on_message, far.on_message = self._take_echo, self._take

    def share_echoed(self, within: float = math.inf) -> float:
        return len({number for number, age in self.echoed if age <= within}) / len(self.sent_at)

    @property
    def duplicates(self) -> int:
        counts = (Counter(number for number, _ in seen) for seen in (self.arrived, self.echoed))
        return sum(count.total() - len(count) for count in counts)

    def _data(self, number: int) -> bytes:
        return (number.to_bytes(4) * (self._load.size // 4 + 1))[: self._load.size]

    def _take(self, message: Message) -> None:
        if message.channel != self._load.channel:
            return self._earlier[1](message)
        self._note(self.arrived, message)
        if self._load.is_echoed:
            self._call.send_message(replace(message, is_answer=True), not self._load.from_receiver)

    def _take_echo(self, message: Message) -> None:
        if message.channel != self._load.channel:
            return self._earlier[0](message)
        self._note(self.echoed, message)

    def _note(self, seen: list[tuple[int, float]], message: Message) -> None:
        number = int.from_bytes(message.data[:4])
        assert message.data == self._data(number)
        seen.append((number, self._clock.now - self.sent_at[number]))

"""A message, its limits, and what is counted of messages."""

from dataclasses import dataclass

from ..errors import BadSetting

LARGEST_MESSAGE = 4096
CHANNELS = 16
NO_CLIENT = 255  # the message is a program's own, and came through no tunnel
USUAL_MAX_AGE, SHORTEST_MAX_AGE, LONGEST_MAX_AGE = 0.5, 0.01, 30.0

Strand = tuple[int, int, bool]  # the messages that keep their order, and share a turn


@dataclass(frozen=True, slots=True)
class Message:
    data: bytes
    channel: int = 0
    client: int = NO_CLIENT  # which of those that send to a tunnel's listening port
    is_answer: bool = False  # it goes back to that client

    @property
    def strand(self) -> Strand:
        return self.channel, self.client, self.is_answer


@dataclass(frozen=True, kw_only=True)
class MessageStatistics:
    sent_messages: int = 0  # given to this end, by a tunnel or a program
    dropped_messages: int = 0  # of those: too large, over the rate, or not confirmed in time
    received_messages: int = 0
    stale_messages: int = 0  # that arrived past the age limit, and were not delivered


def check_max_age(seconds: float | None) -> None:
    if seconds is not None and not SHORTEST_MAX_AGE <= seconds <= LONGEST_MAX_AGE:
        raise BadSetting(f"the age limit for data must be from 10ms to {LONGEST_MAX_AGE:g}s")

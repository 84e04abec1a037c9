"""The side stream for messages. Both ends run the same."""

import logging
import math
from collections.abc import Callable
from dataclasses import replace
from random import Random

from ..rtp.packet import Flow, RtpPacket
from ..side.stream import LinkState, SidePacket
from .budget import Budget
from .message import LARGEST_MESSAGE, USUAL_MAX_AGE, Message, MessageStatistics
from .payload import DataPayload
from .peer import DataPeer
from .writer import ACK_DELAY, Writer

_log = logging.getLogger(__name__)

_KEEP_ALIVE = 1.0  # seconds; each end must keep seeing the other's clock
_RETRY = 0.05  # while the other end is not ready
_FORGOTTEN = 30.0  # unheard for so long, the other end's clock may have drifted
_LONGEST_ACK_DELAY = 0.1  # when the budget is spent
_KEPT_PEERS = 32  # so that one which comes back gets no message through twice
# A receiver sends no more bytes than it got. Below the first it asks for padding, and the second
# is left for its feedback.
_LOW_CREDIT, _RESERVED_CREDIT = 8000, 400


class DataStream:
    """It sends nothing until it is opened, given a message, or hears from the other end."""

    flow = Flow.DATA

    def __init__(
        self,
        seed: int,
        max_age: float | None,
        *,
        is_receiver: bool,
        has_key: bool,
        is_one_way: bool = False,
    ) -> None:
        self.on_message: Callable[[Message], None] = self._ignore
        self._origin = Random(f"data {seed} {is_receiver}").getrandbits(32)
        self._own_max_age, self._has_key, self._is_one_way = max_age, has_key, is_one_way
        self._budget = Budget(is_receiver)
        self._writer = Writer(self._budget, is_one_way)
        self._peers: dict[int, DataPeer] = {}
        self._peer: DataPeer | None = None
        self._speak_at = self._answer_at = self._flowing_since = math.inf
        self._blocked_until = -math.inf
        self._greetings = self._sent = self._too_large = self._received = self._stale = 0
        self._dropped_unsent = 0
        self._owes_padding = False
        self._told: set[str] = set()

    @property
    def max_age(self) -> float:
        """The shorter of those that the two users have set."""
        limits = self._own_max_age, self._peer and self._peer.max_age
        return min(filter(None, limits), default=USUAL_MAX_AGE)

    @property
    def is_busy(self) -> bool:
        """Some message is neither confirmed nor given up."""
        return bool(self._writer)

    @property
    def statistics(self) -> MessageStatistics:
        writer = self._writer
        return MessageStatistics(
            sent_messages=self._sent,
            dropped_messages=self._too_large + writer.backlog.dropped + writer.outbox.given_up,
            received_messages=self._received,
            stale_messages=self._stale,
        )

    @property
    def next_deadline(self) -> float:
        if self._speak_at == math.inf:
            return math.inf
        due = min(self._speak_at, self._answer_due, self._writer.next_deadline)
        release_due = self._peer.inbox.next_deadline if self._peer else math.inf
        return min(max(due, self._blocked_until), release_due)

    def open(self) -> None:
        """For an end whose user wants data."""
        if not self._has_key:
            self._tell("key", "with no key, anyone on the path can read data and send commands")
        self._wake()

    def send(self, message: Message, now: float) -> None:
        self.open()
        self._sent += 1
        if len(message.data) <= LARGEST_MESSAGE:
            self._writer.backlog.add(message, now)
        else:
            self._too_large += 1
            size = f"{len(message.data)} bytes, and the limit is {LARGEST_MESSAGE}"
            self._tell("size", f"a message is dropped: it has {size}")

    def poll(self, link: LinkState, now: float) -> list[SidePacket]:
        self._release(now)
        self._budget.fill(link, now)
        peer = self._peer
        is_heard = (
            peer is not None and not peer.is_one_way and now < peer.clock.heard_at + _FORGOTTEN
        )
        is_ready = self._is_one_way or (is_heard and bool(link.understood))
        is_flowing = is_ready and not link.is_silent
        self._flowing_since = min(self._flowing_since, now) if is_flowing else math.inf
        self._drop_old(link, now)
        if link.understood is False:
            self._tell("old", "the other end's mendcast is too old for data: only video flows")
        if not (link.understood or self._is_one_way) or (peer and peer.is_one_way):
            self._blocked_until = now + _RETRY
            return []
        packets: list[SidePacket] = []
        credit = link.credit
        while packet := self._packet(link, is_ready, credit, now):
            packets.append(packet)
            credit -= len(packet.payload) + link.overhead
        is_stuck = min(self._speak_at, self._answer_due, self._writer.next_deadline) <= now
        self._blocked_until = now + (_RETRY if not is_ready else 0.005) * is_stuck
        return packets

    def receive(self, packet: RtpPacket, link: LinkState, now: float) -> None:
        payload = DataPayload.parse(packet.payload)
        peer = self._meet(packet.ssrc, payload)
        peer.clock.note_stamp(packet.timestamp, now)
        self._wake()
        self._blocked_until, self._greetings = -math.inf, 0
        if (transit := peer.transit(payload, self._stamp(now), link)) is None:
            self._answer_at = now  # it has yet to see our clock
            return
        if not payload.is_one_way:
            self._writer.outbox.confirm(payload.awaited, payload.held)
            self._budget.note_queue(payload.queue, link.round_trip or 0.0, now)
        self._owes_padding = payload.wants_credit
        if payload.pieces or payload.wants_credit:
            self._answer_at = min(self._answer_at, now + ACK_DELAY)
        peer.inbox.note_oldest(payload.oldest)
        for piece in payload.pieces:
            peer.inbox.add(piece, now + self.max_age - piece.age - transit)
        self._release(now)
        if payload.pieces and transit - peer.clock.queue > self.max_age:
            limit = f"{1000 * self.max_age:.0f}ms (--data-max-age)"
            self._tell(
                "age", f"messages are dropped: the path takes longer than the age limit of {limit}"
            )

    @property
    def _answer_due(self) -> float:
        latest = self._answer_at + _LONGEST_ACK_DELAY - ACK_DELAY
        return max(self._answer_at, min(self._budget.open_at, latest))

    def _stamp(self, now: float) -> int:
        return self._origin + round(1000 * now)

    def _wake(self) -> None:
        if self._speak_at == math.inf:
            self._speak_at = -math.inf

    def _meet(self, ssrc: int, payload: DataPayload) -> DataPeer:
        peer = self._peers[ssrc] = self._peers.pop(ssrc, None) or DataPeer(payload)
        if len(self._peers) > _KEPT_PEERS:
            del self._peers[next(iter(self._peers))]
        if peer is not self._peer:
            self._writer.outbox.give_up_older(math.inf)  # the one before may have delivered them
            self._peer = peer
        return peer

    def _release(self, now: float) -> None:
        for message, is_fresh in self._peer.inbox.release(now) if self._peer else []:
            self._received, self._stale = self._received + is_fresh, self._stale + (not is_fresh)
            if is_fresh:
                self.on_message(message)

    def _drop_old(self, link: LinkState, now: float) -> None:
        backlog, max_age = self._writer.backlog, self.max_age
        dropped, self._dropped_unsent = self._dropped_unsent, backlog.dropped
        self._writer.outbox.give_up_older(now - max_age)
        backlog.drop_older(now - max_age)
        if self._flowing_since < now - max_age / 2:  # or a flood would leave each no time to cross
            backlog.drop_older(now - max_age / 2)
            if backlog.dropped > dropped and self._flowing_since < now - max_age:
                rate = f"{self._budget.rate / 125:.0f} kbit/s"
                self._tell("rate", f"messages are dropped: the link has room for {rate} of data")

    def _packet(
        self, link: LinkState, is_ready: bool, credit: float, now: float
    ) -> SidePacket | None:
        header = self._header(credit, now)
        size = len(bytes(header))
        has_credit = credit >= link.largest_payload + link.overhead + _RESERVED_CREDIT
        pieces, is_repeat = [], False
        if is_ready and has_credit:
            pieces, is_repeat = self._writer.pieces(link.largest_payload - size, link, now)
        if not pieces and (
            now < min(self._speak_at, self._answer_due) or credit < size + link.overhead
        ):
            return None
        payload = bytes(replace(header, pieces=tuple(pieces)))
        if self._owes_padding and self._budget.is_open and not self._writer.backlog:
            payload, self._owes_padding = payload.ljust(link.largest_payload, b"\0"), False
        self._budget.charge(len(payload) + link.overhead)
        self._greetings = 0 if is_ready and has_credit else self._greetings + 1
        pause = min(_RETRY * self._greetings, _KEEP_ALIVE) or _KEEP_ALIVE
        self._speak_at, self._answer_at = now + pause, math.inf
        return SidePacket(payload, self._stamp(now), is_copy=bool(pieces) and is_repeat)

    def _header(self, credit: float, now: float) -> DataPayload:
        peer = self._peer
        return DataPayload(
            echo=peer and peer.clock.echo(now),
            oldest=self._writer.outbox.oldest,
            awaited=peer.inbox.awaited if peer else 0,
            held=peer.inbox.held if peer else 0,
            max_age=self._own_max_age,
            queue=peer.clock.queue if peer else 0.0,
            is_one_way=self._is_one_way,
            wants_credit=credit < _LOW_CREDIT,
        )

    def _ignore(self, _: Message) -> None:
        self._tell("unwanted", "the other end sends data, and nothing here takes it: see --data-to")

    def _tell(self, topic: str, text: str) -> None:
        if topic not in self._told:
            self._told.add(topic)
            _log.warning(text)

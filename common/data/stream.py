"""The side stream for messages. Both ends run the same."""

import math
from collections.abc import Callable
from dataclasses import replace
from random import Random

from ..rtp.packet import Flow, RtpPacket
from ..side.stream import LinkState, SidePacket
from . import notices
from .budget import Budget
from .message import LARGEST_MESSAGE, USUAL_MAX_AGE, Message, MessageStatistics
from .payload import DataPayload
from .peer import DataPeer
from .upkeep import ACK_DELAY, Upkeep, has_credit, wants_credit
from .writer import Writer

_UNREADY_WAIT, _CREDIT_WAIT = 0.05, 0.005  # seconds before looking again
_KEPT_PEERS = 32  # so that one which comes back gets no message through twice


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
        self._tell = notices.Notices().tell
        self.on_message: Callable[[Message], None] = lambda _: self._tell(notices.UNWANTED)
        self._origin = Random(f"data {seed} {is_receiver}").getrandbits(32)
        self._own_max_age, self._has_key, self._is_one_way = max_age, has_key, is_one_way
        self._budget = Budget(is_receiver)
        self._upkeep = Upkeep(self._budget, is_receiver)
        self._writer = Writer(self._budget, is_one_way)
        self._peers: dict[int, DataPeer] = {}
        self._peer: DataPeer | None = None
        self._blocked_until = -math.inf
        self._sent = self._too_large = self._received = self._stale = 0

    @property
    def max_age(self) -> float:
        """The shorter of those that the two users have set."""
        limits = self._own_max_age, self._peer and self._peer.max_age
        return min(filter(None, limits), default=USUAL_MAX_AGE)

    @property
    def is_busy(self) -> bool:
        """Some message is neither confirmed nor given up, or the other end awaits our word."""
        can_answer = self._peer is not None and not self._peer.is_one_way
        return bool(self._writer) or (can_answer and self._upkeep.owes_answer)

    @property
    def statistics(self) -> MessageStatistics:
        return MessageStatistics(
            sent_messages=self._sent,
            dropped_messages=self._too_large + self._writer.dropped,
            received_messages=self._received,
            stale_messages=self._stale,
        )

    @property
    def next_deadline(self) -> float:
        if not self._upkeep.is_awake:
            return math.inf
        due = max(min(self._upkeep.due, self._writer.next_deadline), self._blocked_until)
        return min(due, self._peer.inbox.next_deadline) if self._peer else due

    def open(self) -> None:
        """For an end whose user wants data."""
        self._upkeep.is_awake = True
        if not self._has_key:
            self._tell(notices.NO_KEY)

    def send(self, message: Message, now: float) -> bool:
        """Whether `next_deadline` may have moved. In a flood it has not, which saves a poll."""
        self.open()
        self._sent, is_first = self._sent + 1, not self._writer.backlog
        if len(message.data) <= LARGEST_MESSAGE:
            self._writer.backlog.add(message, now)
        else:
            self._too_large += 1
            self._tell(notices.TOO_LARGE, len(message.data))
        return is_first

    def poll(self, link: LinkState, now: float) -> list[SidePacket]:
        self._release(now)
        self._budget.fill(link, now)
        peer = self._peer
        may_speak = self._is_one_way or bool(link.understood and not (peer and peer.is_one_way))
        is_ready = self._is_one_way or bool(may_speak and peer and peer.clock.is_known(now))
        if self._writer.drop_old(self.max_age, is_ready and not link.is_silent, now):
            if wants_credit(link, link.credit):
                self._tell(notices.NO_CREDIT)
            else:
                self._tell(notices.TOO_FAST, self._budget.rate / 125)
        if link.understood is False:
            self._tell(notices.TOO_OLD)
        packets: list[SidePacket] = []
        credit = link.credit
        while may_speak and (packet := self._packet(link, is_ready, credit, now)):
            packets.append(packet)
            credit -= len(packet.payload) + link.overhead
        is_stuck = min(self._upkeep.due, self._writer.next_deadline) <= now
        self._blocked_until = now + is_stuck * (_CREDIT_WAIT if is_ready else _UNREADY_WAIT)
        return packets

    def receive(self, packet: RtpPacket, link: LinkState, now: float) -> None:
        payload = DataPayload.parse(packet.payload)
        peer, self._blocked_until = self._meet(packet.ssrc, payload), -math.inf
        peer.clock.note_stamp(packet.timestamp, now)
        if (transit := peer.transit(payload, self._stamp(now), link)) is None:
            self._upkeep.note_heard(0.0, payload.wants_credit, now)  # it has yet to see our clock
            return
        answer_within = ACK_DELAY if payload.pieces or payload.wants_credit else math.inf
        self._upkeep.note_heard(answer_within, payload.wants_credit, now)
        if not payload.is_one_way:
            self._writer.outbox.confirm(payload.awaited, payload.held)
            self._writer.note_queues(payload.queue + peer.clock.queue, now)
            self._budget.note_queue(payload.queue, link.round_trip or 0.0, now)
        peer.inbox.note_oldest(payload.oldest)
        for piece in payload.pieces:
            peer.inbox.add(piece, now + self.max_age - piece.age - transit)
        self._release(now)
        if payload.pieces and transit - peer.clock.queue > self.max_age:
            self._tell(notices.TOO_FAR, 1000 * self.max_age)

    def _stamp(self, now: float) -> int:
        return self._origin + round(1000 * now)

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

    def _packet(
        self, link: LinkState, is_ready: bool, credit: float, now: float
    ) -> SidePacket | None:
        header = self._header(link, credit, now)
        size, can_send = len(bytes(header)), is_ready and has_credit(link, credit)
        pieces, is_repeat = [], False
        if can_send:
            pieces, is_repeat = self._writer.pieces(link.largest_payload - size, link, now)
        if not pieces and (now < self._upkeep.due or credit < size + link.overhead):
            return None
        payload = bytes(replace(header, pieces=tuple(pieces)))
        self._budget.charge(len(payload) + link.overhead)
        if not (is_ready and self._writer.backlog):
            payload = self._upkeep.padded(payload, link, now)
        self._upkeep.note_spoken(can_send, now)
        return SidePacket(payload, self._stamp(now), is_copy=bool(pieces) and is_repeat)

    def _header(self, link: LinkState, credit: float, now: float) -> DataPayload:
        peer = self._peer
        return DataPayload(
            echo=peer and peer.clock.echo(now),
            oldest=self._writer.outbox.oldest,
            awaited=peer.inbox.awaited if peer else 0,
            held=peer.inbox.held if peer else 0,
            max_age=self._own_max_age,
            queue=peer.clock.queue if peer else 0.0,
            is_one_way=self._is_one_way,
            wants_credit=wants_credit(link, credit),
        )

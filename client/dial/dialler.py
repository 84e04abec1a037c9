"""Calls a sender that listens, and keeps calling. It does no I/O and reads no clock."""

import logging
import math
import secrets

from ...common.errors import MalformedPacket
from ...common.net.dialling import Dialling, Word
from ...common.srtp.handshake import NONCE_BYTES
from ...common.srtp.keys import Key

_log = logging.getLogger(__name__)

_RENEWAL = 2.0  # seconds between calls while the stream flows
_SILENCE = 0.3  # a sender speaks at least four times a second
_EAGER_GAP, _PATIENT_GAP, _SHORTEST_GAP = 0.08, 0.25, 0.01
_PATIENCE = 3.0  # seconds of calling, after which it slows down and says why it waits
_HANG_UPS = 3  # nothing answers them, so they are repeated
_NO_ANSWER = (
    "%s has not answered yet; it must run `mendcast send --listen`, which 0.1.0 lacks, "
    "with the same --key"
)
_BUSY = "%s is sending to another viewer; waiting for that one to leave"


class Dialler:
    def __init__(self, key: Key | None, name: str, now: float) -> None:
        """`name` is the sender's, for notices."""
        self._key, self._name = key, name
        self._call = Dialling(Word.CALL, secrets.token_bytes(NONCE_BYTES))
        self._called_at = self._admitted_at = -math.inf
        self._heard_at = now - _SILENCE  # the stream
        self._answer: Word | None = None
        self._owes_proof = False
        self._told: set[str] = set()

    @property
    def next_deadline(self) -> float:
        if self._owes_proof:
            return self._called_at + _SHORTEST_GAP
        wanted_from = min(self._admitted_at + _RENEWAL, self._heard_at + _SILENCE)
        is_eager = self._called_at < self._heard_at + _PATIENCE
        return max(wanted_from, self._called_at + (_EAGER_GAP if is_eager else _PATIENT_GAP))

    def poll(self, now: float) -> list[bytes]:
        if now < self.next_deadline:
            return []
        self._called_at, self._owes_proof = now, False
        if now > self._heard_at + _PATIENCE:
            if self._answer is Word.BUSY:
                self._tell(_BUSY)
            elif self._answer is None:
                self._tell(_NO_ANSWER)
        return [self._call.signed(self._key)]

    def receive(self, datagram: bytes, now: float) -> None:
        """Raises MalformedPacket for what does not answer our call."""
        word, nonce, cookie = Dialling.parse(datagram, self._key)
        if nonce != self._call.nonce or word in (Word.CALL, Word.HANG_UP):
            raise MalformedPacket("datagram does not answer our call")
        self._call, self._answer = self._call._replace(cookie=cookie), word
        self._owes_proof = word is Word.PROVE
        if word is Word.ADMITTED:
            self._admitted_at = now

    def note_stream(self, now: float) -> None:
        self._heard_at = now

    def hang_up(self) -> list[bytes]:
        """So that the video stops, and the next viewer need not wait."""
        goodbye = self._call._replace(word=Word.HANG_UP).signed(self._key)
        return [goodbye] * _HANG_UPS if self._answer else []

    def _tell(self, text: str) -> None:
        if text not in self._told:
            self._told.add(text)
            _log.warning(text, self._name)

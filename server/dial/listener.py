"""Which viewer gets the video. It does no I/O and reads no clock."""

import logging
import math
from dataclasses import dataclass

from ...common.errors import MalformedPacket
from ...common.net.address import SocketAddress, written
from ...common.net.dialling import Dialling, Word
from ...common.srtp.handshake import WrongKey
from ...common.srtp.keys import Key
from .cookies import Cookies

_log = logging.getLogger(__name__)

CONSENT = 10.0  # seconds for which a cookie lets video go to its address
_SILENCE = 0.4  # of a viewer, after which another may take its place
_OTHERS_RATE, _OTHERS_BURST = 25.0, 10.0  # answers a second to others, while a viewer watches


@dataclass(eq=False)
class Viewer:
    """The same object for as long as it watches, even if its address changes."""

    nonce: bytes
    address: SocketAddress
    proved_at: float  # when the newest cookie that it has returned was issued


class Listener:
    def __init__(self, key: Key | None, now: float) -> None:
        self._key, self._cookies = key, Cookies(now)
        self._viewer: Viewer | None = None
        # Only a cookie from later admits another. So a call serves once, and an outage that
        # silences every viewer alike does not hand the video to one that waits.
        self._free_from = -math.inf
        self._answered_until = -math.inf
        self._has_warned = False

    def viewer(self, now: float) -> Viewer | None:
        if self._viewer and now >= self._viewer.proved_at + CONSENT:
            _log.info("the viewer at %s has gone silent", written(self._viewer.address))
            self._viewer = None
        return self._viewer

    def note_feedback(self, now: float) -> None:
        """From the viewer's address, and about this stream."""
        self._free_from = now + _SILENCE

    def answer(self, datagram: bytes, source: SocketAddress, now: float) -> bytes | None:
        """What to send back. Raises MalformedPacket for what is not from a viewer with our key."""
        word, nonce, cookie = self._parse(datagram)
        issued_at = self._cookies.issued_at(cookie, nonce, source)
        if issued_at is not None and now >= issued_at + CONSENT:
            issued_at = None
        viewer = self.viewer(now)
        own = viewer if viewer and viewer.nonce == nonce else None
        if word is Word.HANG_UP:
            if own and issued_at is not None:
                _log.info("the viewer at %s has left", written(source))
                self._viewer, self._free_from = None, now
            return None
        if issued_at is None:
            word = Word.PROVE
        elif own:
            word = self._renew(own, source, issued_at, now)
        else:
            word = self._admit(Viewer(nonce, source, issued_at), now)
        if self._viewer and self._viewer.nonce != nonce and not self._may_answer_another(now):
            return None
        return Dialling(word, nonce, self._cookies.issue(nonce, source, now)).signed(self._key)

    def _parse(self, datagram: bytes) -> Dialling:
        try:
            message = Dialling.parse(datagram, self._key)
        except WrongKey:
            if not self._has_warned:
                self._has_warned = True
                _log.warning("a viewer is refused: give both ends the same --key, or neither")
            raise
        if message.word not in (Word.CALL, Word.HANG_UP):
            raise MalformedPacket("an answer has come to the end that answers")
        return message

    def _renew(self, viewer: Viewer, source: SocketAddress, issued_at: float, now: float) -> Word:
        if issued_at > viewer.proved_at:
            viewer.address, viewer.proved_at = source, issued_at
            self.note_feedback(now)
        return Word.ADMITTED if source == viewer.address else Word.PROVE

    def _admit(self, viewer: Viewer, now: float) -> Word:
        if viewer.proved_at <= self._free_from:
            return Word.BUSY if self._viewer else Word.PROVE
        _log.info("sending to the viewer at %s", written(viewer.address))
        self._viewer = viewer
        self.note_feedback(now)
        return Word.ADMITTED

    def _may_answer_another(self, now: float) -> bool:
        """So that a flood of calls cannot crowd out the video."""
        until = max(self._answered_until, now) + 1 / _OTHERS_RATE
        if until > now + _OTHERS_BURST / _OTHERS_RATE:
            return False
        self._answered_until = until
        return True

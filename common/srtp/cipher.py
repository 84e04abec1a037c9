"""SRTP and SRTCP with AES-128-GCM (RFC 7714), under one session's keys."""

import pylibsrtp
from pylibsrtp import Policy, Session

from ..rtp.rtcp import is_rtcp
from .handshake import Message
from .keys import Key

TAG_BYTES = 16
LARGEST_DATAGRAM = 1350  # what pylibsrtp's buffer holds
_KEY_AND_SALT_BYTES = 28
_REPLAY_WINDOW = 1024


class Cipher:
    def __init__(self, key: Key, agreed: Message, is_sender: bool) -> None:
        def session(forward: bool, direction: int) -> Session:
            purpose = b"forward" if forward else b"back"
            secret = key.derive(purpose, agreed.session, _KEY_AND_SALT_BYTES)
            policy = Policy(secret, direction, srtp_profile=Policy.SRTP_PROFILE_AEAD_AES_128_GCM)
            policy.window_size = _REPLAY_WINDOW
            return Session(policy)

        self._out = session(is_sender, Policy.SSRC_ANY_OUTBOUND)
        self._in = session(not is_sender, Policy.SSRC_ANY_INBOUND)

    def seal(self, datagram: bytes) -> bytes | None:
        """None where libsrtp refuses, as it does rather than use a key stream twice."""
        try:
            return (self._out.protect_rtcp if is_rtcp(datagram) else self._out.protect)(datagram)
        except pylibsrtp.Error:
            return None

    def open(self, datagram: bytes) -> bytes | None:
        """None for a packet that is forged, damaged or replayed."""
        try:
            return (self._in.unprotect_rtcp if is_rtcp(datagram) else self._in.unprotect)(datagram)
        except (pylibsrtp.Error, ValueError):
            return None

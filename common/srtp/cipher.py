"""SRTP and SRTCP with AES-128-GCM (RFC 7714), under one session's keys."""

import struct
from collections.abc import Callable

import pylibsrtp
from pylibsrtp import Policy, Session

from ..rtp.rtcp import is_rtcp
from .handshake import Message
from .keys import Key

TAG_BYTES = 16
LARGEST_DATAGRAM = 1350  # what pylibsrtp's buffer holds
KEPT_KEYS = 4  # with the newest; a link may hold packets for seconds, or reorder them
_KEY_AND_SALT_BYTES = 28
_REPLAY_WINDOW = 16384  # packets; one path may be seconds behind another
_HEADER = struct.Struct("!BxH4xL")  # the version, the sequence number and the SSRC
_JUST_WRAPPED = 2**14
_MOST_GUESSES = 8  # each costs memory, and anyone can ask for one


def sequence_and_ssrc(rtp: bytes) -> tuple[int, int]:
    return _HEADER.unpack_from(rtp)[1:]


class Cipher:
    def __init__(self, key: Key, agreed: Message, is_sender: bool) -> None:
        forward, back = (
            key.derive(purpose, agreed.session, _KEY_AND_SALT_BYTES)
            for purpose in (b"forward", b"back")
        )
        out_secret, self._in_secret = (forward, back) if is_sender else (back, forward)
        self._out = _session(out_secret, Policy.SSRC_ANY_OUTBOUND)
        self._in = _session(self._in_secret, Policy.SSRC_ANY_INBOUND)
        # By SSRC. Once one session has opened a packet it opens all, so none is opened twice.
        self._openers: dict[int, Session] = {}
        self._guesses: dict[int, Session] = {}

    def seal(self, datagram: bytes) -> bytes | None:
        """None where libsrtp refuses, as it does rather than use a key stream twice."""
        return _attempt(
            self._out.protect_rtcp if is_rtcp(datagram) else self._out.protect, datagram
        )

    def open(self, datagram: bytes) -> bytes | None:
        """None for a packet that is forged, damaged or replayed."""
        if is_rtcp(datagram):
            return _attempt(self._in.unprotect_rtcp, datagram)
        if len(datagram) < _HEADER.size + TAG_BYTES:
            return None
        sequence, ssrc = sequence_and_ssrc(datagram)
        session = self._openers.get(ssrc, self._in)
        plain = _attempt(session.unprotect, datagram)
        if plain is None and ssrc not in self._openers and sequence < _JUST_WRAPPED:
            session = self._past_the_wrap(ssrc)
            plain = session and _attempt(session.unprotect, datagram)
        if session and plain:
            self._openers[ssrc] = session
        return plain

    def _past_the_wrap(self, ssrc: int) -> Session | None:
        """For an SSRC whose packets under these keys were all lost until its numbers wrapped.

        pylibsrtp cannot set the rollover counter, so it is shown a packet from before the wrap.
        """
        if ssrc not in self._guesses and len(self._guesses) < _MOST_GUESSES:
            earlier = _HEADER.pack(0x80, 2**16 - _JUST_WRAPPED, ssrc)
            guess = self._guesses[ssrc] = _session(self._in_secret, Policy.SSRC_ANY_INBOUND)
            guess.unprotect(_session(self._in_secret, Policy.SSRC_ANY_OUTBOUND).protect(earlier))
        return self._guesses.get(ssrc)


def _session(secret: bytes, direction: int) -> Session:
    policy = Policy(secret, direction, srtp_profile=Policy.SRTP_PROFILE_AEAD_AES_128_GCM)
    policy.window_size = _REPLAY_WINDOW
    return Session(policy)


def _attempt(transform: Callable[[bytes], bytes], datagram: bytes) -> bytes | None:
    try:
        return transform(datagram)
    except (pylibsrtp.Error, ValueError):
        return None

"""Proof that an address can receive, for which the sender remembers nothing."""

import hmac
import secrets

from ...common.net.address import SocketAddress
from ...common.net.dialling import COOKIE_BYTES

_TIME_BYTES = 6
_TICKS = 10_000  # a second


class Cookies:
    def __init__(self, now: float) -> None:
        self._secret = secrets.token_bytes(32)
        self._started_at = now

    def issue(self, nonce: bytes, address: SocketAddress, now: float) -> bytes:
        ticks = int((now - self._started_at) * _TICKS)
        return self._cookie(ticks.to_bytes(_TIME_BYTES), nonce, address)

    def issued_at(self, cookie: bytes, nonce: bytes, address: SocketAddress) -> float | None:
        """None if it was not given to that viewer at that address."""
        time = cookie[:_TIME_BYTES]
        if not hmac.compare_digest(cookie, self._cookie(time, nonce, address)):
            return None
        return self._started_at + int.from_bytes(time) / _TICKS

    def _cookie(self, time: bytes, nonce: bytes, address: SocketAddress) -> bytes:
        proof = hmac.digest(self._secret, time + nonce + repr(address).encode(), "sha256")
        return (time + proof)[:COOKIE_BYTES]

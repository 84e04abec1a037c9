"""Faults outside the codec that a user can cause and mend."""

from ..codec.errors import MendcastError

__all__ = ["BadSetting", "MalformedPacket", "MediaError", "MendcastError", "NetworkError"]


class BadSetting(MendcastError):
    """A flag or an argument has a value that cannot be used."""


class MediaError(MendcastError):
    """A source cannot be read, or a sink cannot be written."""


class NetworkError(MendcastError):
    """An address cannot be resolved or bound."""


class MalformedPacket(MendcastError):
    """A datagram is not what it claims to be; it is counted and dropped."""

"""Faults that a user can cause and mend. Any other exception is a bug."""


class MendcastError(Exception):
    """Base of every such fault; its text is one line that names the cause."""


class MalformedStream(MendcastError):
    """The bytes are not valid H.264."""


class UnsupportedStream(MendcastError):
    """The stream needs a tool or a size that the codec does not have."""

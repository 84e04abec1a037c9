"""Counters that wrap on the wire and keep growing in memory."""


def unwrap(value: int, near: int, bits: int) -> int:
    """The number closest to `near` whose low `bits` bits are those of `value`."""
    half = 1 << (bits - 1)
    return near + (value - near + half) % (2 * half) - half

"""The byte stream format of H.264's Annex B: NAL units with start codes between them."""

from collections.abc import Iterable, Iterator

from .errors import MalformedStream

_START_CODE = b"\0\0\1"

# Above a frame of raw samples at the largest size, even if every third byte were an escape.
MAX_UNIT_BYTES = 32 << 20


def split_units(chunks: Iterable[bytes]) -> Iterator[bytes]:
    """The NAL units of a stream that may be cut into chunks anywhere, without start codes."""
    pending = bytearray()
    in_unit = False  # bytes before the first start code belong to no unit
    for chunk in chunks:
        searched = max(len(pending) - len(_START_CODE) + 1, 0)
        pending += chunk
        start = 0
        while (end := pending.find(_START_CODE, searched)) >= 0:
            if in_unit and (unit := bytes(pending[start:end]).rstrip(b"\0")):
                yield unit
            start = searched = end + len(_START_CODE)
            in_unit = True
        del pending[: start if in_unit else 1 - len(_START_CODE)]
        if len(pending) > MAX_UNIT_BYTES:
            raise MalformedStream(f"a NAL unit is longer than {MAX_UNIT_BYTES >> 20} MiB")
    if in_unit and (unit := bytes(pending).rstrip(b"\0")):
        yield unit


def join_units(units: Iterable[bytes]) -> bytes:
    """A byte stream with a four-byte start code before each unit."""
    return b"".join(part for unit in units for part in (b"\0", _START_CODE, unit))

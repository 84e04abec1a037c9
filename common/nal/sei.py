"""Supplemental enhancement information, which both codecs lay out alike."""

from collections.abc import Iterable, Iterator

from .syntax import Syntax

USER_DATA, RECOVERY_POINT = 5, 6
_MOST_MESSAGES = 32  # in a unit


def sei_types(syntax: Syntax, units: Iterable[bytes]) -> Iterator[int]:
    for unit in units:
        if syntax.type_of(unit) == syntax.sei:
            body, at = unit[syntax.header_bytes :].replace(b"\0\0\3", b"\0\0"), 0
            for _ in range(_MOST_MESSAGES):
                kind, at = _number(body, at)
                size, at = _number(body, at)
                if (at := at + size) > len(body):
                    break
                yield kind


def _number(body: bytes, start: int) -> tuple[int, int]:
    """Bytes are summed up to the first that is not 255. Returns where the next field starts."""
    end = len(body) - len(body[start:].lstrip(b"\xff")) + 1
    return sum(body[start:end]), end

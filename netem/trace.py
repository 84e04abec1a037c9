"""Reads a measured link from a file, in either format."""

import io
import os

from ..common.errors import BadSetting
from .csv_trace import find_header, parse_csv
from .mahimahi import OPPORTUNITY_BYTES, Trace, parse_mahimahi
from .rate_trace import RateTrace

__all__ = ["OPPORTUNITY_BYTES", "RateTrace", "Trace", "load_trace"]

_LARGEST_FILE = 32 << 20
_WORKBOOKS = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"


def load_trace(path: str | os.PathLike[str]) -> Trace | RateTrace:
    try:
        with open(path, "rb") as file:
            data = file.read(_LARGEST_FILE + 1)
    except OSError as error:
        raise BadSetting(f"cannot read trace {path}: {error.strerror}") from error
    if len(data) > _LARGEST_FILE:
        raise BadSetting(f"trace {path} is larger than {_LARGEST_FILE >> 20} MiB")
    if data.startswith(_WORKBOOKS):
        raise BadSetting(f"trace {path} is a workbook or an archive: save it as CSV")
    wide = data.startswith((b"\xff\xfe", b"\xfe\xff"))
    lines = list(io.TextIOWrapper(io.BytesIO(data), "utf-16" if wide else "utf-8-sig", "replace"))
    if header := find_header(lines):
        return parse_csv(lines, header, str(path))
    return parse_mahimahi(lines, str(path))

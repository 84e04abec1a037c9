"""Traces with the columns ms, kbps, delay_ms and loss, as programs and spreadsheets save them."""

import csv
import re
from collections.abc import Sequence
from typing import NamedTuple

from ..common.errors import BadSetting
from .rate_trace import RateTrace, Row

_LARGEST = {"ms": 1e14, "kbps": 1e9, "delay_ms": 3.6e6, "loss": 1.0}
_HEADER_WITHIN = 50  # lines; a title may stand above it
_LONGEST_LINE = 10_000
_SPACING = re.compile(r"[\s'\u2019\u200b\ufeff]")
# By decimal mark; the other mark may group thousands.
_NUMBER = {
    mark: re.compile(rf"\+?(\d+|[1-9]\d{{0,2}}([{group}]\d{{3}})+|(?=[{mark}]\d))([{mark}]\d*)?")
    for mark, group in (".,", ",.")
}
_SUFFIX = re.compile(r"(.*?)([eE][-+]?\d{1,3})?(%?)")


class Header(NamedTuple):
    line: int
    delimiter: str
    names: list[str]


def find_header(lines: Sequence[str]) -> Header | None:
    for number, line in enumerate(lines[:_HEADER_WITHIN], 1):
        for delimiter in ",;\t| ":
            cells = _cells(line[:_LONGEST_LINE], delimiter)
            names = ["_".join(re.findall("[a-z]+", cell.lower())) for cell in cells]
            if "ms" in names and "kbps" in names:
                return Header(number, delimiter, names)
    return None


def parse_csv(lines: Sequence[str], header: Header, name: str) -> RateTrace:
    rows: list[Row] = []
    records: dict[int, dict[str, str]] = {}
    number = header.line
    try:
        _check_names(header.names)
        for number, line in enumerate(lines[header.line :], header.line + 1):
            if record := _record(line, header):
                records[number] = record
        marks = _decimal_marks([*records.values()], header.delimiter)
        for number in records:
            row = _row(records[number], marks, rows[-1] if rows else None)
            if rows and row.seconds == rows[-1].seconds:
                rows.pop()
            rows.append(row)
    except BadSetting as error:
        raise BadSetting(f"trace {name}, line {number}: {error}") from error
    if not any(row.rate for row in rows):
        raise BadSetting(f"trace {name} has no rate above zero")
    return RateTrace(rows)


def _cells(line: str, delimiter: str) -> list[str]:
    line = line.strip() if delimiter == " " else line
    return next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))


def _check_names(names: list[str]) -> None:
    """Other columns are passed over, but not one that was surely meant to count."""
    for column in _LARGEST:
        if names.count(column) > 1:
            raise BadSetting(f"there are two columns named {column}")
        near = [name for name in names if name.startswith(column.removesuffix("_ms"))]
        if near and column not in names:
            raise BadSetting(f"column {near[0]!r} is unknown: name it {column}")


def _record(line: str, header: Header) -> dict[str, str] | None:
    if len(line) > _LONGEST_LINE:
        raise BadSetting("the line is too long")
    cells = [_SPACING.sub("", cell) for cell in _cells(line.rstrip("\x1a"), header.delimiter)]
    if any(cells[len(header.names) :]) and not line.startswith("#"):
        raise BadSetting("it has more fields than the header")
    named = zip(header.names, cells, strict=False)
    record = {column: cell for column, cell in named if cell and column in _LARGEST}
    return None if line.startswith("#") else record


def _decimal_marks(records: list[dict[str, str]], delimiter: str) -> str:
    """Both, if no number of the file tells which is meant."""
    for text in (text for record in records for text in record.values()):
        if len(marks := [mark for mark in ".," if _read(text, mark) is not None]) == 1:
            return marks[0]
    return "." if delimiter == "," else ".,"


def _read(text: str, mark: str) -> float | None:
    parts = _SUFFIX.fullmatch(text)
    if not parts or not _NUMBER[mark].fullmatch(parts[1]):
        return None
    digits = parts[1].replace("," if mark == "." else ".", "").replace(",", ".")
    return float(digits + (parts[2] or "")) / (100 if parts[3] else 1)


def _value(record: dict[str, str], column: str, marks: str) -> float | None:
    text = record.get(column, "")
    if text.lower() in ("", "-", "na", "n/a", "#n/a", "nan", "null", "none"):
        return None
    value, *other = {_read(text, mark) for mark in marks}
    if other:
        raise BadSetting(f"{column} {text!r} is ambiguous: save it with no thousands separator")
    if value is None or value > _LARGEST[column] or ("%" in text and column != "loss"):
        rule = "a share such as 0.05 or 5%" if column == "loss" else "a number"
        raise BadSetting(f"{column} {text[:20]!r} is not {rule} from 0 to {_LARGEST[column]:g}")
    return value


def _row(record: dict[str, str], marks: str, before: Row | None) -> Row:
    ms, kbps, delay_ms, loss = (_value(record, column, marks) for column in _LARGEST)
    if ms is None:
        raise BadSetting("ms is empty")
    if before and ms / 1000 < before.seconds:
        raise BadSetting("time runs backwards")
    if kbps is not None:
        rate = 1000 * kbps
    elif before:
        rate = before.rate
    else:
        raise BadSetting("the first row needs a rate in kbps")
    return Row(ms / 1000, rate, None if delay_ms is None else delay_ms / 1000, loss)

"""Types for flags that carry a unit. A bad value's message names its flag."""

from collections.abc import Callable, Sequence
from typing import Annotated, Literal

from cyclopts import Parameter, Token

from ..common.errors import BadSetting
from ..common.units import parse_bitrate, parse_duration, parse_share


def parsed_by(parse: Callable[[str], object], metavar: str) -> Parameter:
    """For `Annotated`: one word, read by a function that raises BadSetting."""

    def convert(_type: object, tokens: Sequence[Token]) -> object:
        token = tokens[-1]
        try:
            return parse(token.value)
        except BadSetting as error:
            raise BadSetting(
                f"{token.keyword}: {error}" if token.keyword else str(error)
            ) from error

    return Parameter(
        converter=convert,
        metavar=metavar,
        n_tokens=1,
        accepts_keys=False,
        allow_leading_hyphen=True,
    )


def parse_slices(text: str) -> Literal["row"] | int:
    if text == "row":
        return "row"
    if not text.isdecimal():
        raise BadSetting(f"{text!r} is not a slice size: write row, or bytes such as 1200")
    return int(text)


def _milliseconds(seconds: float | None) -> str | None:
    return f"{seconds * 1000:g}ms" if seconds else None


def _file_name(text: str) -> str:
    if text.startswith("-") and text != "-":
        raise BadSetting(f"unknown option {text}; for a file of that name, write ./{text}")
    return text


FILE_OR_DASH = parsed_by(_file_name, "FILE")
BITRATE = parsed_by(parse_bitrate, "RATE")
Duration = Annotated[
    float, parsed_by(parse_duration, "TIME"), Parameter(show_default=_milliseconds)
]
Share = Annotated[float, parsed_by(parse_share, "SHARE"), Parameter(show_default=False)]

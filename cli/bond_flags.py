"""Several emulated links, for `simulate` and `demo`."""

import math
import shlex
from dataclasses import dataclass, fields, replace
from typing import TYPE_CHECKING, Annotated, cast

from cyclopts import App, CycloptsError, Parameter

from ..common.errors import BadSetting
from ..common.rtp.path_tag import MOST_PATHS
from ..common.units import parse_duration
from .link_flags import CLEAN_LINK, LinkFlags

if TYPE_CHECKING:
    from ..lab.links import BondedLink

_NAMES = [field.name.replace("_", "-") for field in fields(LinkFlags)]


@Parameter(name="*", group="Several links")
@dataclass(frozen=True, kw_only=True)
class BondFlags:
    links: Annotated[int | None, Parameter(metavar="N")] = None
    """Bond this many links, each as the link's flags describe."""
    link: Annotated[tuple[str, ...], Parameter(metavar="SETTINGS", show_default=False)] = ()
    """One link of a bond, by what sets it apart: "rate=1M delay=15ms". It takes the link's
    flags, cut=4s-6s for an outage, and the word backup. Give it once for each."""

    def bond(self, common: LinkFlags) -> "tuple[BondedLink, ...]":
        """Empty for the usual one link."""
        if self.links is not None and self.link:
            raise BadSetting("give --links or --link, not both")
        count = len(self.link) if self.links is None else self.links
        if (self.links is not None or self.link) and not 1 <= count <= MOST_PATHS:
            raise BadSetting(f"a bond has from 1 to {MOST_PATHS} links")
        links = tuple(_parse_link(text, common) for text in self.link or [""] * count)
        backups = [link.is_backup for link in links]
        if links and (all(backups) or backups != sorted(backups)):
            raise BadSetting("give each backup --link after the others")
        return links


def _parse_link(text: str, common: LinkFlags) -> "BondedLink":
    from ..lab.links import BondedLink

    try:
        words = shlex.split(text)
        parts = (word.partition("=") for word in words if word != "backup")
        given = {name: value for name, _, value in parts}
        cut = _parse_cut(given.pop("cut")) if "cut" in given else None
        return BondedLink(_overridden(common, given).settings(), "backup" in words, cut)
    except (BadSetting, CycloptsError, ValueError) as error:
        raise BadSetting(f"--link {text!r}: {error}") from error


def _parse_cut(text: str) -> tuple[float, float]:
    first, has_end, last = text.partition("-")
    start, end = parse_duration(first), parse_duration(last) if has_end else math.inf
    if end <= start:
        raise BadSetting("a cut must end after it starts")
    return start, end


def _overridden(common: LinkFlags, given: dict[str, str]) -> LinkFlags:
    """Each value is read just as its flag would be."""

    def read(*, flags: LinkFlags = CLEAN_LINK) -> LinkFlags:
        return flags

    for name, value in given.items():
        if name not in _NAMES or not value:
            raise BadSetting(f"write backup, or NAME=VALUE with cut, {', '.join(_NAMES)}")
    app = App(default_command=read, result_action="return_value")
    words = [f"--{name}={value}" for name, value in given.items()]
    parsed = cast(LinkFlags, app(words, print_error=False, exit_on_error=False))
    if given.keys() & {"rate", "trace"}:  # each takes the other's place
        common = replace(common, rate=None, trace=None)
    names = (name.replace("-", "_") for name in given)
    return replace(common, **{name: getattr(parsed, name) for name in names})


ONE_LINK = BondFlags()

"""Emulated links for a bonded sender."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial

from ..netem.model import Lane, LinkSettings
from ..server.settings import SenderSettings

_SEED_STEP = 1000  # between links, as runs take the next seeds


@dataclass(frozen=True)
class BondedLink:
    settings: LinkSettings
    is_backup: bool = False
    cut: tuple[float, float] | None = None  # the seconds between which it carries nothing

    def schedule_cut(
        self, lanes: Sequence[Lane], after: Callable[[float, Callable[[], None]], object]
    ) -> None:
        for seconds, is_cut in zip(self.cut or (), (True, False), strict=False):
            if seconds < math.inf:
                after(seconds, partial(cut_lanes, lanes, is_cut))


def cut_lanes(lanes: Sequence[Lane], is_cut: bool) -> None:
    for lane in lanes:
        lane.is_cut = is_cut


def by_name(links: Sequence[BondedLink], run: int = 0) -> dict[str, BondedLink]:
    """Equal links get seeds of their own, or they would lose packets together."""
    return {
        f"link {place + 1}": replace(
            link,
            settings=replace(link.settings, seed=link.settings.seed + run + _SEED_STEP * place),
        )
        for place, link in enumerate(links)
    }


def bonded(settings: SenderSettings, links: Sequence[BondedLink]) -> SenderSettings:
    named = by_name(links)
    backup = tuple(name for name, link in named.items() if link.is_backup)
    return replace(settings, via=tuple(name for name in named if name not in backup), backup=backup)

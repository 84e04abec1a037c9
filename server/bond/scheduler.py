"""Gives each packet the path on which it would arrive first."""

from collections.abc import Sequence

from ..path.path import Path
from .offer import Offer


def place(sizes: Sequence[int], offers: Sequence[Offer]) -> list[Path]:
    """For the packets of a frame. A path that has had its share is passed over."""
    if len(offers) == 1:
        return [offers[0].path] * len(sizes)
    stretch = max(1.0, sum(sizes) / sum(offer.share for offer in offers))
    given = [0.0] * len(offers)

    def rank(at: int, size: int) -> tuple[float, float]:
        offer = offers[at]
        excess = max(0.0, (given[at] + size / 2) / (stretch * offer.share) - 1)
        return excess, _arrival(offer.path, offer.wait, given[at] + size)

    places: list[Path] = []
    for size in sizes:
        best = min(range(len(offers)), key=lambda at, size=size: rank(at, size))
        given[best] += size
        places.append(offers[best].path)
    return places


def quickest(paths: Sequence[Path], size: int, now: float) -> Path:
    """For a packet by itself."""
    if len(paths) == 1:
        return paths[0]
    return min(paths, key=lambda path: _arrival(path, path.wait(now, now), size))


def _arrival(path: Path, wait: float, size: float) -> float:
    return wait + size / path.speed.expected + path.one_way_delay

"""Concealment methods by the names that `--conceal` and `--refine` take."""

from collections.abc import Callable
from pkgutil import resolve_name

from ..errors import MendcastError
from .above import VectorAbove
from .astec import Astec
from .bi import Bilinear
from .bma import BorderMatch
from .by_frame_type import ByFrameType
from .casec import ContentAdaptive
from .di import Directional
from .interface import Concealment
from .map_refinement import MapRefinement
from .rca import Multidirectional
from .sma import SideMatch
from .tmbma import WeightedMatch
from .tr import TemporalReplacement

METHODS: dict[str, Callable[[], Concealment]] = {
    "astec": Astec,
    "tr": TemporalReplacement,
    "sma": SideMatch,
    "bma": BorderMatch,
    "tmbma": WeightedMatch,
    "bi": Bilinear,
    "di": Directional,
    "casec": ContentAdaptive,
    "rca": Multidirectional,
    "by-frame-type": ByFrameType,
    "above": VectorAbove,
}
REFINEMENTS = ("map", "off")


class UnknownConcealment(MendcastError):
    """A name stands for no concealment method or refinement."""


def concealment(name: str = "astec", refine: str = "off") -> Concealment:
    """`name` is a key of METHODS, or `module:Class` for a method of your own."""
    if refine not in REFINEMENTS:
        raise UnknownConcealment(f"unknown refinement {refine!r}: choose map or off")
    if ":" in name:
        method = _imported(name)
    elif name in METHODS:
        method = METHODS[name]()
    else:
        choices = ", ".join(METHODS)
        raise UnknownConcealment(f"unknown concealment {name!r}: choose {choices} or module:Class")
    return MapRefinement(method) if refine == "map" else method


def _imported(name: str) -> Concealment:
    try:
        factory = resolve_name(name)
    except (ImportError, AttributeError, ValueError) as error:
        raise UnknownConcealment(f"cannot load the concealment {name!r}: {error}") from None
    if not all(hasattr(factory, needed) for needed in ("__call__", "conceal")):
        raise UnknownConcealment(f"{name!r} is not a class with a conceal method")
    return factory()

"""Refresh methods by the names that `--refresh` takes."""

from collections.abc import Callable, Sequence
from pkgutil import resolve_name

from ...codec.picture import VideoFormat
from ...common.errors import BadSetting
from .adaptive import AdaptiveRefresh
from .auto import AutoRefresh
from .base import Refresh, RefreshSetup
from .off import NoRefresh
from .random import RandomRefresh
from .raster import RasterRefresh
from .simulated import SimulatedRefresh

METHODS: dict[str, Callable[[RefreshSetup], Refresh]] = {
    "auto": AutoRefresh,
    "adaptive": AdaptiveRefresh,
    "simulated": SimulatedRefresh,
    "random": RandomRefresh,
    "raster": RasterRefresh,
    "off": NoRefresh,
}


def refresh(
    name: str,
    format: VideoFormat,
    count: int | None = None,
    seed: int = 1,
    parameter_sets: Sequence[bytes] = (),
) -> Refresh:
    """`name` is a key of METHODS, or `module:Class` for a method of your own.

    `simulated` needs the encoder's `parameter_sets` unless it has the default settings.
    """
    if count is not None and count < 0:
        raise BadSetting(f"the refresh count cannot be negative: {count}")
    method = METHODS.get(name) or _users_own(name)
    return method(RefreshSetup(format, count, seed, parameter_sets))


def _users_own(name: str) -> Callable[[RefreshSetup], Refresh]:
    if ":" not in name:
        raise BadSetting(f"unknown refresh {name!r}: choose {', '.join(METHODS)} or module:Class")
    try:
        method = resolve_name(name)
    except (ImportError, AttributeError, ValueError) as error:
        raise BadSetting(f"cannot load the refresh method {name!r}: {error}") from error
    if missing := [call for call in ("choose", "observe", "reset") if not hasattr(method, call)]:
        raise BadSetting(f"the refresh method {name!r} lacks {', '.join(missing)}")
    return method

"""Congestion controllers by name, and the limits that they work within."""

import math
from collections.abc import Callable

from ....codec.picture import VideoFormat
from ...settings import SenderSettings
from .auto import AutoRate
from .base import Congestion, FixedRate, RateLimits
from .paper import PaperTfrc
from .tfrc import Tfrc

METHODS: dict[str, Callable[[RateLimits], Congestion]] = {
    "auto": AutoRate,
    "tfrc": Tfrc,
    "paper": PaperTfrc,
    "off": FixedRate,
}

# With no --max-bitrate: bits for each pixel, and bounds in bit/s.
_START = (0.1, 200e3, 2.5e6)
_HIGHEST = (1.2, 2e6, 12e6)
_TOLERANCE = 0.995  # so that the frames' unevenness stays under the cap


def congestion(settings: SenderSettings, format: VideoFormat) -> Congestion:
    def by_format(per_pixel: float, low: float, high: float) -> float:
        return min(max(per_pixel * format.width * format.height * float(format.fps), low), high) / 8

    if settings.max_bitrate is not None:
        start = highest = _TOLERANCE * settings.max_bitrate / 8
    elif settings.qp is not None:
        start, highest = by_format(*_HIGHEST), math.inf
    else:
        start, highest = by_format(*_START), by_format(*_HIGHEST)
    if settings.one_way_loss is not None:
        return FixedRate(RateLimits(start, highest if settings.qp is not None else start, 0))
    return METHODS[settings.congestion](RateLimits(start, highest, settings.mtu))

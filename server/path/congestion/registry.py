"""Congestion controllers by name, and the limits that they work within."""

import math
from collections.abc import Callable

from ...frames import StreamProfile
from ...settings import SenderSettings
from .auto import AutoCeiling
from .base import Congestion, FixedRate, RateLimits
from .paper import PaperTfrc
from .tfrc import Tfrc

METHODS: dict[str, Callable[[RateLimits], Congestion]] = {
    "auto": AutoCeiling,
    "tfrc": Tfrc,
    "paper": PaperTfrc,
    "off": FixedRate,
}

_TOLERANCE = 0.995  # so that the frames' unevenness stays under the cap


def congestion(settings: SenderSettings, profile: StreamProfile) -> Congestion:
    if settings.max_bitrate is not None:
        start = highest = _TOLERANCE * settings.max_bitrate / 8
    elif settings.qp is not None:
        start, highest = profile.highest_rate, math.inf
    else:
        start, highest = profile.usual_rate, profile.highest_rate
    if settings.one_way_loss is not None:
        return FixedRate(RateLimits(start, highest if settings.qp is not None else start, 0))
    return METHODS[settings.congestion](RateLimits(start, highest, settings.mtu))

"""The sizes at which a source may be coded."""

import math
from dataclasses import replace
from fractions import Fraction

from ...codec.picture import MACROBLOCK, VideoFormat
from ..settings import SenderSettings

_SCALES = 3 / 4, 1 / 2, 3 / 8, 1 / 4, 3 / 16, 1 / 8
_FEWEST_MACROBLOCKS = 99  # 176x144


def coded_formats(source: VideoFormat, settings: SenderSettings) -> list[VideoFormat]:
    """The source's own, then ever smaller ones. A place in this list is called a step."""
    formats = [source]
    for scale in _SCALES if settings.adapts_size else ():
        # Whole macroblocks waste nothing on a margin; the pixel aspect makes up the difference.
        width, height = (
            MACROBLOCK * round(scale * side / MACROBLOCK) for side in (source.width, source.height)
        )
        if width * height < _FEWEST_MACROBLOCKS * MACROBLOCK**2:
            break
        aspect = source.pixel_aspect * Fraction(source.width * height, source.height * width)
        formats.append(replace(source, width=width, height=height, pixel_aspect=aspect))
    return formats


def side_ratio(one: VideoFormat, other: VideoFormat) -> float:
    return math.sqrt(one.width * one.height / (other.width * other.height))

"""Clips held in memory, so that many runs can share them."""

from collections.abc import Sequence
from contextlib import closing
from dataclasses import dataclass
from fractions import Fraction

from ..codec.picture import Picture, VideoFormat
from ..common.errors import BadSetting, MediaError
from ..media.sources.opening import SCENE, open_source

_SCENE_SECONDS = 10
_MOST_BYTES = 2e9


@dataclass(frozen=True)
class Clip:
    pictures: Sequence[Picture]
    format: VideoFormat


def load_clip(
    name: str,
    size: tuple[int, int] | None = None,
    fps: Fraction | None = None,
    seconds: float | None = None,
) -> Clip:
    """All of it, unless `seconds` is given."""
    if seconds is None and name == SCENE:
        seconds = _SCENE_SECONDS
    pictures: list[Picture] = []
    with closing(open_source(name, size, fps, reconnect=False)) as source:
        format = source.format
        for picture in source:
            if seconds is not None and len(pictures) >= max(1, round(seconds * format.fps)):
                break
            if len(pictures) * 1.5 * format.width * format.height > _MOST_BYTES:
                fits = int(len(pictures) / format.fps)
                raise BadSetting(
                    f"{name} is over 2 GB when decoded: pass --seconds {fits}s or --size"
                )
            pictures.append(picture)
    if not pictures:
        raise MediaError(f"{name} has no pictures")
    return Clip(pictures, format)

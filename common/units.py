"""Quantities as people write them. Every parser raises BadSetting with the spellings that work."""

import math
import re
from fractions import Fraction

from .errors import BadSetting
from .limits import FPS_RULE, SIZE_RULE, is_too_large, nearest_fps

_QUANTITY = re.compile(r"\s*((?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)\s*(\S*)\s*")
_RATE_UNIT = re.compile(r"([kKmMgG]?)(?:(?i:bits?(?:/s|ps)?)|b(?:ps|/s)?)?")
_RATE_PREFIXES = {"": 1.0, "k": 1e3, "m": 1e6, "g": 1e9}
_BYTES = {"B": 1, "kB": 1e3, "KB": 1e3, "MB": 1e6, "KiB": 1 << 10, "MiB": 1 << 20}
_SECONDS = {"us": 1e-6, "ms": 1e-3, "s": 1.0, "sec": 1.0, "min": 60.0, "h": 3600.0}
_SMALLEST_BARE_RATE = 10_000  # below this, a number with no unit probably meant kbit/s or Mbit/s


def parse_bitrate(text: str) -> float:
    """Bits a second, from `1M`, `1000k`, `1 Mbps`, `1mbit` or `1000000`."""
    number, unit = _split(text)
    match = _RATE_UNIT.fullmatch(unit)
    if number is None or match is None:
        raise BadSetting(f"{text!r} is not a bit rate: write it like 800k, 2.5M or 1 Mbps")
    if number == 0:
        raise BadSetting(f"a bit rate must be above zero, not {text!r}")
    if not unit and number < _SMALLEST_BARE_RATE:
        raise BadSetting(f"bit rate {text!r} is ambiguous: write {number:g}k or {number:g}M")
    return number * _RATE_PREFIXES[match[1].lower()]


def parse_duration(text: str) -> float:
    """Seconds, from `150ms`, `0.15s` or `2min`."""
    number, unit = _split(text)
    if number is None or (unit and unit.lower() not in _SECONDS):
        raise BadSetting(f"{text!r} is not a duration: write it like 150ms or 0.15s")
    if not unit and number:
        raise BadSetting(f"duration {text!r} is ambiguous: write {number:g}ms or {number:g}s")
    return number * _SECONDS[unit.lower() or "s"]


def parse_bytes(text: str) -> int:
    """From `250kB`, `1.5MB`, `64KiB` or `3000B`. A small b would mean bits."""
    number, unit = _split(text)
    if number is None or unit not in _BYTES or not 1 <= number * _BYTES[unit] < 1e12:
        raise BadSetting(f"{text!r} is not a number of bytes: write it like 250kB or 3000B")
    return round(number * _BYTES[unit])


def parse_share(text: str) -> float:
    """A fraction from 0 to 1, from `10%`, `0.1` or `1e-5`."""
    number, unit = _split(text)
    if number is None or unit not in ("", "%"):
        raise BadSetting(f"{text!r} is not a share: write it like 10% or 0.1")
    if number > 100:
        raise BadSetting(f"a share is at most 100%, not {text!r}")
    if not unit and number >= 1:
        choices = "1% or 100%" if number == 1 else f"{number:g}% or {number / 100:g}"
        raise BadSetting(f"share {text!r} is ambiguous: write {choices}")
    return number / 100 if unit else number


def parse_size(text: str) -> tuple[int, int]:
    """Width and height, from `640x360`."""
    match = re.fullmatch(r"\s*(\d{1,5})\s*[xX]\s*(\d{1,5})\s*", text)
    if match is None:
        raise BadSetting(f"{text!r} is not a size: write it like 640x360")
    width, height = int(match[1]), int(match[2])
    if not width or not height or width % 2 or height % 2:
        raise BadSetting(f"width and height must be even and above zero, not {text!r}")
    if is_too_large(width, height):
        raise BadSetting(f"{text!r} is too large: {SIZE_RULE}")
    return width, height


def parse_fps(text: str) -> Fraction:
    """Frames a second, from `30`, `12.5` or `30000/1001`."""
    plain = re.fullmatch(r"\s*\d{1,9}(\.\d{1,6}|/0*[1-9]\d{0,8})?\s*", text)
    if plain is None:
        raise BadSetting(f"{text!r} is not a frame rate: write it like 30 or 30000/1001")
    if (fps := Fraction(text)) != nearest_fps(fps):
        raise BadSetting(f"frame rate {text!r} is out of range: {FPS_RULE}")
    return fps


def _split(text: str) -> tuple[float | None, str]:
    match = _QUANTITY.fullmatch(text)
    if match is None or not math.isfinite(float(match[1])):
        return None, ""
    return float(match[1]), match[2]

"""The largest pictures and the frame rates that a source may have."""

from fractions import Fraction

from .errors import MediaError

LONGEST_SIDE = 8192
MOST_PIXELS = 8192 * 4352  # the most that any level of H.264 allows
LOWEST_FPS, HIGHEST_FPS = Fraction(1, 100), Fraction(1000)

SIZE_RULE = f"the limit is {LONGEST_SIDE} a side and {LONGEST_SIDE}x4352 in all"
FPS_RULE = f"the limits are {float(LOWEST_FPS):g} and {HIGHEST_FPS} fps"


def is_too_large(width: int, height: int) -> bool:
    return max(width, height) > LONGEST_SIDE or width * height > MOST_PIXELS


def require_size(name: str, width: int, height: int) -> None:
    if is_too_large(width, height):
        raise MediaError(f"{name} has pictures of {width}x{height}: {SIZE_RULE}")


def nearest_fps(claimed: Fraction) -> Fraction:
    """For a rate that cannot be refused, such as that of a stream which is being received."""
    return min(max(claimed, LOWEST_FPS), HIGHEST_FPS)

"""What is known of another encoder's stream at its start."""

from dataclasses import dataclass
from fractions import Fraction

from .syntax import Syntax


@dataclass(frozen=True)
class StreamFormat:
    syntax: Syntax
    fps: Fraction
    parameter_sets: tuple[bytes, ...]

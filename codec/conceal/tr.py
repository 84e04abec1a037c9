"""TR: temporal replacement."""

from .interface import Damage


class TemporalReplacement:
    """Shows the same place in the previous frame."""

    def conceal(self, damage: Damage) -> None:
        """The holes start that way."""

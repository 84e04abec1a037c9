"""The interface of a loss model."""

from typing import Protocol


class LossModel(Protocol):
    def loses(self, now: float) -> bool:
        """Asked once for each packet, in order."""
        ...

"""No refresh."""

from .base import Refresh, RefreshChoice, RefreshSetup


class NoRefresh(Refresh):
    def __init__(self, setup: RefreshSetup) -> None:
        pass

    def choose(self, loss: float) -> RefreshChoice:
        return RefreshChoice()

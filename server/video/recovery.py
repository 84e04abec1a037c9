"""What a frame predicts from once repair has failed."""

from enum import Enum, auto

from ..frames import RepairFailed


class Restart(Enum):
    KEY_FRAME = auto()  # for a receiver that has never had a whole picture
    INTRA = auto()  # no frame known to be whole is still a reference


def restart_after(failure: RepairFailed, references: int) -> Restart | int:
    """A number says how far back to predict. The encoder holds so many `references`."""
    if failure.whole is None:
        return Restart.KEY_FRAME
    return failure.whole if failure.whole <= references else Restart.INTRA

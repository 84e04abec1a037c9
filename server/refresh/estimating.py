"""What the methods that rest on ROPE share."""

from ...codec.encoder import EncodedFrame
from ...codec.picture import Picture
from ...codec.rope import Rope
from .base import RefreshSetup


class Estimating:
    def __init__(self, setup: RefreshSetup) -> None:
        self.rope = Rope(setup.format)  # its `psnr` is the prediction for the last frame

    def observe(self, source: Picture, frame: EncodedFrame, loss: float) -> None:
        self.rope.observe(source, frame, loss)

    def reset(self) -> None:
        self.rope.reset()

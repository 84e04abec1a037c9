"""Ma, Zhi and Song (2006): the sender runs its own lossy links and decoders."""

import math
from random import Random

import numpy as np
from numpy.typing import NDArray

from ...codec.decoder import Decoder
from ...codec.encoder import EncodedFrame, Encoder
from ...codec.picture import MACROBLOCK, Picture, Plane
from .base import RefreshChoice, RefreshSetup
from .quota import refresh_worst

_FEWEST, _MOST = 4, 30  # decoders
_BUDGET = 8000  # macroblocks decoded for each frame, between those bounds


class SimulatedRefresh:
    def __init__(self, setup: RefreshSetup) -> None:
        self._grid = setup.format.grid
        self._count = setup.count
        self._copies = min(max(_BUDGET // math.prod(self._grid), _FEWEST), _MOST)
        self._random = Random(f"{setup.seed} simulated decoders")
        self._parameter_sets = list(setup.parameter_sets or Encoder(setup.format).parameter_sets)
        self._whole = Decoder()
        self._damaged: list[Decoder] = []  # the other copies are all in the state of `_whole`
        self._damage: NDArray[np.float32] | None = None
        self._allowed = 0.0

    def choose(self, loss: float) -> RefreshChoice:
        if self._damage is None:
            return RefreshChoice()
        if self._count is not None:
            return refresh_worst(self._damage, self._count)
        return RefreshChoice(force_intra=self._damage > self._allowed)

    def observe(self, source: Picture, frame: EncodedFrame, loss: float) -> None:
        headers = self._parameter_sets if frame.idr else []
        decoders, self._damaged = self._damaged, []
        damage = np.zeros(self._grid, np.float32)
        for copy in range(self._copies):
            arrived = [unit for unit in frame.slices if self._random.random() >= loss]
            if copy >= len(decoders) and len(arrived) == len(frame.slices):
                continue
            decoder = decoders[copy] if copy < len(decoders) else self._whole.copy()
            decoded = decoder.decode(headers + arrived)
            if decoded and not decoded.exact:
                damage += self._squared_error(source.y, decoded.picture.y) - frame.squared_error
                self._damaged.append(decoder)
        self._whole.decode(headers + frame.slices)
        self._damage = damage / np.float32(self._copies) if self._damaged else None
        if self._damaged:
            # Loss may add as much as quantising does on average, and always one level a sample.
            self._allowed = max(float(frame.squared_error.mean()), MACROBLOCK**2)

    def reset(self) -> None:
        self._damaged, self._damage = [], None

    def _squared_error(self, source: Plane, shown: Plane) -> NDArray[np.float32]:
        rows, columns = self._grid
        errors = np.zeros((rows * MACROBLOCK, columns * MACROBLOCK), np.float32)
        visible = errors[: source.shape[0], : source.shape[1]]
        np.subtract(source, shown, out=visible, dtype=np.float32)
        blocks = errors.reshape(rows, MACROBLOCK, -1)
        return np.einsum("ryx,ryx->rx", blocks, blocks).reshape(rows, columns, -1).sum(axis=2)

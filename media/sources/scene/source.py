"""Puts the scene together, frame by frame."""

import math
from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from itertools import count, takewhile

import numpy as np

from ....codec.picture import Picture, VideoFormat
from ..base import Pace, Timed
from ..retiming import evenly
from . import landscape, vehicles
from .lake import reflect
from .layer import Layer

_BT709 = 1
FORMAT = VideoFormat(640, 360, primaries=_BT709, transfer=_BT709, matrix=_BT709)
_WATERLINE = 244
_MOUNTAIN_ROWS, _FAR_ROWS, _NEAR_ROWS = 190, 84, 48
_TRACK = 212
_TREES = ((90, 132), (520, 190), (575, 140), (1130, 170))  # place and height
_TREES_REPEAT = 1600


class Scene:
    def __init__(self) -> None:
        random = np.random.default_rng(3)
        self._sky = Layer(landscape.sky(random, _WATERLINE))
        self._mountains = Layer(landscape.mountains(random, _MOUNTAIN_ROWS))
        self._far = Layer(landscape.far_shore(random, _FAR_ROWS, _TRACK - _WATERLINE + _FAR_ROWS))
        self._near = Layer(landscape.near_shore(random, _NEAR_ROWS))
        self._trees = [Layer(landscape.tree(random, rows)) for _, rows in _TREES]
        self._train = Layer(vehicles.train(random))
        self._balloons = [
            Layer(vehicles.balloon(random, 14, [(60, 170, 110), (250, 246, 230)])),
            Layer(vehicles.balloon(random, 22, [(40, 96, 200), (250, 246, 240), (240, 90, 130)])),
            Layer(vehicles.balloon(random, 38, [(232, 52, 44), (252, 150, 36), (252, 214, 60)])),
        ]
        self._boats = [
            Layer(vehicles.sailboat(random, 26, (250, 200, 50))),
            Layer(vehicles.sailboat(random, 48, (236, 84, 48))),
        ]

    def picture(self, seconds: float) -> Picture:
        width, height = FORMAT.width, FORMAT.height
        canvas = Picture.from_i420(bytearray(width * height * 3 // 2), width, height)
        camera = 34 * seconds + 26 * math.sin(0.7 * seconds)
        self._sky.tile(canvas, 0.1 * camera + 3 * seconds, 0)
        self._mountains.tile(canvas, 0.3 * camera, _WATERLINE - _MOUNTAIN_ROWS)
        self._far.tile(canvas, camera, _WATERLINE - _FAR_ROWS)
        self._train.draw(canvas, _lap(150 + 95 * seconds - camera, self._train), _TRACK - 18)
        for index, balloon in enumerate(self._balloons):
            x = _lap(620 - 220 * index + (17 + 15 * index) * seconds - 0.4 * camera, balloon)
            balloon.draw(canvas, x, 46 + (14 + 9 * index) * math.sin(0.6 * seconds + 2.2 * index))
        reflect(canvas, _WATERLINE, seconds)
        for index, boat in enumerate(self._boats):
            x = _lap(560 - 250 * index + (12 + 62 * index) * seconds - 1.3 * camera, boat)
            boat.draw(canvas, x, 226 + 8 * index + 1.5 * math.sin(2.1 * seconds + index))
        for tree, (x, rows) in zip(self._trees, _TREES, strict=True):
            tree.draw(canvas, (x - 2.4 * camera) % _TREES_REPEAT - tree.width, height - 6 - rows)
        self._near.tile(canvas, 2.4 * camera, height - _NEAR_ROWS)
        return canvas


def _lap(x: float, thing: Layer) -> float:
    """What leaves the picture on one side comes back on the other."""
    return (x + thing.width) % (FORMAT.width + thing.width + 40) - thing.width


class SceneSource:
    """Endless, and the same on every run."""

    def __init__(self, size: tuple[int, int] | None, fps: Fraction | None) -> None:
        self.pace = Pace.FILE
        self.format = replace(FORMAT, fps=fps or FORMAT.fps)
        if size:
            from ...fitting import resized

            self.format = resized(self.format, size)
        self._scene = Scene()
        self._closed = False

    def __iter__(self) -> Iterator[Picture]:
        indices = takewhile(lambda _: not self._closed, count())
        pictures = (self._scene.picture(float(index / self.format.fps)) for index in indices)
        if (self.format.width, self.format.height) == (FORMAT.width, FORMAT.height):
            return pictures
        from ...fitting import Fitter
        from ...frames import frame_of

        fitter = Fitter(self.format)
        return (fitter.fit(frame_of(each.planes, FORMAT), Fraction(1)) for each in pictures)

    def timed(self) -> Iterator[Timed]:
        return evenly(self, self.format.fps)

    def close(self) -> None:
        self._closed = True

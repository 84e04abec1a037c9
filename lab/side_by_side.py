"""Two pictures next to each other, each under its caption."""

from dataclasses import replace

import numpy as np
from PIL import Image, ImageDraw, ImageFont

from ..codec.picture import Picture, Plane, VideoFormat

_BLACK, _WHITE, _GREY = 24, 235, 128
_GUTTER = 4


class SideBySide:
    def __init__(self, format: VideoFormat, captions: tuple[str, str]) -> None:
        self._bar = max(16, format.height // 24 * 2)
        self._side = format
        self.format = replace(
            format, width=2 * format.width + _GUTTER, height=format.height + self._bar
        )
        self._background = self._captioned(captions)

    def compose(self, left: Picture | None, right: Picture | None) -> Picture:
        chroma = np.full((2, self.format.height // 2, self.format.width // 2), _GREY, np.uint8)
        canvas = Picture(self._background.copy(), chroma[0], chroma[1])
        for picture, x in ((left, 0), (right, self._side.width + _GUTTER)):
            if picture is not None:
                for target, plane, scale in zip(
                    canvas.planes, picture.planes, (1, 2, 2), strict=True
                ):
                    target[self._bar // scale :, x // scale : x // scale + plane.shape[1]] = plane
        return canvas

    def _captioned(self, captions: tuple[str, str]) -> Plane:
        image = Image.new("L", (self.format.width, self.format.height), _BLACK)
        font = ImageFont.load_default(self._bar * 0.6)
        for caption, centre in zip(captions, (0.25, 0.75), strict=True):
            place = self.format.width * centre, self._bar / 2
            ImageDraw.Draw(image).text(place, caption, _WHITE, font, anchor="mm")
        return np.asarray(image)

"""The strips that pass behind and in front of the lake."""

import numpy as np
from numpy.random import Generator

from .layer import Field
from .painting import Colour, Sheet, mix, noise, shade, with_alpha

STRIP = 1024  # pixels, after which a strip repeats
_HAZE = (178, 196, 224)
_LEAVES = (38, 84, 48), (52, 102, 50), (30, 70, 52), (74, 116, 46), (176, 138, 44)


def sky(random: Generator, rows: int) -> Field:
    height = np.linspace(0, 1, rows, dtype=np.float32)[:, None].repeat(STRIP, 1)
    clear = mix(
        mix((44, 104, 196), (150, 194, 236), 1.5 * height), (252, 224, 190), 3 * height - 1.7
    )
    density = noise(random, rows, STRIP, slope=1.75, stretch=2.6)
    lit = 0.75 + 0.55 * (density - np.roll(density, (5, 3), (0, 1)))
    cloud = mix((176, 184, 212), (255, 250, 242), lit)
    return with_alpha(mix(clear, cloud, 0.9 * density - 0.2), np.ones_like(height))


def mountains(random: Generator, rows: int) -> Field:
    """A height map seen from the side, lit from the left."""
    depth = np.linspace(0, 1, 192, dtype=np.float32)[:, None].repeat(STRIP, 1)
    ridges = np.abs(noise(random, *depth.shape, slope=2.3)) + 0.4 * np.abs(
        noise(random, *depth.shape, slope=1.9)
    )
    peaks = ((1 - ridges / ridges.max()).astype(float) ** 2.4).astype(np.float32)
    ground = peaks * (0.25 + 0.75 * depth) * np.float32(0.85 * rows)
    speckle = noise(random, *depth.shape, slope=0.9)
    rock = mix((70, 104, 66), (138, 124, 116), ground / 22 - 0.9 + 0.25 * speckle)
    surface = mix(rock, (255, 252, 248), (ground - 0.47 * rows) / 7 + 0.7 * speckle)
    sunlight = 0.55 + 0.55 * (ground - np.roll(ground, 1, 1)) + 0.06 * speckle
    lit = mix(surface * np.array([0.42, 0.5, 0.68], np.float32), surface, sunlight)
    colour = mix(lit, _HAZE, 0.12 + 0.25 * depth)
    skyline = np.maximum.accumulate(ground + 0.18 * rows * depth, axis=0)
    level = np.arange(rows, 0, -1, dtype=np.float32)
    seen = np.stack([np.searchsorted(column, level) for column in skyline.T], axis=1)
    visible = colour[seen.clip(max=len(depth) - 1), np.arange(STRIP)]
    return with_alpha(visible, skyline[-1] - level[:, None] + np.float32(1))


def far_shore(random: Generator, rows: int, track: int) -> Field:
    """Wooded hills, and before them a viaduct whose deck is `track` rows from the top."""
    sheet = Sheet(STRIP, rows)
    across = np.arange(STRIP) * 2 * np.pi / STRIP
    crest: list[float] = (
        rows * (0.52 + 0.2 * np.sin(2 * across) + 0.12 * np.sin(5 * across + 1))
    ).tolist()
    sheet.polygon(
        [(0, rows), *enumerate(crest), (STRIP - 0.1, crest[0]), (STRIP - 0.1, rows)], (46, 80, 50)
    )
    for near in np.linspace(0, 1, 1300).tolist():
        x = random.uniform(0, STRIP - 1)
        foot = crest[int(x)] + near * (rows - crest[int(x)]) + 2
        _conifer(sheet, random, x, foot, random.uniform(9, 14) + 5 * near, tiers=3)
    _viaduct(sheet, rows, track)
    for x in random.uniform(0, STRIP, 16).tolist():
        _house(sheet, random, x, rows - 2)
    sheet.box(0, rows - 2, STRIP - 0.1, 2, (96, 92, 72))
    return sheet.finish(random, grain=0.05)


def near_shore(random: Generator, rows: int) -> Field:
    """A flowering bank."""
    sheet = Sheet(STRIP, rows)
    sheet.box(0, rows - 16, sheet.width - 0.1, 16, (44, 78, 34))
    for near in np.linspace(0, 1, 1600).tolist():
        x, lean, tall = random.uniform(0, sheet.width), random.normal(2, 3), random.uniform(9, 22)
        foot = rows - 16 + 22 * near - (1 - near) * 5 * (1 + np.sin(x * 6 * np.pi / sheet.width))
        blade = [(x - 2, foot + 12), (x + lean, foot - tall), (x + 2, foot + 12)]
        sheet.polygon(blade, shade((92, 138, 50), random.uniform(0.6, 1.2)))
        if random.random() < 0.06:
            petals = (236, 64, 48), (250, 214, 70), (246, 244, 236)
            sheet.disc(x + lean, foot - tall, 1.5 + near, petals[random.integers(3)])
    return sheet.finish(random, grain=0.06)


def tree(random: Generator, rows: int) -> Field:
    sheet = Sheet(rows // 4 * 2 + 4, rows)
    _conifer(sheet, random, sheet.width / 2, rows - 4, rows - 8, tiers=13)
    return sheet.finish(random, grain=0.1)


def _conifer(
    sheet: Sheet, random: Generator, x: float, foot: float, tall: float, tiers: int
) -> None:
    leaves: Colour = shade(_LEAVES[int(random.random() ** 1.6 * 4.3)], random.uniform(0.8, 1.25))
    sheet.box(x - tall / 60, foot - tall / 2, tall / 30, tall / 2, (62, 46, 34))
    for tier in range(tiers, 0, -1):
        hem = foot - tall * (1 - 0.88 * tier / tiers)
        tip = x, max(hem - 2.2 * tall / tiers, foot - tall)
        reach = tall * 0.24 * tier / tiers
        for side, light in ((-1, 1.2), (1, 0.7)):
            teeth = [
                (x + side * reach * step / tiers, hem + tall * random.uniform(-0.03, 0.02))
                for step in range(tiers + 1)
            ]
            sheet.polygon([tip, *teeth], shade(leaves, light * random.uniform(0.85, 1.15)))


def _viaduct(sheet: Sheet, rows: int, track: int) -> None:
    span, stone = 32, (206, 186, 156)
    angles = np.linspace(0, np.pi, 11)
    arch = list(
        zip((16 - 13 * np.cos(angles)).tolist(), (17 - 12 * np.sin(angles)).tolist(), strict=True)
    )
    for x in range(0, STRIP, span):
        curve = [(x + across, track + down) for across, down in arch]
        left = [(x, track), (x, rows), (x + 3, rows)]
        right = [(x + span - 3, rows), (x + span, rows), (x + span, track)]
        sheet.polygon([*left, *curve, *right], stone)
        sheet.box(x + 2, track + 17, 1, rows, shade(stone, 0.62))
    sheet.box(0, track, STRIP - 0.1, 1.5, shade(stone, 0.55))


def _house(sheet: Sheet, random: Generator, x: float, foot: float) -> None:
    width, tall = 6 * int(random.integers(2, 5)), random.uniform(8, 12)
    walls = (244, 238, 222), (238, 204, 126), (190, 70, 54)
    sheet.box(x, foot - tall, width, tall, walls[random.integers(3)])
    eaves = foot - tall
    roof = [(x - 2, eaves), (x + 3, eaves - 6), (x + width - 3, eaves - 6), (x + width + 2, eaves)]
    sheet.polygon(roof, shade((150, 72, 52), random.uniform(0.6, 1.1)))
    for window in range(2, width, 6):
        sheet.box(x + window, eaves + 2.5, 2, 3, (48, 56, 72))

"""The things that move by themselves."""

from collections.abc import Sequence

import numpy as np
from numpy.random import Generator

from .layer import Field
from .painting import Colour, Sheet, shade


def balloon(random: Generator, radius: int, stripes: Sequence[Colour]) -> Field:
    sheet = Sheet(2 * radius + 8, 3 * radius + 8)
    middle, neck = radius + 4, 4 + 2.4 * radius
    down = np.linspace(0, 1, 33) ** 1.4
    girth = np.sqrt(1 - np.minimum(2.4 * down - 1, 0) ** 2) * (
        1 - 0.84 * np.maximum((2.4 * down - 1) / 1.4, 0) ** 1.8
    )
    outline = list(zip((radius * girth).tolist(), (4 + 2.4 * radius * down).tolist(), strict=True))
    facets = 44
    for facet in range(facets):
        start, end = -np.cos(np.pi * np.array([facet, facet + 1]) / facets)
        light = 0.5 + 0.6 * np.sin(np.pi * (0.22 + 0.74 * facet / facets)) - 0.03 * (facet % 4)
        edges = [(middle + start * half, y) for half, y in outline]
        edges += [(middle + end * half, y) for half, y in reversed(outline)]
        sheet.polygon(edges, shade(stripes[facet // 4 % len(stripes)], light))
    for side in (-1, 1):
        sheet.box(middle + side * 0.12 * radius, neck, 0.2, 0.25 * radius, (70, 56, 44))
    sheet.box(
        middle - 0.14 * radius, neck + 0.24 * radius, 0.28 * radius, 0.2 * radius, (124, 84, 44)
    )
    return sheet.finish(random, grain=0.015)


def train(random: Generator) -> Field:
    """Its wheels touch the 18th row."""
    coaches, length = 5, 46
    sheet = Sheet(coaches * length + 10, 22)
    for x in range(4, coaches * length, length):
        for axle in (6, 11, length - 14, length - 9):
            sheet.disc(x + axle, 16, 2, (34, 34, 38))
        sheet.box(x, 5, length - 3, 10, (214, 34, 38))
        sheet.box(x + 1, 3.5, length - 5, 1.5, (206, 208, 214))
        sheet.box(x, 12.5, length - 3, 0.6, (250, 246, 240))
        for window in range(3, length - 7, 7):
            sheet.box(x + window, 7, 4.5, 3.5, (200, 226, 244))
    return sheet.finish(random, grain=0.02)


def sailboat(random: Generator, size: int, jib: Colour) -> Field:
    sheet = Sheet(size + 8, size * 3 // 2 // 2 * 2 + 8)

    def part(colour: Colour, *corners: tuple[float, float]) -> None:
        sheet.polygon([(4 + x * size, 4 + y * size) for x, y in corners], colour)

    part((26, 48, 74), (0.04, 1.3), (0.96, 1.3), (0.8, 1.42), (0.16, 1.42))
    part((246, 244, 238), (0, 1.16), (1, 1.13), (0.86, 1.3), (0.08, 1.3))
    part((120, 62, 36), (0, 1.16), (1, 1.13), (0.98, 1.17), (0.02, 1.2))
    part((255, 252, 242), (0.5, 0), (0.5, 1.06), (0.05, 1.06), (0.2, 0.5))
    part((222, 222, 226), (0.5, 0), (0.5, 1.06), (0.38, 1.06), (0.4, 0.5))
    part(jib, (0.54, 0.12), (0.82, 0.55), (0.98, 1.08), (0.56, 1.04))
    part((84, 62, 44), (0.5, 0), (0.52, 0), (0.52, 1.16), (0.5, 1.16))
    return sheet.finish(random, grain=0.015)

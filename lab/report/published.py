"""The papers' own tables: luma PSNR in decibels."""

from .content import Table, with_mean


def _table(title: str, columns: list[str], rows: dict[str, list[float]]) -> Table:
    return Table("", title, ["clip", *columns], with_mean(rows))


_REFRESH = ["raster", "random", "adaptive"]
REFRESH = {
    64e3: _table(
        "The paper's table 1 (H.263)",
        _REFRESH,
        {
            "Miss America": [35.54, 35.30, 35.93],
            "Grandma": [33.48, 33.52, 34.25],
            "Salesman": [31.05, 30.88, 32.57],
            "Mother & Daughter": [31.00, 30.90, 32.00],
            "Carphone": [27.42, 27.37, 27.86],
            "Foreman": [24.90, 24.40, 25.19],
        },
    ),
    144e3: _table(
        "The paper's table 2 (H.263)",
        _REFRESH,
        {
            "Miss America": [37.23, 36.66, 38.20],
            "Grandma": [35.71, 35.74, 37.17],
            "Salesman": [33.34, 33.18, 35.84],
            "Mother & Daughter": [32.83, 32.49, 34.07],
            "Carphone": [28.80, 28.43, 29.11],
            "Foreman": [26.15, 25.55, 26.42],
        },
    ),
}

SPATIAL = _table(
    "The paper's table 1",
    ["bi", "di", "casec", "rca"],
    {
        "Carphone": [25.08, 24.92, 25.37, 25.66],
        "Claire": [27.78, 29.59, 29.98, 29.70],
        "Foreman": [25.10, 25.97, 26.35, 26.57],
        "Mobile": [21.13, 20.32, 21.11, 21.71],
        "Mother & Daughter": [27.73, 27.38, 28.02, 28.34],
    },
)
TEMPORAL = _table(
    "The paper's table 2",
    ["tr", "sma", "bma", "tmbma"],
    {
        "Foreman": [20.51, 22.78, 23.47, 25.27],
        "Carphone": [26.66, 27.08, 27.64, 28.52],
        "Suzie": [26.07, 27.88, 27.78, 28.78],
        "Claire": [32.69, 32.22, 34.32, 34.43],
        "Mobile": [19.97, 20.27, 22.50, 28.28],
    },
)
ADAPTIVE = Table(
    "",
    "The means of the paper's table 3",
    ["loss", "by-frame-type", "astec"],
    [["3 %", 38.93, 38.83], ["5 %", 36.06, 36.86], ["10 %", 34.97, 36.09], ["20 %", 33.04, 34.69]],
)

HIDING = Table(
    "",
    "The paper's table 1 (H.263+, Foreman)",
    ["kbit/s", "clean", "clean, hiding", "blind", "hiding"],
    [[150, 35.41, 35.04, 31.52, 33.91], [500, 39.63, 39.16, 33.81, 37.92]],
)

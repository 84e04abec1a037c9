from fractions import Fraction

import pytest

from mendcast.common.errors import BadSetting
from mendcast.common.units import (
    parse_bitrate,
    parse_bytes,
    parse_duration,
    parse_fps,
    parse_share,
    parse_size,
)


@pytest.mark.parametrize(
    ("parse", "spellings", "value"),
    [
        (parse_bitrate, ["1M", "1000k", "1 Mbps", "1mbit", "1Mbit/s", "1000000", "1e6"], 1e6),
        (parse_duration, ["150ms", "0.15s", "150 ms", ".15s", "150000us"], 0.15),
        (parse_bytes, ["250kB", "250 KB", "0.25MB", "250000B"], 250_000),
        (parse_duration, ["0", "0ms"], 0),
        (parse_share, ["10%", "0.1", "10 %", "1e-1"], 0.1),
        (parse_size, ["640x360", "640X360"], (640, 360)),
        (parse_fps, ["12.5", "25/2"], Fraction(25, 2)),
    ],
)
def test_spellings(parse, spellings, value):
    for text in spellings:
        assert parse(text) == pytest.approx(value)


@pytest.mark.parametrize(
    ("parse", "text", "advice"),
    [
        (parse_share, "1", "1% or 100%"),
        (parse_share, "10", "10% or 0.1"),
        (parse_share, "120%", "at most 100%"),
        (parse_bitrate, "800", "800k or 800M"),
        (parse_bitrate, "1MB/s", "not a bit rate"),
        (parse_bitrate, "0k", "above zero"),
        (parse_duration, "150", "150ms or 150s"),
        (parse_bytes, "250kb", "like 250kB"),
        (parse_size, "641x360", "even"),
        (parse_size, "8192x8192", "8192x4352 in all"),
        (parse_size, "8194x2", "8192 a side"),
        (parse_fps, "0.001", "0.01 and 1000"),
        (parse_fps, "1001", "0.01 and 1000"),
        (parse_fps, "30/0", "not a frame rate"),
    ],
)
def test_refusal_names_the_choices(parse, text, advice):
    with pytest.raises(BadSetting, match=advice):
        parse(text)


@pytest.mark.parametrize("text", ["", "fast", "-1ms", "nan", "inf", "1e999k", "1 2"])
def test_nonsense_is_refused_by_all(text):
    for parse in (parse_bitrate, parse_duration, parse_share, parse_size, parse_fps):
        with pytest.raises(BadSetting):
            parse(text)

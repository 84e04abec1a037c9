import pytest

from mendcast.common.errors import BadSetting
from mendcast.netem.trace import load_trace

ROWS = (0, 2.4e6, 0.0315, 0), (0.2, 0, None, None), (1.5, 650e3, 0.048, 0.02)


def load(tmp_path, text, encoding="utf-8"):
    (tmp_path / "t.csv").write_bytes(text.encode(encoding))
    return load_trace(tmp_path / "t.csv")


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize(
    "text",
    [
        "ms,kbps,delay_ms,loss\n0,2400,31.5,0\n200,0,,\n1500,650,48,0.02\n",
        "sep=;\r\nms;kbps;delay_ms;loss\r\n0;2.400;31,5;0\r\n200;0\r\n1.500;650;48;2,0 %\r\n;;;",
        'Köln, 3 May\r\r"Loss","Delay (ms)",MS,kbps\r0%,31.5,0,"2,400"\r,,200,0\r2%,48,1.5E+03,650',
        "ms\tnote\tkbps\tdelay_ms\tloss\n0\ta b\t2400\t31.5\t0\n200\t\t0\t\t\n1500\t\t650\t48\t.02",
        "ms, kbps, delay_ms, loss\n0,9\n0,2400,31.5,0\n# tunnel\n200,0,NaN,n/a\n1500,650,48,0.02",
    ],
)
def test_as_spreadsheets_save_it(tmp_path, text, encoding):
    assert load(tmp_path, text, encoding).rows == ROWS


def test_rows_hold_and_repeat(tmp_path):
    trace = load(tmp_path, "ms,kbps\n5000,8\n6000,\n7000,80\n")
    assert [trace.bytes_before(time) for time in (2, 3, 4)] == [2000, 12_000, 13_000]
    assert load(tmp_path, "ms,kbps\n0,8").bytes_before(2.5) == 2500


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("ms,kbps\n0,5\n\n9,fast", "line 4: kbps 'fast'"),
        ("ms,kbps\n0,-5", "line 2: kbps '-5'"),
        ("ms,kbps\n0,1e999", "line 2: kbps"),
        ("ms,kbps\n5,1\n4,1", "line 3: time runs backwards"),
        ("ms,kbps\n,1", "line 2: ms is empty"),
        ("ms,kbps\n0,", "line 2: the first row needs a rate"),
        ("ms,kbps\n0,1,5", "line 2: it has more fields"),
        ("ms,kbps,loss\n0,1,5", "line 2: loss '5' is not a share"),
        ("ms;kbps\n0;1.200", "line 2: kbps '1.200' is ambiguous"),
        ("ms,kbps,delay\n0,1,5", "line 1: column 'delay' is unknown: name it delay_ms"),
        ("ms,kbps,kbps\n0,1,5", "line 1: there are two columns"),
        ("0,1200,,\n", "line 1: .* needs the header"),
        ("ms,kbps\n0,0", "no rate above zero"),
        ("ms,kbps\n", "no rate above zero"),
        ("PK\x03\x04", "save it as CSV"),
    ],
)
def test_a_bad_trace_names_its_line(tmp_path, text, cause):
    with pytest.raises(BadSetting, match=cause):
        load(tmp_path, text)

"""The report as one HTML page that needs no other file."""

from base64 import b64encode
from collections.abc import Iterable, Mapping, Sequence
from html import escape

from .content import Cell, Chapter, Claim, Part, Plot, Strip, Table
from .drawing import picture_png, plot_svg

_TITLE = "mendcast: the papers' experiments"
_STYLE = """
body { font: 15px/1.5 system-ui, sans-serif; color: #1c2430; background: #fff;
       max-width: 82rem; margin: 2rem auto; padding: 0 1rem }
h2 { margin-top: 3rem; border-bottom: 1px solid #ccd3dc }
p { flex-basis: 100%; margin: .6rem 0 0 }
section, .pair, .strip { display: flex; flex-wrap: wrap; gap: 1.2rem 2.5rem; align-items: start }
.pair, .wide { flex-basis: 100% }
.strip { gap: .5rem }
figure { margin: 0; max-width: 100%; overflow-x: auto }
figure > figcaption:first-child { font-weight: 600; margin-bottom: .3rem }
.strip figcaption { font-size: 13px }
img { max-width: 100%; display: block }
table { border-collapse: collapse; font-variant-numeric: tabular-nums }
th, td { padding: .15rem .6rem; text-align: right; border-bottom: 1px solid #e3e7ec }
th:first-child, td:first-child { text-align: left }
.published { color: #596575; background: #f4f6f8; padding: 0 .6rem .4rem }
.holds { color: #13753b } .fails { color: #b3261e; font-weight: 600 }
"""


def page(chapters: Mapping[int, Chapter], introduction: Sequence[str]) -> str:
    links = (
        f'<li value="{number}"><a href="#paper-{number}">{escape(chapter.title)}</a></li>'
        for number, chapter in chapters.items()
    )
    return "\n".join(
        [
            '<!doctype html><html lang="en"><meta charset="utf-8">',
            '<meta name="viewport" content="width=device-width, initial-scale=1">',
            f"<title>{_TITLE}</title><style>{_STYLE}</style><h1>{_TITLE}</h1>",
            *map(_part, introduction),
            f"<ol>{''.join(links)}</ol>",
            *(_chapter(number, chapter) for number, chapter in chapters.items()),
            "</html>\n",
        ]
    )


def _chapter(number: int, chapter: Chapter) -> str:
    heading = f'<h2 id="paper-{number}">{number}. {escape(chapter.title)}</h2>'
    parts = "\n".join(map(_part, chapter.parts))
    return f"{heading}<section>{_claims(chapter.claims)}\n{parts}</section>"


def _claims(claims: Sequence[Claim]) -> str:
    verdicts = {True: '<td class="holds">holds</td>', False: '<td class="fails">does not hold</td>'}
    rows = (
        f"<tr>{_cells('td', [claim.statement, claim.measured])}{verdicts[claim.holds]}</tr>"
        for claim in claims
    )
    head = _cells("th", ["claim", "measured", "verdict"])
    return f'<figure class="wide"><table><tr>{head}</tr>{"".join(rows)}</table></figure>'


def _part(part: Part) -> str:
    match part:
        case str():
            return f"<p>{escape(' '.join(part.split()))}</p>"
        case Table(published=Table() as published):
            return f'<div class="pair">{_table(part)}{_table(published, "published")}</div>'
        case Table():
            return _table(part)
        case Plot():
            return _figure(part.title, _image("svg+xml", plot_svg(part), part.title))
        case Strip():
            frames = (
                f"<figure>{_image('png', picture_png(picture), caption)}"
                f"<figcaption>{escape(caption)}</figcaption></figure>"
                for caption, picture in part.pictures.items()
            )
            return _figure(part.title, f'<div class="strip">{"".join(frames)}</div>', "wide")


def _table(table: Table, style: str = "") -> str:
    def text(cell: Cell) -> str:
        if isinstance(cell, float):
            return f"{cell:.{table.digits}f}"
        return "" if cell is None else str(cell)

    rows = [_cells("th", table.columns), *(_cells("td", map(text, row)) for row in table.rows)]
    body = "".join(f"<tr>{row}</tr>" for row in rows)
    return _figure(table.title, f"<table>{body}</table>", style)


def _cells(tag: str, texts: Iterable[str]) -> str:
    return "".join(f"<{tag}>{escape(text)}</{tag}>" for text in texts)


def _figure(title: str, body: str, style: str = "") -> str:
    return f'<figure class="{style}"><figcaption>{escape(title)}</figcaption>{body}</figure>'


def _image(kind: str, data: bytes, description: str) -> str:
    source = f"data:image/{kind};base64,{b64encode(data).decode()}"
    return f'<img alt="{escape(description)}" src="{source}">'

"""The HTML. Text is escaped here and nowhere else, and a figure is an image, which runs nothing."""

import base64
import html
import itertools
from collections.abc import Iterable, Iterator, Mapping
from typing import NamedTuple

from cortexity._version import VERSION
from cortexity.base._printable import printable
from cortexity.report._parts import Document, Facts, Lines, Listing, Part, Plot

_POLICY = "default-src 'none'; img-src data:; style-src 'unsafe-inline'"
_PHONE = "screen and (max-width: 600px)"
_SCROLLED_FROM = 32  # rows
_STYLE = """
:root { color-scheme: only light; }
body { font: 15px/1.45 system-ui, sans-serif; color: #1a1a1a; background: #fff; max-width: 58rem;
  margin: 0 auto; padding: 1.5rem 1rem; overflow-wrap: anywhere; }
h1 { font-size: 1.7rem; margin: 0 0 .3rem; }
h2 { font-size: 1.15rem; margin: 2rem 0 .7rem; padding-bottom: .2rem;
  border-bottom: 1px solid #ccc; break-after: avoid; }
nav { display: flex; flex-wrap: wrap; gap: .1rem 1rem; }
a { color: #0067a0; text-decoration: none; }
dl { display: grid; grid-template-columns: minmax(6rem, 20%) 1fr; gap: .15rem 1rem; }
dt, footer, .lacking { color: #595959; }
dd { margin: 0; }
#part-1 dl { font-size: 1.05rem; row-gap: .35rem; }
ul { margin: 0 0 1rem; padding-left: 1.2rem; }
.alarming { border-left: 4px solid #d55e00; background: #fdf1e8; padding: .5rem 1.8rem; }
.grid { overflow: auto; margin-bottom: 1rem; }
.long { max-height: 26rem; border: 1px solid #ccc; padding: 0 .5rem; }
table { border-collapse: collapse; font-size: .87rem; font-variant-numeric: tabular-nums; }
th, td { text-align: left; padding: .15rem 1.1rem .15rem 0; border-bottom: 1px solid #e6e6e6;
  overflow-wrap: normal; vertical-align: top; }
td:first-child { white-space: nowrap; }
th { position: sticky; top: 0; background: #fff; }
.figures { display: grid; grid-template-columns: 1fr 1fr; gap: 1.5rem 1.7rem; margin-bottom: 1rem; }
figure { margin: 0; min-width: 0; break-inside: avoid; }
.wide { grid-column: 1 / -1; }
img { display: block; width: 100%; }
figcaption, footer { font-size: .87rem; margin-top: .3rem; }
.lacking { border: 1px dashed #bbb; padding: .5rem .8rem; align-self: start; }
footer { margin-top: 2.5rem; }
@media PHONE { .figures { grid-template-columns: 1fr; } }
@media print {
  body { font-size: 9.5pt; max-width: none; padding: 0; }
  nav { display: none; }
  .grid { overflow: visible; max-height: none; border: 0; padding: 0; }
  th, td { font-size: 8pt; padding-right: .6rem; position: static; }
  tr { break-inside: avoid; }
}
""".replace("PHONE", _PHONE)


class Picture(NamedTuple):
    """As SVG. A wide one is drawn again for a phone, on which its text would be too small."""

    usual: bytes
    narrow: bytes | None


Pictures = Mapping[str, Picture | str]  # by name; a text says why there is none


def _text(text: str) -> str:
    return html.escape(printable(text))


def _each(tag: str, texts: Iterable[str]) -> str:
    return "".join(f"<{tag}>{_text(text)}</{tag}>" for text in texts)


def _address(svg: bytes) -> str:
    return f"data:image/svg+xml;base64,{base64.b64encode(svg).decode()}"


def _figure(plot: Plot, picture: Picture | str) -> str:
    title = f"<b>{_text(plot.title)}.</b>"
    if isinstance(picture, str):
        caption = f"<figcaption>{title} Not drawn: {_text(picture)}.</figcaption>"
        return f'<figure id="{plot.name}" class="lacking">{caption}</figure>'
    narrow = picture.narrow and f'<source media="{_PHONE}" srcset="{_address(picture.narrow)}">'
    return (
        f'<figure id="{plot.name}" class="{"wide" if plot.wide else ""}"><picture>{narrow or ""}'
        f'<img alt="{_text(plot.title)}" src="{_address(picture.usual)}"></picture>'
        f"<figcaption>{title} {_text(plot.caption)}</figcaption></figure>"
    )


def _part(part: Part, pictures: Pictures) -> str:
    match part:
        case Plot():
            return _figure(part, pictures[part.name])
        case Facts(rows):
            pairs = (_each("dt", [name]) + _each("dd", [value]) for name, value in rows.items())
            return f"<dl>{''.join(pairs)}</dl>"
        case Listing(headings, cells):
            body = "".join(f"<tr>{_each('td', row)}</tr>\n" for row in cells)
            head = f"<thead><tr>{_each('th', headings)}</tr></thead>"
            kind = "grid long" if len(cells) > _SCROLLED_FROM else "grid"
            return f'<div class="{kind}"><table>{head}<tbody>{body}</tbody></table></div>'
        case Lines(lines, alarming):
            return f'<ul class="{"alarming" if alarming else ""}">{_each("li", lines)}</ul>'


def page(document: Document, pictures: Pictures) -> Iterator[str]:
    sections = [section for section in document.sections if section.parts]
    links = (f'<a href="#part-{n}">{_text(s.title)}</a>' for n, s in enumerate(sections, 1))
    yield (
        '<!doctype html>\n<html lang="en"><head><meta charset="utf-8">'
        f'<meta http-equiv="Content-Security-Policy" content="{_POLICY}">'
        '<meta name="viewport" content="width=device-width, initial-scale=1">'
        f'<link rel="icon" href="data:,">{_each("title", [document.title])}<style>{_STYLE}</style>'
        f"</head><body>{_each('h1', [document.title])}<nav>{''.join(links)}</nav>"
    )
    for number, (title, parts) in enumerate(sections, 1):
        yield f'<section id="part-{number}">{_each("h2", [title])}'
        for are_plots, group in itertools.groupby(parts, lambda part: isinstance(part, Plot)):
            markup = "\n".join(_part(part, pictures) for part in group)
            yield f'<div class="figures">{markup}</div>' if are_plots else markup
        yield "</section>"
    footer = f"Made by Cortexity {VERSION}. For research; this is no medical device."
    yield f"{_each('footer', [footer])}</body></html>"

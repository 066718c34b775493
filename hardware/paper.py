"""What every drawing shares: its style, its text and its SVG."""

import schemdraw.elements as elm
from schemdraw import Drawing
from schemdraw.types import Halign


def blank() -> Drawing:
    return Drawing(canvas="svg", font="Arial, Helvetica, sans-serif", lw=1.4, margin=0.5)


def write(
    drawing: Drawing, x: float, y: float, text: str, align: Halign = "center", size: int = 12
) -> None:
    """Centre a line on y by its baseline, the one alignment that all SVG viewers agree on."""
    label = elm.Label().at((x - 0.1, y - 0.12)).theta(0)
    drawing.add(label.label(text, halign=align, valign="base", ofst=(0, 0), fontsize=size))


def on_white(drawing: Drawing) -> str:
    """A rectangle, because not every viewer honours an SVG's background style."""
    svg = drawing.get_imagedata("svg").decode()
    start = svg.index(">", svg.index("<svg")) + 1
    x, y, width, height = svg.split('viewBox="')[1].split('"')[0].split()
    paper = f'<rect x="{x}" y="{y}" width="{width}" height="{height}" fill="white" />'
    return f"{svg[:start]}{paper}{svg[start:]}\n"

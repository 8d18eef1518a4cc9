"""Figures in the report's style, and figures as bytes."""

import re
import warnings
from base64 import b64encode
from collections.abc import Iterator
from contextlib import contextmanager
from io import BytesIO, StringIO
from typing import Any

import matplotlib
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from wfopt_mdao.report.markup import Html, tag

WIDTH = 9.0  # inches
_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_STYLE = {
    "font.size": 8.5,
    "axes.titlesize": 10,
    "axes.edgecolor": "#8795a1",
    "axes.axisbelow": True,
    "axes.labelpad": 5,
    "grid.color": "#dde3e8",
    "legend.frameon": False,
    "svg.fonttype": "none",  # smaller, and the browser has a font for any name
    "svg.hashsalt": "wfopt",  # else each drawing differs
}


@contextmanager
def report_style() -> Iterator[None]:
    """Draw in the report's style, whatever the user's own settings of Matplotlib are."""
    defaults = {key: value for key, value in matplotlib.rcParamsDefault.items() if key != "backend"}
    style: Any = defaults | _STYLE
    with matplotlib.rc_context(style), _no_glyph_warnings():
        yield


def panels(
    columns: int,
    height: float,
    *,
    below: float = 0.5,
    right: float = 0.15,
    gap: float = 0.85,
    left: float = 0.85,
    rows: int = 1,
) -> tuple[Figure, list[Axes]]:
    """A figure as wide as the page, and its axes row by row. `height` is that of each; all are in inches.

    The margins are set by hand, since Matplotlib's own layout would draw everything twice.
    """
    above, between = 0.3, 0.85  # over the first row, and between rows
    width = (WIDTH - left - right - gap * (columns - 1)) / columns
    whole = above + rows * height + between * (rows - 1) + below
    figure = Figure(figsize=(WIDTH, whole))
    corners = [
        (left + column * (width + gap), below + row * (height + between))
        for row in reversed(range(rows))
        for column in range(columns)
    ]
    return figure, [
        figure.add_axes((x / WIDTH, y / whole, width / WIDTH, height / whole)) for x, y in corners
    ]


def embedded(figure: Figure, name: str, caption: str) -> Html:
    """As an SVG image, which prints sharply, and in which a browser runs nothing."""
    text = StringIO()
    figure.savefig(text, format="svg", dpi=160, metadata={"Date": None})
    data = b64encode(_NOT_XML.sub(" ", text.getvalue()).encode()).decode()
    image = tag("img", src=f"data:image/svg+xml;base64,{data}", alt=caption.partition(". ")[0])
    return tag("figure", image, tag("figcaption", caption), id=name)


def picture_bytes(figure: Figure, kind: str = "png") -> bytes:
    """The contents of a `png`, `svg` or `pdf` file."""
    picture = BytesIO()
    with _no_glyph_warnings():
        figure.savefig(picture, format=kind, dpi=150)
    return picture.getvalue()


@contextmanager
def _no_glyph_warnings() -> Iterator[None]:
    """A name in a script that Matplotlib's font lacks is no cause for a warning for each letter."""
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from|Matplotlib currently does not support")
        yield

"""HTML in which all text is escaped, unless it was made here."""

from collections.abc import Iterable, Sequence
from html import escape


class Html(str):
    """Markup. Any other string is text."""


def joined(parts: Iterable[str]) -> Html:
    return Html("".join(part if isinstance(part, Html) else escape(part) for part in parts))


def tag(name: str, *children: str, **attributes: str) -> Html:
    """An element. `class_` stands for the attribute `class`."""
    listed = "".join(f' {key.rstrip("_")}="{escape(value)}"' for key, value in attributes.items() if value)
    return Html(f"<{name}{listed}>" + ("" if name == "img" else f"{joined(children)}</{name}>"))


def table(headers: Sequence[str], rows: Iterable[Sequence[str]], align: str, total: bool = False) -> Html:
    """`align` has an `l` or an `r` for each column. With `total`, the last row is set apart."""

    def line(cell: str, texts: Sequence[str]) -> Html:
        classes = ["r" if side == "r" else "" for side in align]
        cells = (tag(cell, text, class_=name) for text, name in zip(texts, classes, strict=True))
        return tag("tr", *cells)

    body = tag("tbody", *(line("td", row) for row in rows))
    return tag("table", tag("thead", line("th", headers)), body, class_="total" if total else "")


def facts(rows: Iterable[tuple[str, str]]) -> Html:
    """Labels and their values."""
    return tag(
        "table", *(tag("tr", tag("th", name), tag("td", value)) for name, value in rows), class_="facts"
    )


def callout(kind: str, title: str, items: Sequence[str], most: int = 12) -> Html:
    """A list in a box, of the `kind` `bad` or `note`. It is nothing without items."""
    more = [f"and {len(items) - most:,} more"] if len(items) > most else []
    entries = tag("ul", *(tag("li", item) for item in (*items[:most], *more)))
    return tag("aside", tag("strong", title), entries, class_=kind) if items else Html()

"""Numbers and names as text, for the report, the plots and the command. Light to import."""

from collections.abc import Iterable


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def percent(part: float, whole: float = 1.0) -> str:
    """Any part of nothing is 0 %."""
    return f"{100 * part / whole if whole else 0:z.2f} %"


def percent_change(value: float, start: float) -> str:
    """With its sign."""
    return f"{100 * (value / start - 1) if start else 0:+z.2f} %"


def points_text(points: Iterable[Iterable[float]]) -> str:
    return ", ".join(f"({x:z.1f}, {y:z.1f})" for x, y in points)


def shortened(name: str, length: int = 12) -> str:
    """On one line, and with its middle cut out if it is longer than a label has room for."""
    name = " ".join(name.split())
    return name if len(name) <= length else f"{name[: length // 2 - 1]}…{name[-(length // 2) :]}"


def legend_text(name: str) -> str:
    """Matplotlib would read what stands between two dollar signs as a formula."""
    return name.replace("$", r"\$")

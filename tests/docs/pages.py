"""The manual's pages, and the blocks, tables and sections in them."""

import re
from pathlib import Path

ROOT = Path(__file__).parents[2]
PAGES = {path.name: path.read_text(encoding="utf-8") for path in sorted(ROOT.glob("docs/**/*.md"))}


def blocks(text, language):
    return re.findall(rf"(?ms)^```{language}\n(.*?)^```", text)


def prose(text):
    return re.sub(r"(?ms)^```.*?^```", "", text)


def rows(text):
    """The cells of every row of every table."""
    return [
        [cell.strip() for cell in row.split("|")] for row in re.findall(r"(?m)^\|(?! *:?--)(.*)\|$", text)
    ]


def section(page, heading):
    return re.search(rf"(?ms)^## {heading}\n(.*?)(?=^## |\Z)", PAGES[page])[1]


def quoted(text):
    return re.findall(r"`([^`]+)`", text)

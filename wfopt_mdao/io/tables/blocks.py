"""Sorting the rows below a header into data, units, titles of further blocks, and footnotes."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from wfopt_mdao.io import limits
from wfopt_mdao.io.tables.columns import Column
from wfopt_mdao.io.tables.filters import Sieve, listed
from wfopt_mdao.io.tables.header import NUMBER
from wfopt_mdao.io.tables.rows import Body, split_line
from wfopt_mdao.io.tables.table_file import TableFile
from wfopt_mdao.io.tables.units import plain, plain_unit
from wfopt_mdao.io.text import FileError, located
from wfopt_mdao.plant.validation import one_of

_MOST_TITLES = 20  # lines between two blocks, or below the last
_TOTALS = re.compile(
    "(grand|sub)?totals?|sum|mean|average|avg|all(sectors)?|summe|gesamt(ergebnis)?|mittel(wert)?|ialt|totaal"
    "|somme|moyenne|suma|promedio"
)
# A logger's word for how it averages, or the ends of a bin, in a further row of the header.
_SUBHEADERS = ("", "avg", "mean", "smp", "wvc", "from", "to", "lower", "upper")
_FIGURE = re.compile(r"[-+−(\[]?[.,]?\d|[NSEW] ?\d")  # as a number starts, or a bin, or a place on the globe
_PROSE = re.compile(r"[*†¹²³]|\(?\d\)\s|[^\W\d][\w .]{0,20}:\s|([^\W\d]+\W+){4}")


@dataclass
class Block:
    titles: Sequence[str]
    cells: dict[Column, list[str]]
    lines: list[int] = field(default_factory=list)
    last: Sequence[str] = ()  # its last row


class Sorter:
    """Reads a body once. `units` starts as those of the header, and takes in any row of units."""

    def __init__(
        self,
        body: Body,
        source: TableFile,
        places: dict[Column, list[int]],
        units: dict[Column, str],
        most: limits.Limit,
    ) -> None:
        self.units, self.remarks = units, list(body.header.titles)  # all prose in and around the table
        self.unnamed: set[int] = set()  # the columns without a header that hold numbers
        self._body, self._header, self._most = body, body.header.cells, most
        self._indices = {column: found[0] for column, found in places.items()}
        self._upper = {column: found[1] for column, found in places.items() if len(found) > 1}
        self._numeric = [self._indices[column] for column in units]
        self._needed = {self._indices[column] for column in body.header.form if column.units}
        taken = {index for found in places.values() for index in found}
        self._blank = [k for k, cell in enumerate(self._header) if not cell and k not in taken]
        self._unit_row: list[str] = []
        self._count = 0
        lower = [cell.lower() for cell in self._header]
        with located(body.path):
            self._sieves = [
                (lower.index(one_of("header", name.lower(), lower)), Sieve(name, wanted))
                for name, wanted in source.filter.items()
            ]

    def blocks(self, notes: list[str]) -> dict[str, Block]:
        """By title."""
        with located(self._body.path):
            blocks = _titled(list(self._runs(notes)))
            for _, sieve in self._sieves:
                sieve.require_any("row")
        self._take_comments(next(iter(blocks.values())), notes)
        for block in blocks.values():
            self._drop_summary(block, notes)
            if not block.lines:
                raise FileError(
                    self._body.path, f"line {self._body.header.line}", "no rows follow the header"
                )
        return blocks

    def _runs(self, notes: list[str]) -> Iterator[Block]:
        """The rows between one header and its next repeat."""
        block = Block(self._body.header.titles, {column: [] for column in self._indices})
        worded: list[tuple[int, list[str]]] = []  # rows with no number: titles, if a header follows them
        last = 0  # the line of the block's last row
        for line, row in self._body.rows:
            if row[: len(self._header)] == self._header:
                if last:
                    yield block
                    block = Block(
                        [" ".join(cells).strip() for _, cells in worded], {c: [] for c in self._indices}
                    )
                    self.remarks += block.titles
                    worded, last = [], 0
            elif not last and not worded and (self._take_units(line, row) or self._is_subheader(row)):
                continue
            elif len(worded) < _MOST_TITLES and not self._has_number(row):
                worded.append((line, row))
            else:
                for each in (*worded, (line, row)):
                    self._keep(block, *each)
                worded, last = [], line
        while worded and not (last and self._is_footnote(worded[0][1], worded[0][0] > last + 1)):
            self._keep(block, last := worded[0][0], worded.pop(0)[1])
        if worded:
            self.remarks += (footnotes := [" ".join(cells).strip() for _, cells in worded])
            notes.append(
                f"{self._body.path.name}: the text below the table is not read: {footnotes[0][:60]!r}"
            )
        yield block

    def _keep(self, block: Block, line: int, row: list[str]) -> None:
        width, delimiter = len(self._header), self._body.header.delimiter
        if len(row) != width:
            if delimiter == " " or any(row[width:]):
                hint = {",": "; is a comma inside a number?", " ": "; is a space inside a cell?"}
                cause = f"{len(row)} cells stand under {width} headers{hint.get(delimiter, '')}"
                raise FileError(self._body.path, f"line {line}", cause)
            row += [""] * (width - len(row))
        if self._sieves and not all(
            sieve.passes(row[k] or None, f"line {line}") for k, sieve in self._sieves
        ):
            return
        self._count += 1
        self._most.check(self._count)
        block.lines.append(line)
        block.last = row
        for column, cells in block.cells.items():
            cells.append(row[self._indices[column]])
        for column, index in self._upper.items():
            block.cells[column][-1] += f" to {row[index]}"
        if self._blank:
            self.unnamed.update(index for index in self._blank if NUMBER.match(row[index]))

    def _has_number(self, row: list[str]) -> bool:
        if self._body.header.delimiter == " " and len(row) != len(self._header):  # a sentence
            return bool(NUMBER.match(row[0])) and not self._is_prose(row)
        found = {index for index in self._numeric if index < len(row) and _FIGURE.match(row[index])}
        return found >= self._needed or (bool(found or NUMBER.match(row[0])) and not self._is_prose(row))

    def _is_footnote(self, row: list[str], is_apart: bool) -> bool:
        return self._is_prose(row) or (is_apart and (self._body.header.delimiter == " " or not any(row[1:])))

    def _is_prose(self, row: list[str]) -> bool:
        return bool(
            _PROSE.match(" ".join(row) if self._body.header.delimiter == " " else next(filter(None, row)))
        )

    def _is_subheader(self, row: list[str]) -> bool:
        words = {plain(row[index]) for index in self._numeric if index < len(row)}
        return not NUMBER.match(row[0]) and any(words) and words <= set(_SUBHEADERS)

    def _take_units(self, line: int, row: list[str]) -> bool:
        """Whether the row holds nothing but units."""
        cells = {c: row[self._indices[c]] for c in self.units if self._indices[c] < len(row)}
        found = {column: plain_unit(cell) for column, cell in cells.items() if cell}
        if NUMBER.match(row[0]) or any(u not in ("", *c.units) or u in ("1", "n") for c, u in found.items()):
            return False
        bracketed = any(cell.startswith(("[", "(")) for cell in cells.values())
        if not found or (not (any(found.values()) or bracketed) and any(map(plain, row))):
            return False  # dashes beside a name or a time are gaps
        if self._unit_row and row != self._unit_row:
            raise FileError(
                self._body.path, f"line {line}", "these units differ from those above; use one set"
            )
        for column, unit in () if self._unit_row else found.items():
            above = self.units[column]
            agree = not above or not unit or column.units.get(above) == column.units[unit]
            self.units[column] = (unit or above) if agree else f"{above} or {unit}"
        self._unit_row = row
        return True

    def _take_comments(self, first: Block, notes: list[str]) -> None:
        """A comment may be the row of units, or a row of data that was taken out."""
        path, rows = self._body.path, []
        for line, text in self._body.comments:
            cells = split_line(text.strip(), self._body.header.delimiter)
            fits = len(cells) == len(self._header)
            if fits and first.lines and line < first.lines[0] and self._take_units(line, cells):
                continue
            self.remarks.append(text)
            if fits and self._numeric and all(NUMBER.match(cells[index]) for index in self._numeric):
                rows.append(line)
        names = [cell for column, cells in first.cells.items() if not column.units for cell in cells[:100]]
        if rows and sum(name.startswith("#") for name in names) > 1:
            cause = (
                "it may be a comment, or a row whose name starts with # like others; delete it, "
                "or quote the name"
            )
            raise FileError(path, f"line {rows[0]}", cause)
        if rows:
            notes.append(f"{path.name}: rows that start with # are comments: line {listed(map(str, rows))}")

    def _drop_summary(self, block: Block, notes: list[str]) -> None:
        """Leave out a last row of totals. Where it could be data under an odd name, ask."""
        labels = [(k, cell) for k, cell in enumerate(block.last) if _TOTALS.fullmatch(plain(cell))]
        first = next(filter(None, block.last), "")
        for index, cell in ((k, c) for k, c in labels if c == first or plain(c).startswith(("total", "sum"))):
            path, place = self._body.path, f"line {block.lines[-1]}"
            is_name = any(column.name == "name" and k == index for column, k in self._indices.items())
            if is_name and all(NUMBER.match(block.last[k]) for k in self._numeric):
                remedy = f"leave it out by filter: {{{self._header[index]}: {{not: {cell}}}}}"
                raise FileError(path, place, f"the last row is a summary ({cell!r}); {remedy}")
            notes.append(f"{path.name}: the last row is a summary ({cell!r}), and is left out")
            block.lines.pop()
            for cells in block.cells.values():
                cells.pop()
            return


def _titled(blocks: list[Block]) -> dict[str, Block]:
    """Each block by the last title that sets it apart. One with none, as in joined files, runs on."""
    words = [{plain(title) for title in block.titles} for block in blocks if block.titles]
    common = set.intersection(*words) if len(words) > 1 or (words and blocks[0].titles) else set()
    found: dict[str, Block] = {}
    name = next(iter(blocks[0].titles), "untitled")
    for block in blocks:
        name = next((title for title in reversed(block.titles) if plain(title) not in common), name)
        if (first := found.setdefault(name, block)) is not block:
            first.lines += block.lines
            first.last = block.last or first.last
            for column, cells in first.cells.items():
                cells += block.cells[column]
    return found

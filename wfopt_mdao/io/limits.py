"""How large input may be. Each limit is far above real use, and is there to refuse a runaway file quickly."""

from dataclasses import dataclass

from wfopt_mdao.plant.validation import InputError


@dataclass(frozen=True)
class Limit:
    most: int
    what: str  # in the plural

    def check(self, count: float) -> None:
        """Raise an `InputError` without a place: call it under `located`."""
        if count > self.most:
            raise InputError(f"exceeds the limit of {self.most:,} {self.what}")


FILE_BYTES = Limit(1_000_000_000, "bytes in a file")
UNPACKED_BYTES = Limit(1_000_000_000, "bytes unpacked from an archive")
XML_BYTES = Limit(250_000_000, "bytes of XML")
YAML_BYTES = Limit(50_000_000, "bytes of YAML")
YAML_DEPTH = Limit(50, "levels of nesting")
YAML_REPEATS = Limit(1_000_000, "values repeated by aliases")
INCLUDE_DEPTH = Limit(20, "files that include one another in a chain")
INCLUDES = Limit(1_000, "included files")
TABLE_ROWS = Limit(10_000_000, "rows in a table")
TABLE_COLUMNS = Limit(16_384, "columns in a table")  # a worksheet's width
SHEET_CELLS = Limit(50_000_000, "cells in a worksheet")
TURBINES = Limit(10_000, "turbines")
CONDITIONS = Limit(10_000_000, "wind conditions")
VERTICES = Limit(5_000_000, "vertices in a site")

"""A table's file, with the keys of the case that say how to read it."""

import json
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, Self

from wfopt_mdao.io.sections import Section
from wfopt_mdao.io.tables.columns import Column, Form
from wfopt_mdao.io.tables.filters import read_filter
from wfopt_mdao.io.text import FileError

TABLE_KEYS = ("columns", "units", "filter")
_BESIDE = ("file", "table")  # these keys have the `TABLE_KEYS` beside them


@dataclass(frozen=True)
class TableFile:
    path: Path
    columns: Mapping[str, Any] = field(default_factory=dict)  # by our name; see `_is_pick`
    units: Mapping[str, str] = field(default_factory=dict)  # by our name
    filter: Mapping[str, Any] = field(default_factory=dict)  # by header
    section: Section | None = None  # that names the file; none on the command line
    key: str = "file"  # in that section

    @classmethod
    def of(cls, section: Section, key: str = "file") -> Self:
        """Any key but those of `_BESIDE` holds a file's name, or `file` with the `TABLE_KEYS`."""
        if key not in _BESIDE:
            if isinstance(section[key], dict):
                return cls.of(section.section(key, ("file", *TABLE_KEYS)))
            return cls(section.file(key), section=section, key=key)
        columns, units = (section.section(each).with_text_keys() for each in ("columns", "units"))
        for name, header in columns.values.items():
            if not _is_pick(header):
                cause = "expected a header in quotes, a column's number from 1, two of those, or false"
                raise columns.error(cause, name)
        named = {name: str(unit) for name, unit in units.values.items()}
        return cls(section.file(key), columns.values, named, read_filter(section), section, key)

    def refuse_keys(self, kind: str, keys: Sequence[str] = TABLE_KEYS) -> None:
        """For a file that proves to be a `kind`, such as "a .wtg file", which `keys` would not affect."""
        for key in (key for key in keys if getattr(self, key)):
            raise self.error(f"{self.path.name} is {kind}, which takes no {key}; remove this key", key)

    def error(self, cause: str, key: str) -> FileError:
        """A fault in one of the `TABLE_KEYS`."""
        return self.section.error(cause, key) if self.section else FileError(self.path, key, cause)

    def advice(self, **keys: Mapping[str, Any]) -> str:
        """The line to paste, as in `advice(units={"speed": "knots"})`. It keeps what the case has."""
        line = ", ".join(f"{key}: {_flow({**getattr(self, key), **more})}" for key, more in keys.items())
        if self.section is None:
            return f"name the file in a case, with this beside it: {line}"
        if self.key not in _BESIDE:
            return f"write {self.key}: {{file: {_flow(self.section[self.key])}, {line}}}"
        return f"write beside {'.'.join(filter(None, (self.section.name, self.key)))}: {line}"

    def for_columns(self, known: Form) -> Self:
        """With each key of `columns` and `units` as the name of one of `known`, however it was spelled."""

        def renamed(key: str, among: Sequence[Column]) -> dict[str, Any]:
            found: dict[str, Any] = {}
            for name, value in getattr(self, key).items():
                alike = [c for c in among if c.name == name] or [c for c in among if c.unit_in(name) == ""]
                if not alike or alike[0].name in found:
                    names = ", ".join(dict.fromkeys(column.name for column in among))
                    cause = f"{name!r} is named twice" if alike else f"unknown column {name!r}"
                    raise self.error(f"{cause}; on the left of each colon, use one of {names}", key)
                # A frequency is a probability in another form of the table.
                found |= {column.name: value for column in among if column.spellings == alike[0].spellings}
            return found

        numeric = [column for column in known if column.units]
        return replace(self, columns=renamed("columns", known), units=renamed("units", numeric))


def _is_pick(value: Any) -> bool:
    """A header, or a column's number; two such for the ends of a bin; or false for no column."""
    if isinstance(value, list):
        return len(value) == 2 and all(
            each and not isinstance(each, list) and _is_pick(each) for each in value
        )
    return value is False or isinstance(value, str) or (type(value) is int and value > 0)


def _flow(value: Any) -> str:
    """YAML on one line."""
    if isinstance(value, Mapping):
        return "{" + ", ".join(f"{_flow(key)}: {_flow(each)}" for key, each in value.items()) + "}"
    is_word = isinstance(value, str) and re.fullmatch(r"[^\W\d][\w./-]*", value)
    if is_word and value.lower() not in ("yes", "no", "on", "off", "true", "false", "null"):
        return str(value)
    return json.dumps(value, ensure_ascii=False)

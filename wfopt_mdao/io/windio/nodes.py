"""Sections of another tool's file, which remember the keys that were read, so that none is lost unsaid."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from difflib import get_close_matches
from pathlib import Path
from typing import Any

import numpy as np

from wfopt_mdao.arrays import Array
from wfopt_mdao.io.sections import Section
from wfopt_mdao.io.text import FileError
from wfopt_mdao.io.yaml_file import Deferred, Keys, read_yaml
from wfopt_mdao.plant.validation import finite_vector, number

_LABELS = ("name", "title", "description")  # these say nothing about the plant
_ALIKE = 0.85  # a key this much like one that is looked for in vain is a misspelling


@dataclass(frozen=True)
class ForeignSection(Section):
    """A section of another tool's file. Reading a key marks it as used, even where the value is dropped."""

    values: Keys

    @classmethod
    def of(cls, values: Keys, name: str = "") -> "ForeignSection":
        values.opened = True
        return cls(values.path, values, name, values.line)

    def __contains__(self, key: str) -> bool:
        if not (found := super().__contains__(key)):
            self.values.missed.add(key)
        return found

    def __getitem__(self, key: str) -> Any:
        if key not in self:
            self._refuse_misspelt()
        if isinstance(value := super().__getitem__(key), Deferred):
            value = self.values[key] = value.read()
        self.values.used.add(key)
        return value

    def first(self, *keys: str) -> str | None:
        """The first of several spellings that is there."""
        return next((key for key in keys if key in self), None)

    def child(self, key: str, values: object, keys: Iterable[str] | None = None) -> "ForeignSection":
        if not isinstance(values, Keys):
            raise self.error(f"expected keys, not {str(values)[:40]!r}", key)
        return ForeignSection.of(values, self._dotted(key))

    def node(self, key: str) -> "ForeignSection":
        return self.child(key, self[key])

    def optional(self, key: str) -> "ForeignSection":
        """The mapping under `key`, which is empty where the key is absent."""
        return self.child(key, self.get(key, Keys(self.path, self.line)))

    def nodes(self, key: str) -> list["ForeignSection"]:
        """The mappings listed under `key`. One serves as a list of one."""
        items = self.get(key, [])
        return [self.child(key, item) for item in (items if isinstance(items, list) else [items])]

    def number(self, key: str, **limits: float) -> float:
        with self.located(key):
            return number(key, self[key], **limits)

    def vector(self, key: str, size: int | None = None) -> Array:
        if np.ndim(values := self.array(key)) == 0 and size not in (None, 1):
            raise self.error(f"expected a list of {size} numbers", key)
        with self.located(key):
            return finite_vector(key, np.atleast_1d(values), size)

    def array(self, key: str) -> Array:
        """Numbers in lists of any depth. A gap is NaN."""
        try:
            return np.asarray(self[key], dtype=float)
        except (TypeError, ValueError, OverflowError):
            if key not in self:
                raise
            raise self.error("expected numbers, in lists of equal length", key) from None

    def unread(self) -> Iterator[str]:
        """The dotted name of each key under this one that nothing has read."""
        self._refuse_misspelt()
        for key, value in self.values.items():
            if key not in self.values.used:
                if value is not None and key not in _LABELS:
                    yield self._dotted(key)
                continue
            lists_mappings = isinstance(value, list) and value and isinstance(value[0], Keys)
            for item in value if lists_mappings else [value]:
                if isinstance(item, Keys) and item.opened:
                    yield from self.child(key, item).unread()

    def _refuse_misspelt(self) -> None:
        missed = {key.lower(): key for key in self.values.missed}
        for key in sorted(self.values.keys() - self.values.used - self.values.missed):
            for near in get_close_matches(key.lower(), missed, 1, _ALIKE):
                raise self.error(f"unknown key {key!r}; did you mean {missed[near]!r}?", key)


def load(path: Path, notes: list[str]) -> ForeignSection:
    """The top of another tool's YAML file."""
    if not isinstance(values := read_yaml(path, notes, foreign=True), Keys):
        raise FileError(path, "line 1", "expected YAML keys")
    return ForeignSection.of(values)

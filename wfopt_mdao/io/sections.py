"""YAML files, as sections that know their keys and lines."""

import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from wfopt_mdao.io.format_version import check_format_version
from wfopt_mdao.io.text import FileError, located, split_part
from wfopt_mdao.io.yaml_file import Keys, read_yaml
from wfopt_mdao.plant.validation import InputError, one_of

FORMAT_VERSION = 1


@dataclass(frozen=True)
class Section:
    """A mapping in a YAML file. A key with no value counts as absent."""

    path: Path
    values: dict[str, Any]
    name: str = ""  # its dotted key
    line: int = 0

    def __contains__(self, key: str) -> bool:
        return self.values.get(key) is not None

    def __getitem__(self, key: str) -> Any:
        if key not in self:
            raise self.error(f"the key {key!r} is missing")
        return self.values[key]

    def get(self, key: str, default: Any = None) -> Any:
        return self.given(key).get(key, default)

    def given(self, *keys: str) -> dict[str, Any]:
        """Those of `keys` that are present, with their values."""
        return {key: self[key] for key in keys if key in self}

    def whole(self) -> dict[str, Any]:
        """Every key that is present, with its value."""
        return self.given(*self.values)

    def allow(self, keys: Iterable[str]) -> None:
        """Refuse any other key, and suggest the nearest."""
        for key in self.values:
            with located(self.path, self._place(key, named=False)):
                one_of("key", key, keys)

    def section(self, key: str, keys: Iterable[str] | None = None) -> "Section":
        """The mapping under `key`, which is empty where the key is absent."""
        return self.child(key, self.values[key] if key in self else {}, keys)

    def child(self, key: str, values: object, keys: Iterable[str] | None = None) -> "Section":
        """`values` as a section that stands at `key`, such as one item of its list. It may hold `keys`."""
        if not isinstance(values, dict):
            hint = f" such as {', '.join(list(keys)[:3])}" if keys else ""
            if isinstance(values, str) and Path(values).suffix[1:].isalpha() and "file" in (keys or ["file"]):
                hint = f", as in {{file: {values[:40]}}}"
            raise self.error(f"expected keys{hint}, not {str(values)[:40]!r}", key)
        child = Section(self.path, values, self._dotted(key), self._line(key))
        if keys is not None:
            child.allow(keys)
        return child

    def with_text_keys(self) -> "Section":
        """For keys that are names of the user's choice, which YAML may take for numbers."""
        values = Keys(self.path, self.line, {str(key): value for key, value in self.values.items()})
        values.lines = getattr(self.values, "lines", {})
        return replace(self, values=values)

    def items(self, key: str) -> list[Any]:
        """The list under `key`."""
        if not isinstance(self[key], list):
            raise self.error(f"expected a list, not {str(self[key])[:40]!r}", key)
        return self[key]

    def file(self, key: str) -> Path:
        """The file that `key` names, relative to this one."""
        if not isinstance(self[key], str):
            raise self.error("expected the name of a file", key)
        path = self.path.parent / Path(self[key].replace("\\", "/"))
        try:
            if split_part(path)[0].is_file():
                return path
        except OSError as error:
            raise self.error(f"cannot read {path}: {error.strerror}", key) from None
        raise self.error(f"there is no file {path}", key)

    def error(self, cause: str, key: str | None = None) -> FileError:
        return FileError(self.path, self._place(key), cause)

    @contextmanager
    def located(self, key: str | None = None) -> Iterator[None]:
        """Place errors at `key`, or else at the first of this section's keys that they mention."""
        try:
            yield
        except FileError:
            raise
        except InputError as error:
            mentioned = (word for word in re.findall(r"\w+", str(error)) if word in self.values)
            raise self.error(str(error), key or next(mentioned, None)) from None

    def _dotted(self, key: str | None) -> str:
        return ".".join(filter(None, (self.name, key)))

    def _line(self, key: str | None) -> int:
        return getattr(self.values, "lines", {}).get(key, self.line)

    def _place(self, key: str | None, named: bool = True) -> str:
        line = self._line(key)
        return ", ".join(filter(None, (f"line {line}" if line else "", self._dotted(key if named else None))))


def entries(parent: Section, key: str, keys: Iterable[str] | None) -> list[Section]:
    """The mappings listed under `key`, each placed at its own line. One mapping serves as a list of one."""
    if key not in parent:
        return []
    sections = []
    for item in [parent[key]] if isinstance(parent[key], dict) else parent.items(key):
        section = parent.child(key, item, None if isinstance(item, dict) else keys).with_text_keys()
        section = replace(section, line=min(getattr(item, "lines", {}).values(), default=section.line))
        section.allow(section.values if keys is None else keys)
        sections.append(section)
    return sections


def switch(section: Section, key: str, default: bool = False) -> bool:
    if not isinstance(state := section.get(key, default), bool):
        raise section.error(f"expected true or false, not {state!r}", key)
    return state


def fraction(value: Any) -> Any:
    """A percentage such as `6 %` as a number, and any other value as it is."""
    percent = re.fullmatch(r"(-?\d+\.?\d*) ?%", str(value))
    return float(percent[1]) / 100 if percent else value


def read_sections(path: Path, keys: Iterable[str], notes: list[str]) -> Section:
    """A YAML file of ours, which may hold `keys` and a `format_version`."""
    return as_sections(path, read_yaml(path, notes), keys)


def as_sections(path: Path, values: object, keys: Iterable[str]) -> Section:
    if not isinstance(values, dict):
        raise FileError(path, "line 1", f"expected YAML keys such as {', '.join(list(keys)[:3])}")
    top = Section(path, values)
    refuse_newer(top, FORMAT_VERSION)  # first, as a newer file may have keys that are unknown here
    top.allow((*keys, "format_version"))
    return top


def refuse_newer(section: Section, newest: int) -> None:
    with section.located("format_version"):
        check_format_version(section.get("format_version", 1), newest)

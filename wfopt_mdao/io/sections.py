"""YAML files, as sections that know their keys and lines."""

import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, ClassVar

import yaml

from wfopt_mdao.io import limits
from wfopt_mdao.io.format_version import check_format_version
from wfopt_mdao.io.text import FileError, located, read_text, split_part
from wfopt_mdao.plant.validation import InputError, one_of

FORMAT_VERSION = 1
_TAG = "tag:yaml.org,2002:"


class _Mapping(dict[Any, Any]):
    lines: dict[str, int]  # of each key


class _BoundedLoader(yaml.SafeLoader):
    """Builds plain data only, and refuses nesting and aliases past their limits before it builds any."""

    def __init__(self, stream: str) -> None:
        super().__init__(stream)
        self._depth = self._values = self._repeats = 0
        self._anchored: dict[str, tuple[int, int]] = {}  # the values and levels under each finished anchor
        self._deepest = 0

    def compose_node(self, parent: Any, index: Any) -> Any:
        event = self.peek_event()
        before, outer = self._values, self._deepest
        alias = isinstance(event, yaml.AliasEvent)
        try:
            if alias and event.anchor in self.anchors and event.anchor not in self._anchored:
                raise InputError(f"the alias *{event.anchor} stands inside what it repeats")
            values, levels = self._anchored.get(event.anchor, (1, 1)) if alias else (1, 1)
            self._values += values
            self._repeats += values * alias
            self._deepest = self._depth + levels
            limits.YAML_DEPTH.check(self._deepest)
            limits.YAML_REPEATS.check(self._repeats)
        except InputError as error:
            raise yaml.MarkedYAMLError(problem=str(error), problem_mark=event.start_mark) from None
        self._depth += 1
        node = super().compose_node(parent, index)
        self._depth -= 1
        if event.anchor and not alias:
            self._anchored[event.anchor] = self._values - before, self._deepest - self._depth
        self._deepest = max(self._deepest, outer)
        return node


class _Loader(_BoundedLoader):
    """Numbers as in YAML 1.2: `1e3` is a number, `036` is not octal, and dates and `1:30` stay text."""

    yaml_implicit_resolvers: ClassVar = {  # type: ignore[misc]
        first: [
            entry for entry in entries if entry[0].removeprefix(_TAG) not in ("int", "float", "timestamp")
        ]
        for first, entries in yaml.SafeLoader.yaml_implicit_resolvers.items()
    }

    def mapping(self, node: yaml.MappingNode) -> _Mapping:
        lines: dict[str, int] = {}
        for key, value in node.value:
            if not isinstance(key, yaml.ScalarNode):
                raise yaml.MarkedYAMLError(problem="a key must be a word", problem_mark=key.start_mark)
            if node.flow_style and key.value[:1].isdigit() and value.value == "":  # {k: 0,04} has two keys
                problem = (
                    f"a comma splits the number before {key.value!r}; write 1234.5, not 1,234.5 or 1234,5"
                )
                raise yaml.MarkedYAMLError(problem=problem, problem_mark=key.start_mark)
            if node.flow_style and ":" in key.value and value.value == "":
                problem = f"put a space after the colon in {key.value[:40]!r}"
                raise yaml.MarkedYAMLError(problem=problem, problem_mark=key.start_mark)
            if key.value in lines:
                problem = f"the key {key.value!r} is given twice, first on line {lines[key.value]}"
                raise yaml.MarkedYAMLError(problem=problem, problem_mark=key.start_mark)
            lines[key.value] = key.start_mark.line + 1
        result = _Mapping(self.construct_mapping(node, deep=True))
        result.lines = lines
        return result


_Loader.add_implicit_resolver(_TAG + "int", re.compile(r"[-+]?\d+(_\d+)*$"), list("-+0123456789"))
_Loader.add_implicit_resolver(
    _TAG + "float", re.compile(r"[-+]?(\d+(_\d+)*\.?\d*|\.\d+)([eE][-+]?\d+)?$"), list("-+.0123456789")
)
# A longer whole number would overflow a float; as one it is infinite, and is refused like any other.
_Loader.add_constructor(_TAG + "int", lambda _, node: (int if len(node.value) < 300 else float)(node.value))
_Loader.add_constructor(_TAG + "map", _Loader.mapping)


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
        values = _Mapping({str(key): value for key, value in self.values.items()})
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


def entries(parent: Section, key: str, keys: Iterable[str]) -> list[Section]:
    """The mappings listed under `key`, each placed at its own line. One mapping serves as a list of one."""
    if key not in parent:
        return []
    sections = []
    for item in [parent[key]] if isinstance(parent[key], dict) else parent.items(key):
        section = parent.child(key, item, None if isinstance(item, dict) else keys).with_text_keys()
        section = replace(section, line=min(getattr(item, "lines", {}).values(), default=section.line))
        section.allow(keys)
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


def read_yaml(path: Path, notes: list[str]) -> Any:
    """The plain data in any YAML file."""
    text = read_text(path, notes, limits.YAML_BYTES).replace("\u00a0", " ")
    # Tabs that do not indent are harmless.
    text = re.sub(r"(?m)(?<=[:,])\t+|(?<![ \t])[ \t]+(?=#|$)", lambda gap: gap[0].replace("\t", " "), text)
    try:
        return yaml.load(text, _Loader)
    except yaml.MarkedYAMLError as error:
        mark = error.problem_mark
        cause = "indent with spaces, not tabs" if "'\\t'" in str(error.problem) else str(error.problem)
        if error.context and error.context_mark:
            cause += f" ({error.context} from line {error.context_mark.line + 1})"
        raise FileError(
            path, f"line {mark.line + 1}, column {mark.column + 1}" if mark else "", cause
        ) from None
    except (yaml.YAMLError, ValueError, TypeError, LookupError, AttributeError, RecursionError) as error:
        raise FileError(path, cause=f"is not valid YAML: {str(error).splitlines()[0]}") from None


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

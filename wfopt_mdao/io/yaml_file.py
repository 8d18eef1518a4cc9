"""The one loader of YAML, for our files and other tools', as plain data that knows its file and line.

It reads the parser's events, so it builds no object that a tag names, and meets each limit before the work
that it bounds. Numbers are those of YAML 1.2: `1e3` is one, `036` is not octal, and dates stay text.
"""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import yaml

from wfopt_mdao.io import limits
from wfopt_mdao.io.text import FileError, read_text
from wfopt_mdao.plant.validation import InputError

_FAST_PARSER = getattr(yaml, "CSafeLoader", yaml.SafeLoader)
# A longer whole number could overflow a float; as one it is infinite, and is refused like any other.
_NUMBER = re.compile(
    r"[-+]?(?:(\d{1,30}(?:_\d{1,9}){0,9})|(?:\d+(?:_\d+)*(?:\.\d*)?|\.\d+)(?:[eE][-+]?\d+)?)", re.ASCII
)
_WORDS = {"": None, "~": None, "null": None, "true": True, "false": False}
_FOREIGN_WORDS = _WORDS | {".nan": float("nan")}
_OWN_WORDS = _WORDS | {"yes": True, "on": True, "no": False, "off": False}
_TAG = "tag:yaml.org,2002:"
_TYPED = tuple(_TAG + kind for kind in ("int", "float", "bool", "null"))
_PLAIN_TAGS = (None, "!", *_TYPED, *(_TAG + kind for kind in ("str", "seq", "map")))
_HARMLESS_TABS = re.compile(r"(?m)(?<=[:,])\t+|(?<![ \t])[ \t]+(?=#|$)")  # those that do not indent


class Keys(dict[Any, Any]):
    """A mapping, where it stands, and what has been asked of it."""

    def __init__(self, path: Path, line: int = 0, values: Any = ()) -> None:
        super().__init__(values)
        self.path, self.line = path, line
        self.lines: dict[str, int] = {}  # of each key
        self.used: set[str] = set()
        self.missed: set[str] = set()
        self.opened = False  # one that is used but never opened was taken whole


@dataclass(frozen=True)
class Deferred:
    """A large file, which is read only if its key is."""

    read: Callable[[], Keys]


class _Part(NamedTuple):
    """What an alias or an include repeats."""

    value: Any
    size: int
    levels: int


def read_yaml(path: Path, notes: list[str], foreign: bool = False) -> Any:
    """In a `foreign` file, keys and words such as `no` stay text, and `!include FILE` is followed."""
    return _Loader(notes, foreign).file(path)


def top_keys(path: Path) -> set[str]:
    """The keys that start a line, or any in a file in braces. They tell whose file it is, unparsed."""
    text = read_text(path, [], limits.YAML_BYTES)
    start = r"[{,]\s*" if text.lstrip().startswith("{") else "(?m)^"
    return set(re.findall(start + r"[\"']?(\w+)[\"']? *:", text))


class _Loader:
    def __init__(self, notes: list[str], foreign: bool) -> None:
        self._notes, self._foreign = notes, foreign
        self._words = _FOREIGN_WORDS if foreign else _OWN_WORDS
        self._chain: list[Path] = []
        self._files: dict[Path, _Part] = {}
        self._size = self._repeats = self._deepest = 0

    def file(self, path: Path, depth: int = 0) -> Any:
        text = read_text(path, self._notes, limits.YAML_BYTES).replace("\u00a0", " ")
        if "\t" in text:
            text = _HARMLESS_TABS.sub(lambda gap: gap[0].replace("\t", " "), text)
        # Other tools write large files. Ours are typed, and the slower parser says better what is wrong.
        events = yaml.parse(text, _FAST_PARSER if self._foreign else yaml.SafeLoader)
        self._chain.append(path)
        try:
            documents = [
                self._value(next(events), events, {}, depth)
                for event in events
                if isinstance(event, yaml.DocumentStartEvent)
            ]
        except yaml.MarkedYAMLError as error:
            raise _syntax_error(path, text, error) from None
        except yaml.YAMLError as error:
            raise FileError(path, cause=f"is not valid YAML: {str(error).splitlines()[0]}") from None
        if len(documents) > 1:
            raise FileError(path, cause=f"holds {len(documents)} YAML documents, where one is needed")
        self._chain.pop()
        return documents[0] if documents else None

    def _value(self, event: Any, events: Iterator[Any], anchors: dict[str, _Part], depth: int) -> Any:
        size, outer, self._deepest = self._size, self._deepest, depth
        try:
            value = self._built(event, events, anchors, depth)
        except FileError:
            raise
        except InputError as error:
            raise self._error(event, str(error)) from None
        self._size += 1
        if event.anchor and not isinstance(event, yaml.AliasEvent):
            anchors[event.anchor] = _Part(value, self._size - size, self._deepest - depth)
        self._deepest = max(self._deepest, outer)
        return value

    def _built(self, event: Any, events: Iterator[Any], anchors: dict[str, _Part], depth: int) -> Any:
        if isinstance(event, yaml.AliasEvent):
            if event.anchor not in anchors:
                raise InputError(
                    f"the alias *{event.anchor} is not defined, or stands inside what it repeats"
                )
            return self._repeated(anchors[event.anchor], depth)
        if event.tag == "!include" and self._foreign and isinstance(event, yaml.ScalarEvent):
            return self._included(event.value, depth)
        if event.tag not in _PLAIN_TAGS:
            remedy = "the only tag is !include FILE" if self._foreign else "name a file by the key file"
            raise InputError(f"the tag {event.tag} is not read; {remedy}")
        if isinstance(event, yaml.ScalarEvent):
            return self._scalar(event)
        limits.YAML_DEPTH.check(depth + 1)
        if isinstance(event, yaml.MappingStartEvent):
            return self._mapping(event, events, anchors, depth + 1)
        items = []
        while not isinstance(item := next(events), yaml.SequenceEndEvent):
            items.append(self._value(item, events, anchors, depth + 1))
        return items

    def _mapping(self, start: Any, events: Iterator[Any], anchors: dict[str, _Part], depth: int) -> Keys:
        keys = Keys(self._chain[-1], _line(start))
        while not isinstance(key := next(events), yaml.MappingEndEvent):
            if not isinstance(key, yaml.ScalarEvent):
                raise self._error(key, "a key must be a word")
            name = key.value if self._foreign else self._value(key, events, anchors, depth)
            value = self._value(next(events), events, anchors, depth)
            if start.flow_style and value is None and key.value[:1].isdigit():  # {k: 0,04} has two keys
                cause = f"a comma splits the number before {key.value!r}; write 1234.5, not 1,234.5 or 1234,5"
                raise self._error(key, cause)
            if start.flow_style and value is None and ":" in key.value:
                raise self._error(key, f"put a space after the colon in {key.value[:40]!r}")
            # Task 37 repeats a unit, and Ard a depth.
            is_repeat = self._foreign and isinstance(value, str | float) and value == keys.get(name)
            if (first := keys.lines.get(key.value)) and not is_repeat:
                raise self._error(key, f"the key {key.value!r} is given twice, first on line {first}")
            keys[name], keys.lines[key.value] = value, _line(key)
        merged = keys.pop("<<", [])
        for other in merged if isinstance(merged, list) else [merged]:
            if not isinstance(other, Keys):
                raise InputError("<< merges only keys")
            keys.update({name: value for name, value in other.items() if name not in keys})
        return keys

    def _scalar(self, event: Any) -> Any:
        text = event.value
        if (event.style or event.tag == _TAG + "str") and event.tag not in _TYPED:
            return text
        if found := _NUMBER.fullmatch(text):
            return int(text) if found[1] else float(text)
        return self._words.get(text.lower(), text)

    def _included(self, name: str, depth: int) -> Any:
        name = name.replace("\\", "/")
        if "://" in name or name.startswith("//"):
            raise InputError(f"only files on this machine are included, not {name}")
        path = self._chain[-1].parent / name
        if path.suffix.lower() not in (".yaml", ".yml", ".nc"):
            raise InputError(f"only .yaml, .yml and .nc files are included, not {name!r}")
        try:
            real = path.resolve() if path.is_file() else None
        except (OSError, ValueError):
            real = None
        if real is None:
            raise InputError(f"there is no file {path}")
        if path.suffix.lower() == ".nc":
            from wfopt_mdao.io.netcdf import read_netcdf  # which builds on this module

            return Deferred(partial(read_netcdf, path))
        if real in self._files:
            return self._repeated(self._files[real], depth)
        if real in map(Path.resolve, self._chain):
            chain = " includes ".join(each.name for each in (*self._chain, path))
            raise InputError(f"the files include one another in a cycle: {chain}")
        limits.INCLUDE_DEPTH.check(len(self._chain) + 1)
        limits.INCLUDES.check(len(self._files) + 1)
        size, value = self._size, self.file(path, depth)
        self._files[real] = _Part(value, self._size - size, self._deepest - depth)
        return value

    def _repeated(self, part: _Part, depth: int) -> Any:
        self._size += part.size
        self._repeats += part.size
        self._deepest = depth + part.levels
        limits.YAML_REPEATS.check(self._repeats)
        limits.YAML_DEPTH.check(self._deepest)
        return part.value

    def _error(self, event: Any, cause: str) -> FileError:
        return FileError(self._chain[-1], _place(event.start_mark), cause)


def _line(event: Any) -> int:
    return event.start_mark.line + 1


def _place(mark: Any) -> str:
    return f"line {mark.line + 1}, column {mark.column + 1}"


def _syntax_error(path: Path, text: str, error: yaml.MarkedYAMLError) -> FileError:
    mark, cause = error.problem_mark, str(error.problem)
    if "'\\t'" in cause or (mark and re.match(r" *\t", text.split("\n")[min(mark.line, text.count("\n"))])):
        cause = "indent with spaces, not tabs"
    if error.context and error.context_mark:
        cause += f" ({error.context} from line {error.context_mark.line + 1})"
    return FileError(path, _place(mark) if mark else "", cause)

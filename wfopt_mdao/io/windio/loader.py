"""windIO's YAML 1.2 with `!include`, as plain data that knows its file and line.

windIO's own loader follows a cycle of includes until it crashes, and keeps no lines. This one reads the
parser's events, so it builds no object that a tag names, and meets each limit before the work that it bounds.
"""

import re
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import yaml

from wfopt_mdao.io import limits
from wfopt_mdao.io.text import FileError, read_text
from wfopt_mdao.io.windio.netcdf import read_netcdf
from wfopt_mdao.io.windio.nodes import Deferred, Keys, Node
from wfopt_mdao.plant.validation import InputError

_PARSER = getattr(yaml, "CSafeLoader", yaml.SafeLoader)
_NUMBER = re.compile(r"[-+]?(?:(\d{1,30})|(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)", re.ASCII)
_WORDS = {"": None, "~": None, "null": None, "true": True, "false": False, ".nan": float("nan")}
_PLAIN_TAGS = (None, "!", *(f"tag:yaml.org,2002:{kind}" for kind in ("str", "int", "float", "seq", "map")))


class _Part(NamedTuple):
    """What an alias or an include repeats."""

    value: Any
    size: int
    levels: int


def load(path: Path, notes: list[str]) -> Node:
    if not isinstance(values := _Loader(notes).file(path), Keys):
        raise FileError(path, "line 1", "expected YAML keys")
    return Node.of(values)


class _Loader:
    def __init__(self, notes: list[str]) -> None:
        self._notes = notes
        self._chain: list[Path] = []
        self._files: dict[Path, _Part] = {}
        self._size = self._repeats = self._deepest = 0

    def file(self, path: Path, depth: int = 0) -> Any:
        text = read_text(path, self._notes, limits.YAML_BYTES).replace("\u00a0", " ")
        events = yaml.parse(text, _PARSER)
        self._chain.append(path)
        try:
            documents = [
                self._value(next(events), events, {}, depth)
                for event in events
                if isinstance(event, yaml.DocumentStartEvent)
            ]
        except yaml.MarkedYAMLError as error:
            mark = error.problem_mark
            place = f"line {mark.line + 1}, column {mark.column + 1}" if mark else ""
            cause = f"{error.problem} {error.context or ''}".strip()
            if mark and re.match(r" *\t", text.split("\n")[min(mark.line, text.count("\n"))]):
                cause = "indent with spaces, not tabs"
            raise FileError(path, place, cause) from None
        except yaml.YAMLError as error:
            raise FileError(path, cause=f"is not valid YAML: {str(error).splitlines()[0]}") from None
        if len(documents) != 1:
            raise FileError(path, cause=f"holds {len(documents)} YAML documents, where one is needed")
        self._chain.pop()
        return documents[0]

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
        if event.tag == "!include" and isinstance(event, yaml.ScalarEvent):
            return self._included(event.value, depth)
        if event.tag not in _PLAIN_TAGS:
            raise InputError(f"the tag {event.tag} is not read; windIO has only !include FILE")
        if isinstance(event, yaml.ScalarEvent):
            return event.value if event.style or (event.tag or "").endswith("str") else _scalar(event.value)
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
            name, value = key.value, self._value(next(events), events, anchors, depth)
            is_same_text = isinstance(value, str) and value == keys.get(name)  # Task 37 repeats a unit
            if name in keys and not is_same_text:
                raise self._error(key, f"the key {name!r} is given twice, first on line {keys.lines[name]}")
            keys.lines[name] = _line(key)
            keys[name] = value
            if start.flow_style and name[:1].isdigit() and keys[name] is None:
                raise self._error(key, f"a comma splits the number before {name!r}; write 0.5, not 0,5")
        merged = keys.pop("<<", [])
        for other in merged if isinstance(merged, list) else [merged]:
            if not isinstance(other, Keys):
                raise InputError("<< merges only keys")
            keys.update({name: value for name, value in other.items() if name not in keys})
        return keys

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
        return FileError(self._chain[-1], f"line {_line(event)}", cause)


def _line(event: Any) -> int:
    return event.start_mark.line + 1


def _scalar(text: str) -> Any:
    if found := _NUMBER.fullmatch(text):
        return int(text) if found[1] else float(text)
    return _WORDS.get(text.lower(), text)

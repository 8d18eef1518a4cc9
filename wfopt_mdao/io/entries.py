"""Lists of sections, and switches, in a YAML file."""

from collections.abc import Iterable
from dataclasses import replace

from wfopt_mdao.io.sections import Section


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
    if not isinstance(state := section.given(key).get(key, default), bool):
        raise section.error(f"expected true or false, not {state!r}", key)
    return state

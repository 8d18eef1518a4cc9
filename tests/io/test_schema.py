"""The schema takes the cases that the reader takes, and refuses the keys that the reader refuses."""

import shutil

import pytest
import yaml
from jsonschema import Draft7Validator

from tests.docs.pages import PAGES, ROOT, blocks
from wfopt_mdao import InputError, load_case
from wfopt_mdao.io.case.schema import case_schema
from wfopt_mdao.io.sections import Section

SCHEMA = case_schema()


def faults(text):
    return [error.message for error in Draft7Validator(SCHEMA).iter_errors(yaml.safe_load(text))]


def closed(schema, path=()):
    """The dotted name and the keys of each mapping that takes no others."""
    if schema.get("additionalProperties") is False:
        yield path, set(schema["properties"])
    for key, inner in schema.get("properties", {}).items():
        yield from closed(inner, (*path, key))


def test_it_is_a_schema_and_takes_every_case_that_we_show():
    Draft7Validator.check_schema(SCHEMA)
    files = [*ROOT.glob("cases/**/case.yaml"), ROOT / "tests/stored/format-1/case.yaml"]
    texts = [path.read_text(encoding="utf-8") for path in files]
    texts += [block for page in PAGES.values() for block in blocks(page, "yaml")]
    assert len(texts) > 30
    assert [fault for text in texts for fault in faults(text)] == []


@pytest.mark.parametrize(
    "text",
    [
        "nois: {}",
        "noise: {limit: 400}",
        "wake: {preset: niayifar}",
        "site: {layers: [{setbak: 1}]}",
        "fixed: {A: {fil: a}}",
    ],
)
def test_it_finds_mistakes(text):
    assert len(faults(text)) == 1


def test_each_section_has_the_readers_keys(tmp_path, monkeypatch):
    shutil.copytree(ROOT / "cases/templates/onshore", tmp_path, dirs_exist_ok=True)
    text, allowed, allow = (tmp_path / "case.yaml").read_text(), set(), Section.allow

    def noting(section, keys):
        allowed.add((section.name, frozenset(keys)))
        allow(section, keys)

    monkeypatch.setattr(Section, "allow", noting)
    for path, keys in closed(SCHEMA):
        case = inner = yaml.safe_load(text)
        for key in path:
            inner = inner.setdefault(
                key, {"model": "onshore"} if path == ("economics", "onshore") and key == "economics" else {}
            )
        inner["unheard_of"] = 1
        if path[:2] == ("economics", "cables"):
            case["economics"]["cables"]["substations"] = [[500_000, 5_800_000]]
        if path == ("optimize", "stages"):
            case["optimize"]["stages"] = [inner]
        (tmp_path / "case.yaml").write_text(yaml.safe_dump(case))
        with pytest.raises(InputError, match="unknown key 'unheard_of'"):
            load_case(tmp_path)
        assert (".".join(path), frozenset(keys)) in allowed

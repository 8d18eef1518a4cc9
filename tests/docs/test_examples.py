"""The manual's code runs as it stands, and prints what its comments say. Its cases load."""

import ast
import re
import shutil
import subprocess
from unittest.mock import patch

import pytest
import shapely
import yaml

from tests.docs.pages import PAGES, ROOT, blocks
from wfopt_mdao import load_case
from wfopt_mdao.flow.wake_model import WakeModel

FIRST_RELEASE = "64404f6942bd7bb4c1bfb105ba61f73776ac656a"
LONGEST_RUN = 5  # s, of an example's time limit


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with patch.dict(WakeModel.known):  # forgets a model that an example defines
        yield tmp_path


def run_blocks(page, text, capsys):
    """A page's blocks share their names. Yields what each `print` printed, and the comment after it."""
    code, names = "".join(blocks(text, "python")), {"__name__": "__main__"}
    limits = map(float, re.findall(r"time_limit=([\d.]+)", code))
    assert max(limits, default=0) <= LONGEST_RUN, "an example should run in seconds"
    lines = code.splitlines()
    for statement in ast.parse(code).body:
        exec(compile(ast.Module([statement], []), page, "exec"), names)
        printed, said = capsys.readouterr().out, lines[statement.end_lineno - 1].partition("  # ")[2]
        if lines[statement.lineno - 1].startswith("print("):
            assert printed.strip() and not re.search(r"\b(nan|inf)\b", printed)
            yield printed.strip(), said


@pytest.mark.parametrize("page", [name for name, text in PAGES.items() if blocks(text, "python")])
def test_python(page, capsys):
    for printed, said in run_blocks(page, PAGES[page], capsys):
        assert not said or printed == said


@pytest.mark.slow
def test_the_first_releases_manual(capsys):
    """Its code prints what it did, but for the costs of supports, whose masses were corrected."""
    listing = subprocess.run(
        ["git", "ls-tree", "-r", "--name-only", FIRST_RELEASE], cwd=ROOT, capture_output=True, text=True
    )
    if listing.returncode:
        pytest.skip("needs the repository's history")
    changed = set()
    for page in re.findall(r"(?m)^.*\.md$", listing.stdout):
        text = subprocess.check_output(["git", "show", f"{FIRST_RELEASE}:{page}"], cwd=ROOT, encoding="utf-8")
        changed |= {said for printed, said in run_blocks(page, text, capsys) if said and printed != said}
    assert changed == {"111.71 11.39", "[22.4 24.  26. ]", "78.93 78.93"}


def cases():
    """The YAML blocks, but for parts of a case that name files of the reader's own."""
    for page, text in PAGES.items():
        for number, block in enumerate(blocks(text, "yaml"), 1):
            files = set(re.findall(r"[\w-]+\.[a-z]{2,7}\b", re.sub("#.*", "", block)))
            whole = {"turbine", "wind", "layout"} <= yaml.safe_load(block).keys()
            if page != "onshore.md" and (whole or not files):
                yield pytest.param(block, id=f"{page}-{number}")


@pytest.mark.parametrize("block", list(cases()))
def test_yaml(block, folder):
    """A block takes the place of its sections in Horns Rev 1, or with economics in Borssele."""
    given = yaml.safe_load(block)
    shutil.copytree(ROOT / "cases/horns-rev-1", folder, dirs_exist_ok=True)
    (outline,) = yaml.safe_load((folder / "case.yaml").read_text())["site"]["include"]
    (folder / "site.geojson").write_text(shapely.to_geojson(shapely.Polygon(outline)))
    if "economics" in given or "lcoe" in block or "npv" in block:
        shutil.copytree(ROOT / "cases/borssele-lcoe", folder, dirs_exist_ok=True)
    base = yaml.safe_load((folder / "case.yaml").read_text())
    if "site" in given or "layout" in given:
        base["layout"] = {"count": 4}
    if {"depth", "model"} & {*given.get("economics", ())}:
        del base["terrain"]
    (folder / "case.yaml").write_text(yaml.safe_dump(base | given))
    case, layout = load_case("case.yaml"), (base | given)["layout"]
    assert case.count == layout.get("count", len((folder / "layout.csv").read_text().splitlines()) - 1)

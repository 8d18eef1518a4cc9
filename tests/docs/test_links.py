"""What the manual points to is there."""

import re

import pytest

from tests.docs.pages import PAGES, ROOT, prose

FILES = ["README.md", *(f"docs/{name}" for name in PAGES)]


def anchors(path):
    """Of the headings, as GitHub makes them."""
    headings = re.findall(r"(?m)^#+ (.*)", prose(path.read_text(encoding="utf-8")))
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def test_links_reach_a_file_and_a_heading():
    found = [
        (ROOT / name, file, anchor)
        for name in FILES
        for file, anchor in re.findall(
            r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", prose((ROOT / name).read_text(encoding="utf-8"))
        )
    ]
    broken = []
    for page, file, anchor in found:
        target = page.parent / file if file else page
        if not target.exists() or (anchor and anchor not in anchors(target)):
            broken.append(f"{page.name}: {file}#{anchor}")
    assert found
    assert not broken


def test_paths_into_the_repository_exist():
    pattern = r"(?<![\w/])(?:tests|run_scripts|wfopt_mdao)/[\w/.-]*[\w/]"
    named = {path for text in PAGES.values() for path in re.findall(pattern, text)}
    assert named
    assert named == {path for path in named if (ROOT / path).exists()}


@pytest.mark.parametrize("folder", ["run_scripts", "run_scripts/benchmarks"])
def test_the_studies_index_every_run_script(folder):
    scripts = {path.name for path in (ROOT / folder).glob("*.py")} - {"harness.py"}
    assert scripts
    assert scripts <= set(re.findall(r"(?m)^\| `(\w+\.py)", PAGES["studies.md"]))

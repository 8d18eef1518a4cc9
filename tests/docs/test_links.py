"""What the manual points to is there."""

import re

from tests.docs.pages import PAGES, ROOT, prose

FILES = [*ROOT.glob("*.md"), *ROOT.glob("docs/**/*.md")]


def anchors(path):
    """Of the headings, as GitHub makes them."""
    headings = re.findall(r"(?m)^#+ (.*)", prose(path.read_text(encoding="utf-8")))
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def test_links_reach_a_file_and_a_heading():
    found = [
        (page, file, anchor)
        for page in FILES
        for file, anchor in re.findall(
            r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", prose(page.read_text(encoding="utf-8"))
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


def test_pages_have_names_of_their_own_and_the_index_lists_each():
    assert len(PAGES) == len(list(ROOT.glob("docs/**/*.md")))
    assert set(re.findall(r"([\w-]+\.md)\)", PAGES["index.md"])) == PAGES.keys() - {"index.md"}


def test_the_manual_names_every_run_script():
    scripts = {path.name for path in (ROOT / "run_scripts").rglob("*.py")} - {"harness.py"}
    assert scripts
    assert scripts <= set(re.findall(r"\w+\.py", "".join(PAGES.values())))

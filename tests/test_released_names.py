"""Every name that a release's manual showed, or that its run scripts imported, is still at its path."""

from importlib.util import find_spec
from pathlib import Path
from pkgutil import resolve_name

import pytest

NAMES = sorted(
    {name for path in Path(__file__).parent.glob("stored/names-*.txt") for name in path.read_text().split()}
)


@pytest.mark.parametrize("name", NAMES)
def test_a_released_name_imports(name):
    needs = {"pyoptsparse": "pyoptsparse", "evolution": "pymoo"}
    for part in needs.keys() & name.split("."):
        if not find_spec(needs[part]):
            pytest.skip(f"{needs[part]} is not installed")
    assert resolve_name(name) is not None


def test_an_old_path_gives_the_same_class():
    old, new = (f"wfopt_mdao.{part}.rules.Rules" for part in ("optimization", "geometry.placing"))
    assert resolve_name(old) is resolve_name(new)

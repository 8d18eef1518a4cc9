"""Each package's exports are there, and cost nothing until they are used."""

import subprocess
import sys
from importlib import import_module

import pytest

from docs.make_reference import PACKAGES


@pytest.mark.parametrize("name", PACKAGES)
def test_an_export_is_the_thing_of_that_name(name):
    package = import_module(name)
    assert [getattr(package, each).__name__ for each in package.__all__] == package.__all__
    assert set(package.__all__) <= set(dir(package))
    assert not hasattr(package, "unheard_of")


def test_the_packages_import_no_library():
    code = f"import sys, {', '.join(PACKAGES)}; print({{'numpy', 'numba', 'openmdao'}} & sys.modules.keys())"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"

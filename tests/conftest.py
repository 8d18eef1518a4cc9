"""Settings for the whole suite, which change no result."""

import gc
import os
from pathlib import Path

import pytest

QUICK = (
    "components",
    "economics",
    "flow/models",
    "flow/turbulence",
    "formula",
    "geometry",
    "io",
    "peers",
    "plant",
    "siting",
)

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # its idle threads spin, and would slow the other workers
gc.set_threshold(50_000)  # compiling makes millions of objects, and pytest keeps many more to search through


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    folders = {Path(__file__).parent / name for name in QUICK}
    for item in items:
        if folders.intersection(item.path.parents) and not item.get_closest_marker("slow"):
            item.add_marker("quick")

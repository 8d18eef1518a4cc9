"""The examples on boundaries and shapes run, and find what geometry says."""

import numpy as np
import pytest

from tests.docs.pages import PAGES, blocks


def test_shapes(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (*flat, solid), names = blocks(PAGES["shapes.md"], "python"), {}
    exec("".join(flat), names)
    assert names["again"].evaluate([100, 1400], [500, 1000])[0] == pytest.approx([-100, -100], abs=1)
    assert names["problem"]["boundary_distances"] == pytest.approx([-50, 20], abs=2)
    exec(solid, names)
    angle = np.linspace(0, np.pi, 10_001)  # the ellipsoid turns about x, so one section decides
    depth = np.hypot(2 * np.cos(angle) - 1, np.sin(angle) - np.hypot(0.2, 0.1)).min()
    assert np.sqrt(names["problem"]["miss"].item()) == pytest.approx(depth + 0.5, abs=0.02)

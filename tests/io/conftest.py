import pytest

from wfopt_mdao import InputError, load_case
from wfopt_mdao.io.case.wake import NO_WAKE
from wfopt_mdao.plant.validation import assign

FILES = {
    "turbine.csv": "wind_speed,power_kw,ct\n3,0,0\n4,66.6,0.818\n10,1341,0.793\n25,2000,0.053\n",
    "wind.csv": "direction,speed,probability\n0,8,0.25\n270,10.5,0.75\n",
    "layout.csv": "x,y\n0,0\n560.5,0\n",
}
SECTIONS = {
    "turbine": "{diameter: 80, hub_height: 70, table: turbine.csv}",
    "wind": "{file: wind.csv}",
    "layout": "{file: layout.csv}",
}


@pytest.fixture
def load(tmp_path):
    """Load a small case, with some of its files or sections replaced. Each section is one line."""

    def load(files=None, **sections):
        text = "".join(f"{key}: {value}\n" for key, value in (SECTIONS | sections).items())
        for name, content in (FILES | {"case.yaml": text} | (files or {})).items():
            (tmp_path / name).write_bytes(content if isinstance(content, bytes) else content.encode())
        case = load_case(tmp_path / "case.yaml")
        assign(case, notes=tuple(note for note in case.notes if note != NO_WAKE))  # it has a test of its own
        return case

    return load


@pytest.fixture
def refusal(load):
    """The one line with which such a case is refused."""

    def refusal(files=None, **sections):
        with pytest.raises(InputError) as caught:
            load(files, **sections)
        assert "\n" not in str(caught.value)
        return str(caught.value)

    return refusal

"""The cases and turbines that come with the package. Light to import."""

import shutil
from pathlib import Path

from wfopt_mdao.plant.validation import InputError, one_of

_PACKAGE = Path(__file__).resolve().parents[1]
# Inside the package in a wheel, and beside it in a checkout.
FOLDER = _PACKAGE / "cases" if (_PACKAGE / "cases").is_dir() else _PACKAGE.parent / "cases"


def case_names() -> dict[str, str]:
    """Each bundled case with its description, which is the comment on its file's first line."""
    return {
        path.parent.name: path.read_text(encoding="utf-8").partition("\n")[0].lstrip("# ")
        for path in sorted(FOLDER.glob("*/case.yaml"))
    }


def case_path(name: str) -> Path:
    return FOLDER / one_of("bundled case", name, case_names()) / "case.yaml"


def turbine_paths() -> dict[str, Path]:
    return {path.stem: path for path in sorted(FOLDER.glob("turbines/*.yaml"))}


def copy_case(name: str, folder: Path | str) -> Path:
    """Copy a bundled case's files into `folder`, and return its case file. No file is overwritten."""
    folder = Path(folder)
    sources = sorted(case_path(name).parent.iterdir())
    try:
        for source in sources:
            if (folder / source.name).exists():
                raise InputError(f"{folder / source.name}: exists already; choose another folder")
        folder.mkdir(parents=True, exist_ok=True)
        for source in sources:
            shutil.copyfile(source, folder / source.name)
    except OSError as error:
        raise InputError(f"{folder}: cannot be written: {error.strerror}") from None
    return folder / "case.yaml"

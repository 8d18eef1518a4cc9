"""The cases and turbines that come with the package. Light to import."""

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
    return write_new(files_in(case_path(name).parent), Path(folder))


def files_in(folder: Path) -> dict[str, bytes]:
    return {path.name: path.read_bytes() for path in sorted(folder.iterdir())}


def write_new(files: dict[str, bytes], folder: Path) -> Path:
    """Write a case's files, unless the folder has any of them. Returns the case file."""
    try:
        for name in files:
            if (folder / name).exists():
                raise InputError(f"{folder / name}: exists already; choose another folder")
        folder.mkdir(parents=True, exist_ok=True)
        for name, contents in files.items():
            (folder / name).write_bytes(contents)
    except OSError as error:
        raise InputError(f"{folder}: cannot be written: {error.strerror}") from None
    return folder / "case.yaml"

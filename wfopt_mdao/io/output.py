"""The one place where files are written: whole or not at all, by one run at a time, never over an input."""

import errno
import os
import sys
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from tempfile import TemporaryFile

from wfopt_mdao.plant.validation import InputError

_LOCK = ".wfopt.lock"


def write_files(contents: Mapping[Path, bytes]) -> None:
    """Write drafts of all the files, then rename them: a full disk or a kill leaves none half written."""
    drafts = {path: path.with_name(f".{path.name}.{os.getpid()}.tmp") for path in contents}
    try:
        for path, draft in drafts.items():
            with writing(path), draft.open("wb") as file:
                file.write(contents[path])
                file.flush()
                os.fsync(file.fileno())
        for path, draft in drafts.items():
            with writing(path):
                draft.replace(path)
    finally:
        for draft in drafts.values():
            with suppress(OSError):
                draft.unlink()


@contextmanager
def writing(path: Path) -> Iterator[None]:
    """Turn a failure to write at `path` into an `InputError`."""
    try:
        yield
    except OSError as error:
        raise InputError(f"{path}: cannot write there: {error.strerror or error}") from None


def spare_inputs(targets: Iterable[Path], inputs: Sequence[Path], advice: str) -> None:
    """Refuse to replace or remove a file that was read, by whatever link or spelling it is reached."""
    for target in targets:
        for source in inputs:
            with suppress(OSError):  # what is not there cannot be lost
                if target.samefile(source):
                    raise InputError(
                        f"{target}: is an input of this run, which its results may never replace; {advice}"
                    )


@contextmanager
def claimed_folder(folder: Path) -> Iterator[None]:
    """Make a folder, and keep every other run out of it meanwhile. If it is new and unused, it is removed."""
    made: list[Path] = []
    lock = folder / _LOCK
    try:
        with writing(folder):
            made = [each for each in (folder, *folder.parents) if not each.exists()]
            if folder.is_file():
                raise InputError(f"{folder}: is a file, where a folder is needed")
            folder.mkdir(parents=True, exist_ok=True)
            TemporaryFile(dir=folder).close()
            descriptor = _acquire(lock)
        try:
            yield
        finally:
            _release(lock, descriptor)
    finally:
        for each in made:
            with suppress(OSError):  # it holds something
                each.rmdir()


def _acquire(lock: Path) -> int:
    """The lock is the system's, which drops it when its process ends. A file left by a kill bars nobody."""
    while True:
        foreign = lock.exists() and not os.access(lock, os.W_OK)  # left by another user
        descriptor = os.open(lock, os.O_RDONLY if foreign else os.O_RDWR | os.O_CREAT, 0o666)
        try:
            if sys.platform == "win32":
                import msvcrt

                msvcrt.locking(descriptor, msvcrt.LK_NBLCK, 1)
            else:
                import fcntl

                fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except OSError as error:
            if error.errno not in (errno.EAGAIN, errno.EACCES):
                return descriptor  # a file system without locks, as some clusters have, must still serve
            os.close(descriptor)
            raise InputError(
                f"{lock.parent}: another run is writing there; wait for it to end, or choose another folder"
            ) from None
        with suppress(FileNotFoundError):
            if os.path.samestat(os.fstat(descriptor), lock.stat()):
                return descriptor
        os.close(descriptor)  # its last holder removed this file before we had locked it


def _release(lock: Path, descriptor: int) -> None:
    """The file must not go while another run holds it. Windows sees to that, for it removes no open file."""
    if sys.platform == "win32":
        os.close(descriptor)
    with suppress(OSError):
        lock.unlink()
    if sys.platform != "win32":
        os.close(descriptor)

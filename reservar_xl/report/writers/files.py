"""Replacing a file whole or not at all, and saying why when it cannot be written."""

import errno
import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from reservar_xl.core.errors import FileError


def check_writable(path: str | Path) -> None:
    """Raise the FileError that writing ``path`` would, so that a long run need not start."""
    with _scratch_folder(Path(path)):
        pass


@contextmanager
def replacing(path: str | Path) -> Iterator[Path]:
    """A draft to write, in a private folder beside ``path``, which it replaces on success."""
    with _scratch_folder(Path(path)) as (folder, target):
        draft = folder / "draft"
        yield draft
        if target.exists():
            shutil.copymode(target, draft)
        draft.replace(target)


@contextmanager
def _scratch_folder(path: Path) -> Iterator[tuple[Path, Path]]:
    """A temporary folder beside the file that ``path`` leads to, and that file."""
    try:
        target = Path(os.path.realpath(path))
        _check_target(path, target)
        # On Windows, tempfile retries without end in a folder that refuses new files, and
        # gives its folder private permissions, which the finished file would keep.
        folder = target.parent / f".reservar-{os.urandom(4).hex()}"
        folder.mkdir()
        try:
            yield folder, target
        finally:
            shutil.rmtree(folder, ignore_errors=True)
    except OSError as error:
        raise FileError(f"Cannot write {path}: {_cure(error)}") from None


def _check_target(path: Path, target: Path) -> None:
    if not target.parent.is_dir():
        raise FileError(
            f"Cannot write {path}: the folder {target.parent} does not exist. "
            "Create it, or choose another."
        )
    if not target.exists():
        return
    if not target.is_file():
        raise FileError(f"Cannot write {path}: it is a folder or a device. Give a file name.")
    locks = {"Excel": f"~${target.name}", "LibreOffice": f".~lock.{target.name}#"}
    for program, lock in locks.items():
        if os.path.lexists(target.with_name(lock)):
            raise FileError(
                f"Cannot write {path}: it is open in {program}. Close it, or choose another "
                f"name. If it is not open, delete the hidden file {lock} beside it."
            )
    target.open("r+b").close()


def _cure(error: OSError) -> str:
    if isinstance(error, PermissionError):
        return (
            "permission was denied. If it is open in Excel, close it; "
            "otherwise choose a file and folder that you may write to."
        )
    if error.errno == errno.ENOSPC:
        return "the disk is full. Free some space, or choose another drive."
    return f"{error.strerror or error}. Choose another name or folder."

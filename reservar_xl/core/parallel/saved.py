"""The checkpoint of tasks with large results: an SQLite file of them, by their inputs' digests."""

import io
import os
import pickle
import sqlite3
import zlib
from collections.abc import Collection, Iterator
from contextlib import closing, contextmanager, suppress
from dataclasses import dataclass, is_dataclass
from pathlib import Path
from typing import Any

from reservar_xl.core.errors import FileError
from reservar_xl.core.parallel.fingerprints import fingerprint

# SQLite's own mark, and the place in its header of the number that names the program.
_SQLITE, _OURS, _OURS_AT = b"SQLite format 3\0", b"RVXL", slice(68, 72)
_CREATE = f"""
    BEGIN IMMEDIATE;
    PRAGMA application_id = {int.from_bytes(_OURS)};
    CREATE TABLE IF NOT EXISTS results (key TEXT PRIMARY KEY, checksum INTEGER, content BLOB);
    COMMIT;
"""
# SQLite holds a thousand million bytes in a row. A larger result is worked out again.
_LARGEST = 990_000_000
_OF_ARRAYS = {"dtype", "ndarray", "scalar", "_frombuffer", "_reconstruct"}


@dataclass(frozen=True)
class SavedResults:
    """A ``temporary`` file is one that was named for the user, in a folder."""

    path: Path
    temporary: bool

    @classmethod
    def at(cls, place: str | Path, job: str) -> "SavedResults":
        """That file, or in a folder one that is named after the job."""
        if os.path.isdir(place):  # noqa: PTH112 (Path.is_dir raises for an impossible name)
            return cls(Path(place) / f"reservar-{fingerprint(job)[:12]}.checkpoint", True)
        return cls(Path(place), False)

    def resume(self, keys: Collection[str]) -> dict[str, Any]:
        """The sound results among those wanted. Any others are dropped, to make room."""
        if self.temporary and not self.path.exists():
            return {}
        found = {}
        with self._opened() as file:
            for (key,) in file.execute("SELECT key FROM results").fetchall():
                if key not in keys:
                    file.execute("DELETE FROM results WHERE key = ?", [key])
                    continue
                rows = file.execute("SELECT checksum, content FROM results WHERE key = ?", [key])
                for checksum, content in rows:
                    if checksum == zlib.crc32(content, zlib.crc32(key.encode())):
                        with suppress(pickle.UnpicklingError):
                            found[key] = _DataReader(io.BytesIO(content)).load()
        return found

    def save(self, key: str, result: object) -> None:
        content = pickle.dumps(result, protocol=5)
        if len(content) <= _LARGEST:
            row = key, zlib.crc32(content, zlib.crc32(key.encode())), content
            with self._opened() as file:
                file.execute("INSERT OR REPLACE INTO results VALUES (?, ?, ?)", row)

    def finish(self) -> None:
        if self.temporary:
            with suppress(OSError):  # the results are worth more than a tidy folder
                self.path.unlink()

    @contextmanager
    def _opened(self) -> Iterator[sqlite3.Connection]:
        """Opened for each use, so that two runs can share it and either can delete it."""
        try:
            self._refuse_another_file()
            with closing(sqlite3.connect(self.path.absolute(), timeout=60)) as file, file:
                file.executescript(_CREATE)
                yield file
        except (OSError, sqlite3.OperationalError) as error:
            raise FileError(
                f"Cannot use the checkpoint {self.path}: {getattr(error, 'strerror', error)}. "
                "Give 'checkpoint' a file or folder that you may write to, and that has room."
            ) from None
        except sqlite3.DatabaseError:
            raise FileError(
                f"The checkpoint {self.path} is damaged. Delete it, and run again."
            ) from None

    def _refuse_another_file(self) -> None:
        with suppress(FileNotFoundError), self.path.open("rb") as file:
            head = file.read(100)
            if head and not (head.startswith(_SQLITE) and head[_OURS_AT] == _OURS):
                raise FileError(
                    f"{self.path} is not a checkpoint of this kind of run, and was left as it is. "
                    "Name another file."
                )


class _DataReader(pickle.Unpickler):
    """Makes arrays, dates and ReserVar's own values, and nothing else that a file may name."""

    def find_class(self, module: str, name: str) -> Any:
        if module.partition(".")[0] == "numpy" and name in _OF_ARRAYS:
            return super().find_class(module, name)
        if module == "datetime" and name in ("date", "datetime"):
            return super().find_class(module, name)
        is_ours = module.startswith("reservar_xl.") and "__main__" not in module
        if is_ours and name.isidentifier():
            found = super().find_class(module, name)
            is_class = isinstance(found, type) and found.__module__ == module
            if is_class and (is_dataclass(found) or issubclass(found, str | tuple)):
                return found
        raise pickle.UnpicklingError(f"{module}.{name} is not data.")

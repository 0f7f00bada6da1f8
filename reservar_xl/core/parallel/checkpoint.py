"""The file from which a long run resumes: a line that names the run, then one for each batch.

A batch is JSON behind its checksum, so a torn or damaged line is known and is run again.
"""

import hashlib
import json
import os
import zlib
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, fields, is_dataclass
from pathlib import Path
from typing import Any

import numpy as np

from reservar_xl.core.errors import FileError
from reservar_xl.core.parallel.fingerprints import code_fingerprint
from reservar_xl.core.version import __version__

_MARK = b"ReserVar XL checkpoint "


def to_json(value: object) -> str:
    """JSON that keeps every digit, with arrays as lists.

    >>> to_json({"values": np.array([0.1, np.nan])})
    '{"values": [0.1, NaN]}'
    """
    return json.dumps(value, default=_listed)


def software() -> str:
    """The versions that decide a result. NumPy's random numbers may change between releases."""
    return f"ReserVar XL {__version__} with NumPy {np.__version__}"


@dataclass(frozen=True)
class Checkpoint:
    """A run's file. A ``temporary`` one is deleted when the run is complete."""

    path: Path
    header: bytes
    temporary: bool

    def resume(self) -> dict[int, Any]:
        """The results so far, by task. The file is made ready to take more."""
        with self._plain_errors():
            if self.path.exists() and not self.path.is_file():
                raise FileError(f"The checkpoint {self.path} is not a file. Give a file name.")
            content = self.path.read_bytes() if self.path.exists() else b""
        if self.header.startswith(content):
            self._append(self.header[len(content) :])
            return {}
        if not content.startswith(self.header):
            fault = (
                "belongs to a run with other settings, data or versions"
                if content.startswith(_MARK)
                else "is not a checkpoint"
            )
            raise FileError(f"{self.path} {fault}, and was left as it is. Name another file.")
        results: dict[int, Any] = {}
        for line in content[len(self.header) :].splitlines():
            checksum, _, record = line.partition(b" ")
            if record and checksum == _checksum(record):
                results.update(json.loads(record))
        self._append(b"" if content.endswith(b"\n") else b"\n")
        return results

    def save(self, batch: str) -> None:
        """Add a batch: the JSON of its pairs of task and result."""
        record = batch.encode()
        self._append(b"%b %b\n" % (_checksum(record), record))

    def finish(self) -> None:
        if self.temporary:
            with self._plain_errors():
                self.path.unlink(missing_ok=True)

    def _append(self, content: bytes) -> None:
        with self._plain_errors(), self.path.open("ab") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())

    @contextmanager
    def _plain_errors(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            raise FileError(
                f"Cannot use the checkpoint {self.path}: {error.strerror or error}. "
                "Give 'checkpoint' a file or folder that you may write to."
            ) from None


def checkpoint_at(place: str | Path, tasks: int, identity: Mapping[str, object]) -> Checkpoint:
    """The checkpoint in that file; in a folder, a temporary one that is named after the run."""
    run = [software(), code_fingerprint(), tasks, identity]
    digest = hashlib.sha256(to_json(_in_full(run)).encode()).hexdigest()
    path = Path(place)
    in_folder = os.path.isdir(path)  # noqa: PTH112 (Path.is_dir raises for an impossible name)
    if in_folder:
        path /= f"reservar-{digest[:12]}.checkpoint"
    return Checkpoint(path, _MARK + digest.encode() + b"\n", in_folder)


def _in_full(value: Any) -> object:
    """Data and settings as text, with nothing rounded or left out as a plain repr would."""
    if is_dataclass(value):
        value = {field.name: getattr(value, field.name) for field in fields(value)}
    if hasattr(value, "items"):
        value = list(value.items())
    elif hasattr(value, "tolist"):
        value = value.tolist()
    return [_in_full(each) for each in value] if isinstance(value, list | tuple) else repr(value)


def _checksum(record: bytes) -> bytes:
    return b"%08x" % zlib.crc32(record)


def _listed(value: Any) -> object:
    if hasattr(value, "tolist"):
        return value.tolist()
    raise TypeError(f"A {type(value).__name__} cannot be kept in a checkpoint.")

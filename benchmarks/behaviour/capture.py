"""What a user sees of a command, a workbook or a Python result, as plain values."""

import contextlib
import io
import json
import posixpath
import re
import shlex
import sys
import zipfile
from collections.abc import Iterator, Mapping
from datetime import date
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

import numpy as np
import openpyxl
import pandas as pd

import reservar_xl as rx
from reservar_xl.cli import main

Seen = dict[str, Any]

# The parts of a Python result that are recorded, where it has them. Methods take no arguments.
PARTS = (
    *("summary", "notes", "warnings", "name", "origins", "ages", "basis", "values", "total"),
    *("reserve", "se", "by_age", "cash_flows", "achieved", "failures", "weights", "to_frame"),
    *("paid", "incurred", "reported", "mean", "ks_distance"),
)
_MASKS = (
    (re.escape(sys.executable), "<python>"),
    (re.escape(str(Path(rx.__file__).parents[1])), "<checkout>"),
    (rf"(?<![\d.]){re.escape(rx.__version__)}(?![\d.])", "<version>"),
    (rf"{date.today()}([ T]\d\d:\d\d(:\d\d)?(\.\d+)?)?", "<now>"),
    (r"\b\d+(\.\d+)? (s|seconds?)\b", "<seconds>"),
    (r"0x[0-9a-f]{6,}", "<address>"),
)
_MASK = re.compile("|".join(f"(?P<m{at}>{each})" for at, (each, _) in enumerate(_MASKS)))


def flattened(seen: Any, key: str = "") -> Iterator[tuple[str, Any]]:
    """Each single value under its path, with times, versions and folders masked."""
    if isinstance(seen, Mapping) and seen:
        for name, each in seen.items():
            yield from flattened(each, f"{key}/{name}" if key else str(name))
    elif isinstance(seen, list | tuple) and seen:
        for at, each in enumerate(seen):
            yield from flattened(each, f"{key}[{at}]")
    elif isinstance(seen, np.generic):
        yield from flattened(seen.item(), key)
    elif seen is None or isinstance(seen, bool | int | float):
        yield key, seen
    else:
        text = str(seen).replace(str(Path.cwd()), "<folder>")
        yield key, _MASK.sub(lambda found: _MASKS[int(str(found.lastgroup)[1:])][1], text)


def run_command(line: str) -> Seen:
    """A command's exit code and output, and the workbook that its ``-o`` names."""
    words, out, errors = shlex.split(line), io.StringIO(), io.StringIO()
    seen: Seen = {"exit": 0}
    with contextlib.redirect_stdout(out), contextlib.redirect_stderr(errors):
        try:
            main(words)
        except SystemExit as stop:
            seen["exit"] = stop.code or 0
    if "--json" in words and not seen["exit"]:
        seen["json"] = json.loads(out.getvalue())
    else:
        seen["stdout"] = out.getvalue()
    seen["stderr"] = errors.getvalue()
    if "-o" in words and not seen["exit"]:
        seen |= workbook(Path(words[words.index("-o") + 1]))
    return seen


def workbook(path: Path) -> Seen:
    book = openpyxl.load_workbook(path)
    seen: Seen = {
        "sheets": " | ".join(f"{sheet.title} ({sheet.sheet_state})" for sheet in book),
        "names": {name: each.attr_text for name, each in sorted(book.defined_names.items())},
    }
    looks: dict[int, str] = {}
    for sheet in book:
        for row in sheet.iter_rows():
            for cell in row:
                if cell.value is not None:
                    at = f"{sheet.title}!{cell.coordinate}"
                    timed = row[0].value == "Seconds" and cell.data_type == "n"
                    seen[at] = "<seconds>" if timed else cell.value
                    if cell.style_id not in looks:
                        looks[cell.style_id] = _look(cell)
                    seen[f"{at} format"] = looks[cell.style_id]
        seen[sheet.title] = {
            "frozen": sheet.freeze_panes,
            "merged": " ".join(sorted(map(str, sheet.merged_cells.ranges))),
            "widths": " ".join(f"{k}={v.width:.1f}" for k, v in sheet.column_dimensions.items()),
            "heights": " ".join(f"{k}={v.height}" for k, v in sheet.row_dimensions.items()),
            "conditional": " ".join(str(each.sqref) for each in sheet.conditional_formatting),
        }
    return seen | _charts(path)


def _look(cell: Any) -> str:
    font, place = cell.font, cell.alignment
    marks = ("bold" * font.b, "italic" * font.i, "wrap" * bool(place.wrap_text), place.horizontal)
    colours = (font.color and font.color.value, cell.fill.fill_type and cell.fill.fgColor.value)
    return " ".join(str(each) for each in (cell.number_format, *marks, *colours) if each)


def _charts(path: Path) -> Seen:
    """Each chart's kinds, series, titles and axes' formats, and where the charts stand."""
    seen: Seen = {}
    with zipfile.ZipFile(path) as archive:
        for name in sorted(archive.namelist()):
            if re.fullmatch(r"xl/(charts/chart|drawings/drawing)\d+\.xml", name):
                parts = []
                for node in ElementTree.fromstring(archive.read(name)).iter():
                    tag = node.tag.rpartition("}")[2]
                    if tag in ("f", "t", "row", "col"):
                        parts.append(node.text)
                    elif tag.endswith("Chart") or tag in ("numFmt", "min", "max", "srgbClr"):
                        parts.append(" ".join([tag, *node.attrib.values()]))
                seen[posixpath.basename(name)] = parts
    return seen


def result(found: Any, nested: bool = False) -> Any:
    """A frame or an array in full, or an object's text and its ``PARTS``."""
    if isinstance(found, pd.Series):
        found = found.to_frame()
    if isinstance(found, pd.DataFrame):
        return {
            "index": f"{list(found.index.names)} {list(found.index)}",
            "columns": f"{list(found.columns.names)} {list(found.columns)}",
            "types": " ".join(map(str, found.dtypes)),
            "cells": {str(name): result(column.to_numpy()) for name, column in found.items()},
        }
    if isinstance(found, np.ndarray):
        if found.size <= 150 or found.dtype.kind not in "fiu":
            return found.tolist()
        flat = np.nan_to_num(found.ravel().astype(float))
        return {"shape": str(found.shape), "checksum": flat @ np.sqrt(np.arange(flat.size) + 1)}
    if isinstance(found, Mapping):
        return {name: result(each, nested) for name, each in found.items()}
    if isinstance(found, list | tuple):
        return [result(each, nested) for each in found]
    if not type(found).__module__.startswith("reservar_xl") or isinstance(found, str):
        return found
    seen: Seen = {}
    text = str(found)
    if not text.startswith((f"{type(found).__name__}(", "<reservar_xl.")):  # a list of fields
        seen["str"] = text
    for name in ("values",) if nested else PARTS:
        if not hasattr(found, name):
            continue
        part = getattr(found, name)
        try:
            seen[name] = result(part() if callable(part) else part, nested=True)
        except (rx.ReservarError, TypeError) as error:
            seen[name] = type(error).__name__
    return seen

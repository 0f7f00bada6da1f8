"""The differences between two records, in a few lines for each case."""

import json
import math
import re
from collections.abc import Iterator
from difflib import SequenceMatcher
from fnmatch import fnmatchcase
from pathlib import Path
from typing import Any

TOLERANCE = 1e-9
_TERMINAL = ("stdout", "stderr", "str")
# How far a long run has come at each report depends on the clock.
_COUNTS = re.compile(r"^\[ *\d+%\] .*\d of \d.*\n", re.MULTILINE)
_BOXES = re.compile("[\u2500-\u257f]")


def compare(old: Path, new: Path, patterns: list[str], lines: int) -> bool:
    """Print what differs, and say whether the records agree in all but spacing."""
    names = sorted(
        {
            file.stem
            for file in (*old.glob("*.json"), *new.glob("*.json"))
            if any(fnmatchcase(file.stem, each) for each in patterns)
        }
    )
    changed, spaced, count = 0, [], 0
    for name in names:
        before, after = (_load(folder / f"{name}.json") for folder in (old, new))
        count += len(before)
        if found := list(differences(before, after)):
            changed += 1
            print(f"{name}: {len(found):,} differences")
            print("\n".join(f"    {line}" for line in found[:lines]))
        elif any(before[key] != after[key] for key in before if key.endswith(_TERMINAL)):
            spaced.append(name)
    if spaced:
        print(f"Only spacing or boxes differ in: {', '.join(spaced)}")
    print(f"{changed} of {len(names)} cases differ ({count:,} values compared).")
    return bool(names) and not changed


def differences(old: dict[str, Any], new: dict[str, Any]) -> Iterator[str]:
    """What has changed, then what is gone, new or out of order."""
    shared = [key for key in old if key in new]
    for key in shared:
        if key.endswith(_TERMINAL):
            yield from (f"{key}: {each}" for each in _reworded(old[key], new[key]))
        elif _same(old[key], new[key]):
            continue
        elif all(isinstance(each[key], str) and len(each[key]) > 60 for each in (old, new)):
            edits = list(_reworded(old[key], new[key])) or ["spacing"]
            yield from (f"{key}: {each}" for each in edits)
        else:
            yield f"{key}: {_short(old[key])} -> {_short(new[key])}"
    yield from (f"gone {key}: {_short(old[key])}" for key in old if key not in new)
    yield from (f"new {key}: {_short(new[key])}" for key in new if key not in old)
    for was, now in zip(shared, (key for key in new if key in old), strict=True):
        if was != now:
            yield f"order: {now} now comes before {was}"
            break


def _load(file: Path) -> dict[str, Any]:
    seen = json.loads(file.read_text(encoding="utf-8")) if file.exists() else {}
    return seen | {key: _COUNTS.sub("", seen[key]) for key in ("stdout", "stderr") if key in seen}


def _same(old: object, new: object) -> bool:
    if type(old) in (int, float) and type(new) in (int, float):
        assert isinstance(old, int | float)
        assert isinstance(new, int | float)
        both_missing = math.isnan(old) and math.isnan(new)
        return both_missing or math.isclose(old, new, rel_tol=TOLERANCE, abs_tol=1e-12)
    return type(old) is type(new) and old == new


def _reworded(old: str, new: str) -> Iterator[str]:
    before, after = (_BOXES.sub(" ", text).split() for text in (old, new))
    if before == after:
        return
    for edit, a, b, c, d in SequenceMatcher(None, before, after, autojunk=False).get_opcodes():
        if edit != "equal":
            lead, was, now = map(" ".join, (before[max(a - 4, 0) : a], before[a:b], after[c:d]))
            yield f"after {_short(lead)}: {_short(was)} -> {_short(now)}"


def _short(value: object) -> str:
    text = repr(value)
    return text if len(text) <= 110 else text[:107] + "..."

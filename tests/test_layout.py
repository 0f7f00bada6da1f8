import re
from collections import Counter, defaultdict
from pathlib import Path

import reservar_xl

PACKAGE = Path(reservar_xl.__file__).parent
MODULES = [path.relative_to(PACKAGE) for path in PACKAGE.rglob("*.py")]


def test_no_folder_holds_more_than_twenty_modules():
    counts = Counter(path.parent.as_posix() for path in MODULES if path.stem != "__init__")
    assert counts["core"]
    crowded = {folder: count for folder, count in counts.items() if count > 20}
    assert not crowded, "group the modules into folders by subject"


def test_no_two_classes_share_a_name():
    homes = defaultdict(list)
    for path in MODULES:
        source = (PACKAGE / path).read_text(encoding="utf-8")
        for name in re.findall(r"^ *class (\w+)[(:]", source, re.MULTILINE):
            homes[name].append(path.as_posix())
    assert homes["Triangle"] == ["core/triangle.py"]
    shared = {name: paths for name, paths in homes.items() if len(paths) > 1}
    assert not shared, "give each class a name of its own"

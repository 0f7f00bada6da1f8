import re

import pytest

from docs.generate import FOLDER, PAGES, page


@pytest.mark.parametrize("name", PAGES)
def test_the_reference_pages_follow_the_code(name):
    assert (FOLDER / name).read_text(encoding="utf-8") == page(name), "run python -m docs.generate"


def test_every_link_leads_somewhere_and_the_readme_lists_every_page():
    readme = FOLDER.parent / "README.md"
    for path in (readme, *FOLDER.glob("*.md")):
        for target in re.findall(r"\]\(([^)#:]+)[)#]", path.read_text(encoding="utf-8")):
            assert (path.parent / target).exists(), f"{path.name}: {target}"
        assert path == readme or f"docs/{path.name}" in readme.read_text(encoding="utf-8")

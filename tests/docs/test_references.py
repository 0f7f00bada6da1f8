import pytest

from docs.generate import FOLDER, PAGES, page


@pytest.mark.parametrize("name", PAGES)
def test_the_reference_pages_follow_the_code(name):
    assert (FOLDER / name).read_text(encoding="utf-8") == page(name), "run python -m docs.generate"

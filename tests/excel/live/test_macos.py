"""The macOS calls, against the AppleScript terms that xlwings ships. No Mac runs them here."""

import inspect
import sys
from pathlib import Path
from types import SimpleNamespace

import pytest
from xlwings import mac_dict

from reservar_xl.excel.live import macos, windows
from reservar_xl.excel.live.system import System, system_of
from reservar_xl.reading.book import Address, parse_address
from reservar_xl.reading.region import CellError
from reservar_xl.report.document.sheets import Area, ChartAxis, Page, Reference, Series, Sheet

MEMBERS = {name for name, _ in (*mac_dict.properties, *mac_dict.elements)} | {"end"}
KEYWORDS = MEMBERS | {name for name, _ in (*mac_dict.enums, *mac_dict.classes)}
COMMANDS = {name: {each for each, _ in named} for name, _, named in mac_dict.commands}
FUNCTIONS = [name for name in vars(System) if not name.startswith("_")]
TESTED_APART = {"documents", "alert", "addresses", "values", "several", "add_sheet", "escape_key"}
# Words of appscript itself, and of the standard additions.
KEYWORDS |= {"missing_value", "informational", "critical", "button_returned"}


class Keywords:
    def __getattr__(self, name):
        assert name in KEYWORDS
        return f"k.{name}"


class Term:
    """An appscript reference that knows only the dictionary's words."""

    def __init__(self, sent, path="excel"):
        self._sent, self._path = sent, path

    def __getattr__(self, name):
        def command(*direct, **named):
            assert set(named) <= COMMANDS.get(name, set()) | {"timeout"}
            self._sent.append(f"{self._path}.{name}")
            if name == "properties":
                return {"k.full_name": "/Users/ann/Book.xlsx"}
            return [] if self._path.endswith("sheets.name") else True

        if name in MEMBERS - {"properties"}:
            return Term(self._sent, f"{self._path}.{name}")
        assert name in (*COMMANDS, "get", "set", "activate", "properties")
        return command

    def __getitem__(self, key):
        return self


@pytest.fixture(autouse=True)
def appscript(monkeypatch):
    monkeypatch.setitem(sys.modules, "appscript", SimpleNamespace(k=Keywords()))


@pytest.mark.parametrize("on", [True, False])
@pytest.mark.parametrize("name", sorted(set(FUNCTIONS) - TESTED_APART))
def test_every_call_uses_known_terms(name, on):
    sent = []
    thing = SimpleNamespace(api=Term(sent), shape=(1, 1), get_address=lambda external: "A1")
    thing.book = thing.sheet = thing.app = thing.value_axis = thing.category_axis = thing
    thing.series, thing.set = [thing], lambda **settings: None
    at = Reference("S", Area(0, 0))
    arguments = {
        "sources": [("=S!A1", thing, thing)],
        "columns": name != "style_series" and on,
        "plan": Sheet("S", (), frozen=(on, 0), tab_colour="#000000"),
        "page": Page(landscape=on),
        "rows": (4,),
        "series": Series(at, at, at, line="dashed" if on else "none", markers=not on, labelled=on),
        "formulas": ["=SERIES()"],
        "upright": on,
        "axis": ChartAxis("Title", "0", high=1, labels=on),
        "unlisted": [0],
    }
    function = getattr(macos, name)
    function(*(arguments.get(each, thing) for each in inspect.signature(function).parameters))
    assert sent


class Cells:
    """A sheet of (value, shown) pairs, where a value of None is an error."""

    name = "S"

    def __init__(self, rows, address=None, asked=None):
        self.rows, self.asked = rows, [] if asked is None else asked
        at = parse_address(address) if address else Address(None, 0, 0, len(rows), len(rows[0]))
        self.part = [row[at.left :][: at.width] for row in rows[at.top :][: at.height]]
        self.row, self.column, self.shape = at.top + 1, at.left + 1, (at.height, at.width)
        self.sheet, shown = self, [[text for _, text in row] for row in self.part]
        self.api = SimpleNamespace(
            value=SimpleNamespace(get=self.values), string_value=SimpleNamespace(get=lambda: shown)
        )

    def range(self, address):
        return Cells(self.rows, address, self.asked)

    def values(self):
        """As xlwings' issues 1924 and 1028 report: errors are dropped, or Excel crashes."""
        self.asked.append(self.shape)
        if self.shape == (1, 1):
            return "k.missing_value" if self.part[0][0][0] is None else self.part[0][0][0]
        assert all(value is not None for row in self.part for value, _ in row), "Excel crashed"
        return [[value for value, _ in row] for row in self.part]


def test_errors_are_told_from_blanks_in_any_language():
    cells = Cells(
        [
            [(0.0, "0"), (None, "#SPILL!"), (None, "#WERT!"), ("", "")],
            [(0.0, "0"), (None, "###"), (5.0, "###"), ("# note", "# note")],
            [(0.0, "0"), (1.0, "1"), (2.0, "2"), (None, "#WERT!")],
        ]
    )
    assert macos.values(cells.range("B1:D3")) == [
        [CellError("#SPILL!"), CellError("#WERT!"), None],
        [CellError("###"), 5, "# note"],
        [1, 2, CellError("#WERT!")],
    ]


def test_a_withdrawn_sheet_is_read_in_a_few_calls():
    rows = [[(None, "#NV")] * 12 for _ in range(1000)]
    rows[0][0] = ("Notice", "Notice")
    cells = Cells(rows)
    found = macos.values(cells)
    assert found == [["Notice", *[CellError("#NV")] * 11], *[[CellError("#NV")] * 12] * 999]
    assert len(cells.asked) < 10


def slow(reply):
    """A command that takes over a minute, which is appscript's limit unless it is told of none."""

    def command(*direct, timeout=60, **named):
        if 0 < timeout <= 60:
            raise TimeoutError("Apple event timed out")
        return reply

    return command


def test_neither_the_user_nor_a_calculation_is_hurried(monkeypatch):
    def additions(pid):
        return SimpleNamespace(activate=dict, display_alert=slow({"k.button_returned": "Cancel"}))

    monkeypatch.setitem(sys.modules, "osax", SimpleNamespace(OSAX=additions))
    api = SimpleNamespace(activate=dict, input_box=slow("Motor!B4"), calculate=slow(None))
    app = SimpleNamespace(api=api, pid=1)
    assert macos.alert(app, "Title", "Go on?", "question") is False
    assert macos.input_cells(app, "Title", "Which?") == "Motor!B4"
    api.input_box = slow(False)
    assert macos.input_text(app, "Title", "Which?", "") is None
    macos.calculate(app)


def test_several_areas_survive_the_way_that_xlwings_joins_an_address():
    sheet = SimpleNamespace(
        range=lambda first, last=None: ":".join(filter(None, [first.split(":")[0], last]))
    )
    for address in ("A1", "A1,B2", "A1,B2:C3,D4:E5"):
        assert macos.several(sheet, address) == address


def test_the_engine_picks_the_system():
    def holder(module):
        return SimpleNamespace(impl=type("Book", (), {"__module__": module})())

    assert system_of(holder("xlwings._xlmac")) is macos
    assert system_of(holder("xlwings._xlwindows")) is windows
    assert macos.documents().parent == Path.home()

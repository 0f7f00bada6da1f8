"""Excel's chart objects. They keep what they are told, and ``draw`` makes a Calc chart of it."""

from reservar_xl.reading.book import parse_address
from tests.support.excel.engine_base import (
    POINT,
    Collection,
    Com,
    ComError,
    at_most,
    enum,
    rgb,
    setter,
    struct,
)
from tests.support.excel.engine_language import calc_formula

COLUMNS, NO_LABELS, DASHED = 51, -4142, 4


def _font():
    return Com(Size=10, Color=0, Bold=False)


class Title(Com):
    def __init__(self):
        super().__init__(text="", Font=_font())

    def _write(self, text):
        at_most(255, len(text), "The length of a title")
        self.text = text

    Text = property(lambda self: self.text, _write)


class Series(Com):
    """``x`` and ``y`` are Calc's ranges, which follow inserted rows as Excel's series do."""

    MarkerStyle = MarkerSize = MarkerForegroundColor = MarkerBackgroundColor = Name = None
    HasDataLabels = False

    def __init__(self, book):
        line = Com(Visible=True, ForeColor=Com(RGB=0), Weight=2.25, DashStyle=1)
        fill = Com(Visible=True, ForeColor=Com(RGB=0), Solid=lambda: None)
        labels = Com(ShowSeriesName=False, ShowValue=True, Position=None, Font=_font())
        super().__init__(book=book, Format=Com(Line=line, Fill=fill), labels=labels)

    def DataLabels(self):
        if not self.HasDataLabels:
            raise ComError("The series has no data labels")
        return self.labels

    def _point(self, formula):
        assert formula.startswith("=SERIES(")
        name, *places, order = self.book.Application.language.of_input.split(formula[8:-1])
        assert order.isdecimal()
        for place in (name, *places):
            at_most(255, len(place), "The length of a series' reference")
        self.Name = f"={name}"
        self.XValues, self.Values = (
            self.book.Worksheets(parse_address(each).sheet).Range(each.rpartition("!")[2])
            for each in places
        )

    XValues = setter(lambda self, cells: setattr(self, "x", cells.uno))
    Values = setter(lambda self, cells: setattr(self, "y", cells.uno))
    Formula = setter(_point)


class Axis(Com):
    """A limit of None is Excel's to choose."""

    HasTitle = HasMajorGridlines = False
    MinimumScale = MaximumScale = MajorUnit = TickLabelPosition = MajorTickMark = None

    def __init__(self):
        labels, grid = Com(Font=_font(), NumberFormatLocal=None), Com(Border=Com(Color=0))
        super().__init__(title=Title(), TickLabels=labels, MajorGridlines=grid, Border=Com(Color=0))

    def _set(self, name, value):
        if name.endswith("IsAuto") and value:
            name, value = name.removesuffix("IsAuto"), None
        super()._set(name, value)
        limits = self.MinimumScale, self.MaximumScale
        if None not in limits and limits[0] >= limits[1]:
            raise ComError("The minimum must be less than the maximum")

    @property
    def AxisTitle(self):
        if not self.HasTitle:
            raise ComError("The axis has no title")
        return self.title


class Chart(Com):
    ChartType, HasTitle, HasLegend = COLUMNS, False, True

    def __init__(self, book):
        super().__init__(
            book=book,
            series=[],
            listed=[],
            axes={1: Axis(), 2: Axis()},
            group=Com(GapWidth=150),
            ChartTitle=Title(),
            ChartArea=Com(Border=Com(Color=0)),
            Legend=Com(Position=None, Font=_font(), LegendEntries=self._entry),
            _oleobj_=Com(GetIDsOfNames=lambda *name: 0, Invoke=lambda *call: bool(self.series)),
        )

    def _entry(self, number):
        return Com(Delete=lambda: self.listed.pop(number - 1))

    def _new_series(self):
        at_most(255, len(self.series) + 1, "The number of series")
        self.series.append(Series(self.book))
        self.listed.append(self.series[-1])
        return self.series[-1]

    def SeriesCollection(self):
        return Collection(items=lambda: self.series, NewSeries=self._new_series)

    def Axes(self, kind, group):
        return self.axes[kind]

    def ChartGroups(self, number):
        return self.group


class ChartObject(Com):
    def _rename(self, name):
        at_most(31, len(name), "The length of a chart's name")
        self.name = name

    Name = property(lambda self: self.name, _rename)
    frame = property(lambda self: (self.Left, self.Top, self.Width, self.Height))

    def Delete(self):
        self.sheet.changing_drawings().remove(self)


class ChartObjects(Collection):
    def Add(self, *frame):
        charts, chart = self.sheet.changing_drawings(), Chart(self.sheet.Parent)
        edges = dict(zip(("Left", "Top", "Width", "Height"), frame, strict=True))
        name = f"Chart {len(charts) + 1}"
        charts.append(ChartObject(sheet=self.sheet, name=name, Chart=chart, **edges))
        return charts[-1]


def draw(sheet, holder):
    chart, make = holder.Chart, sheet.Application.calc.context.ServiceManager.createInstance
    x, y, width, height = (round(length * POINT) for length in holder.frame)
    frame = struct("awt.Rectangle", X=x, Y=y, Width=width, Height=height)
    name = f"{sheet.Name} {holder.Name}"
    sheet.uno.Charts.addNewByName(name, frame, (sheet.Range("A1").at,), False, False)
    drawn = sheet.uno.Charts.getByName(name).EmbeddedObject
    drawn.lockControllers()
    kind = "Bar" if chart.ChartType == COLUMNS else "XY"
    drawn.setDiagram(drawn.createInstance(f"com.sun.star.chart.{kind}Diagram"))

    def cells(role, address):
        sequence = drawn.DataProvider.createDataSequenceByRangeRepresentation(address)
        sequence.Role = role
        return sequence

    dashes = struct("drawing.LineDash", Dashes=1, DashLen=150, Distance=100)
    drawn.createInstance("com.sun.star.drawing.DashTable").insertByName("dashed", dashes)
    lines = []
    for series in chart.series:
        pair = [make("com.sun.star.chart2.data.LabeledDataSequence") for _ in "xy"]
        pair[0].setValues(cells("values-x", series.x.AbsoluteName))
        pair[1].setValues(cells("values-y", series.y.AbsoluteName))
        pair[1].setLabel(cells("label", calc_formula(series.Name[1:])))
        line, look = make("com.sun.star.chart2.DataSeries"), series.Format.Line
        line.setData(tuple(pair))
        line.Color, line.LineWidth = rgb(look.ForeColor.RGB), round(look.Weight * POINT)
        line.ShowLegendEntry = series in chart.listed
        if look.DashStyle == DASHED:
            line.LineStyle = enum("drawing.LineStyle", "DASH")
            line.LineDashName = "dashed"
        lines.append(line)
    drawn.FirstDiagram.CoordinateSystems[0].ChartTypes[0].setDataSeries(tuple(lines))
    drawn.HasMainTitle, drawn.HasLegend = chart.HasTitle, chart.HasLegend
    drawn.Title.String, drawn.Title.CharHeight = chart.ChartTitle.Text, chart.ChartTitle.Font.Size
    drawn.Legend.Alignment = enum("chart.ChartLegendPosition", "BOTTOM")
    diagram = drawn.Diagram
    drawn.Legend.LineStyle = enum("drawing.LineStyle", "NONE")
    diagram.Wall.FillStyle = drawn.Legend.FillStyle = enum("drawing.FillStyle", "NONE")
    diagram.HasYAxisGrid = chart.axes[2].HasMajorGridlines
    for axis, target in zip(chart.axes.values(), (diagram.XAxis, diagram.YAxis), strict=True):
        limits = {"Min": axis.MinimumScale, "Max": axis.MaximumScale, "StepMain": axis.MajorUnit}
        for key, limit in limits.items():
            if limit is not None:
                setattr(target, key, float(limit))
        target.DisplayLabels = axis.TickLabelPosition != NO_LABELS
    drawn.unlockControllers()

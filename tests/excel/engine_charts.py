"""Excel's chart objects. They keep what they are told, and ``draw`` makes a Calc chart of it."""

from tests.excel.engine_base import POINT, Collection, Com, ComError, enum, rgb, struct
from tests.excel.engine_cells import calc_formula

COLUMNS, NO_LABELS, DASHED = 51, -4142, 4


def _font():
    return Com(Size=10, Color=0, Bold=False)


def _text():
    return Com(Text="", Font=_font())


def _series():
    line = Com(Visible=True, ForeColor=Com(RGB=0), Weight=2.25, DashStyle=1)
    fill = Com(Visible=True, ForeColor=Com(RGB=0), Solid=lambda: None)
    markers = ("MarkerStyle", "MarkerSize", "MarkerForegroundColor", "MarkerBackgroundColor")
    unset = dict.fromkeys(("Name", "Values", "XValues", *markers))
    return Com(Format=Com(Line=line, Fill=fill), **unset)


class Axis(Com):
    HasTitle = HasMajorGridlines = False
    MinimumScale = MaximumScale = MajorUnit = TickLabelPosition = MajorTickMark = None

    def __init__(self):
        labels, grid = Com(Font=_font(), NumberFormatLocal=None), Com(Border=Com(Color=0))
        super().__init__(title=_text(), TickLabels=labels, MajorGridlines=grid, Border=Com(Color=0))

    @property
    def AxisTitle(self):
        if not self.HasTitle:
            raise ComError("The axis has no title")
        return self.title


class Chart(Com):
    ChartType, HasTitle, HasLegend = COLUMNS, False, True

    def __init__(self):
        super().__init__(
            series=[],
            listed=[],
            axes={1: Axis(), 2: Axis()},
            group=Com(GapWidth=150),
            ChartTitle=_text(),
            ChartArea=Com(Border=Com(Color=0)),
            Legend=Com(Position=None, Font=_font(), LegendEntries=self._entry),
            _oleobj_=Com(GetIDsOfNames=lambda *name: 0, Invoke=lambda *call: bool(self.series)),
        )

    def _entry(self, number):
        return Com(Delete=lambda: self.listed.pop(number - 1))

    def _new_series(self):
        self.series.append(_series())
        self.listed.append(self.series[-1])
        return self.series[-1]

    def SeriesCollection(self):
        return Collection(items=lambda: self.series, NewSeries=self._new_series)

    def Axes(self, kind, group):
        return self.axes[kind]

    def ChartGroups(self, number):
        return self.group


class ChartObjects(Collection):
    def Add(self, *frame):
        charts = self.items()
        holder = Com(Name=f"Chart {len(charts) + 1}", Chart=Chart(), frame=frame)
        vars(holder)["Delete"] = lambda: charts.remove(holder)
        charts.append(holder)
        return holder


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
        pair[0].setValues(cells("values-x", series.XValues.uno.AbsoluteName))
        pair[1].setValues(cells("values-y", series.Values.uno.AbsoluteName))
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

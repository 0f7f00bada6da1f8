"""Long tables and pivot tables, as databases and Excel write them."""

import csv
import unicodedata

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import reservar_xl as rx
from reservar_xl.reading.detect.search import find_triangles
from reservar_xl.reading.figures import by_origin
from reservar_xl.reading.region import Region
from reservar_xl.reading.triangles import triangle_from
from tests.support.shared import shared_file

SIZE = 8
PAID = np.outer(1000 + 37 * np.arange(SIZE) ** 2, 1 - 0.6 ** np.arange(1, SIZE + 1)).round(1)
PAID[np.add(*np.indices(PAID.shape)) >= SIZE] = np.nan
CELLS = [(i, j, value) for (i, j), value in np.ndenumerate(PAID) if value == value]
YEARS = list(range(2016, 2016 + SIZE))


def long(headings, row):
    return [headings.split("|"), *(row(*cell) for cell in CELLS)]


def read(rows, **options):
    return triangle_from(Region.of(rows, "S"), **options)


def offered(rows):
    return [(f.keys["segment"], f.keys["amount"]) for f in find_triangles(Region.of(rows, "S"))]


@pytest.mark.parametrize(
    "headings",
    [
        "Année de survenance|Développement|Règlements cumulés",
        "Exercice|Délai|Montant",
        "Anfalljahr|Abwicklungsjahr|Schadenzahlungen",
        "Año de ocurrencia|Año de desarrollo|Pagos acumulados",
        "ANO_OCORRENCIA|DESENVOLVIMENTO|VALOR_PAGO",
        "Generazione|Antidurata|Pagato",
        "Schadejaar|Ontwikkelingsjaar|Betaald",
        "acc_yr|dev_lag|cum_pd",
    ],
)
def test_headings(headings):
    triangle = read(long(headings, lambda i, j, v: [YEARS[i], j + 1, v]))
    assert_array_equal(triangle.values, PAID)
    assert triangle.warnings == ()


@pytest.mark.parametrize("age", [lambda i, j: 12 * j + 12, lambda i, j: YEARS[i] + j])
def test_columns_with_unknown_headings_are_known_by_their_entries(age):
    triangle = read(long("Kwota|Krok|Rok", lambda i, j, v: [v, age(i, j), YEARS[i]]))
    assert_array_equal(triangle.values, PAID)
    assert "'Rok' is taken as the origin" in " ".join(triangle.warnings)


@pytest.mark.parametrize(
    ("heading", "entry"),
    [
        ("record_id", lambda i, j: f"R{i}-{j}"),
        ("Obs", lambda i, j: [cell[:2] for cell in CELLS].index((i, j)) + 1),
        ("Step", lambda i, j: j),
        ("Diagonal", lambda i, j: i + j + 1),
        ("Calendar year", lambda i, j: YEARS[i] + j),
        ("Label", lambda i, j: f"Year {'ABCDEFGH'[i]}"),
        ("Audited", lambda i, j: "no" if i + j == SIZE - 1 else "yes"),
        ("Policies", lambda i, j: 5000 + 13 * i * i),
    ],
)
def test_spare_columns_are_neither_amounts_nor_segments(heading, entry):
    rows = long(f"{heading}|Origin|Lag|Claims", lambda i, j, v: [entry(i, j), YEARS[i], j + 1, v])
    assert offered(rows) == [("", "Claims")]
    assert_array_equal(read(rows).values, PAID)


def test_segments_match_whatever_their_case_and_encoding():
    names = ["Santé", "SANTE", unicodedata.normalize("NFD", "santé"), "SantÃ©"]
    rows = long("Branche|AY|Lag|Paid", lambda i, j, v: [names[(i + j) % 4], YEARS[i], j + 1, v])
    rows += [["Auto", YEARS[i], j + 1, 2 * v] for i, j, v in CELLS]
    assert offered(rows) == [("Santé", "Paid"), ("Auto", "Paid")]
    assert_array_equal(read(rows, segment="sante").values, PAID)


def test_segments_may_be_numbers():
    rows = [["Pool", "AY", "Lag", "Paid"]]
    rows += [[pool, YEARS[i], j + 1, pool * v] for pool in (1, 2) for i, j, v in CELLS]
    assert_array_equal(read(rows, segment="2").values, 2 * PAID)


@pytest.mark.parametrize(
    ("headings", "period", "months"),
    [
        ("{} period", lambda n: [f"{2020 + n // 2}H{n % 2 + 1}"], 6),
        ("{} period", lambda n: [f"S{n % 2 + 1} {2020 + n // 2}"], 6),
        ("{} period", lambda n: [f"{2020 + n // 2}-{n % 2 + 1}"], 6),
        ("{} year|{} half", lambda n: [2020 + n // 2, n % 2 + 1], 6),
        ("{} year|{} quarter", lambda n: [2020 + n // 4, f"Q{n % 4 + 1}"], 3),
        ("{} year|{} month", lambda n: [2020 + (n + 8) // 12, (n + 8) % 12 + 1], 1),
    ],
)
def test_half_years_and_periods_in_two_columns(headings, period, months):
    origin, time = (headings.replace("{}", each) for each in ("Accident", "Calendar"))
    for rows in (
        long(f"{origin}|{time}|Paid", lambda i, j, v: [*period(i), *period(i + j), v]),
        long(f"{origin}|Lag|Paid", lambda i, j, v: [*period(i), j + 1, v]),
    ):
        triangle = read(rows)
        assert_array_equal(triangle.values, PAID)
        assert triangle.calendar.origin_months == triangle.calendar.period_months == months


def test_numbered_calendar_periods_are_not_ages():
    rows = long("Origin|Calendar period|Paid", lambda i, j, v: [i + 1, i + j + 1, v])
    assert_array_equal(read(rows).values, PAID)


def test_a_column_may_say_what_each_row_holds():
    rows = [["AY", "Lag", "Measure", "Value"]]
    for i, j, v in CELLS:
        amounts = {"Paid": v, "Incurred": 2 * v, "Earned premium": 3000 + i}
        rows += [[YEARS[i], j + 1, *each] for each in amounts.items()]
    assert offered(rows) == [("", "Paid"), ("", "Incurred")]
    assert_array_equal(read(rows, kind="incurred").values, 2 * PAID)
    assert_array_equal(by_origin(Region.of(rows), YEARS), 3000 + np.arange(SIZE))


def test_two_long_tables_on_one_sheet():
    paid, incurred = (
        long("AY|Lag|Amount", lambda i, j, v, k=k: [YEARS[i], j, k * v]) for k in (1, 2)
    )
    stacked = [["Paid"], *paid, [], ["Incurred"], *incurred]
    beside = [["Paid", None, None, None, "Incurred"]]
    beside += [[*a, None, *b] for a, b in zip(paid, incurred, strict=True)]
    for rows in (stacked, beside):
        assert_array_equal(read(rows).values, PAID)
        assert_array_equal(read(rows, kind="incurred").values, 2 * PAID)


VALUES = {"Sum of Paid": PAID, "Sum of Incurred": 1.5 * PAID}
AGES = [12 * (j + 1) for j in range(SIZE)]
BODY = [[YEARS[i], *(v[i, j] for j in range(SIZE) for v in VALUES.values())] for i in range(SIZE)]
PIVOTS = {
    "under each age": [
        [None, "Column Labels"],
        [None, *(x for age in AGES for x in (age, None)), *(f"Total {n}" for n in VALUES)],
        ["Row Labels", *[*VALUES] * SIZE],
        *([*row, 9e5, 9e5] for row in BODY),
        ["Grand Total", *[9e5] * (2 * SIZE + 2)],
    ],
    "with each age": [["AY", *(f"{n[7:]}_{age}" for age in AGES for n in VALUES)], *BODY],
    "beside each origin": [
        ["AY", "Values", *AGES, "Grand Total"],
        *(
            [None if at else YEARS[i], name, *v[i], 9e5]
            for i in range(SIZE)
            for at, (name, v) in enumerate(VALUES.items())
        ),
        *([f"Total {name}", None, *[9e5] * SIZE] for name in VALUES),
    ],
    "under each origin": [
        ["Row Labels", *AGES],
        *(
            row
            for i in range(SIZE)
            for row in ([YEARS[i]], *([n, *v[i]] for n, v in VALUES.items()))
        ),
    ],
}


@pytest.mark.parametrize("layout", PIVOTS)
def test_pivot_tables_with_two_values(layout):
    found = find_triangles(Region.of([["Motor"], [], *PIVOTS[layout]], "S"))
    assert [each.kind for each in found] == ["paid", "incurred"]
    for each, values in zip(found, VALUES.values(), strict=True):
        assert_array_equal(each.read().values, values)
        assert_array_equal(triangle_from(each.region, **each.options).values, values)


@pytest.mark.parametrize("layout", ["under each age", "beside each origin"])
def test_pivot_tables_by_line(layout):
    rows = PIVOTS[layout]
    top = next(at for at, row in enumerate(rows) if row[0] == YEARS[0])
    body = [row for row in rows[top:] if not isinstance(row[0], str)]
    both = [[None, *row] for row in rows[:top]]
    for line, size in (("Motor", 1), ("Home", 2)):
        for at, (year, *row) in enumerate(body):
            both.append(
                [
                    None if at else line,
                    year,
                    *(v * size if isinstance(v, float) else v for v in row),
                ]
            )
    assert_array_equal(read(both, segment="Home", kind="incurred").values, 3 * PAID)


EDITIONS = {
    1997: "IncurLoss_C,CumPaidLoss_C,BulkLoss_C,EarnedPremDIR_C,EarnedPremCeded_C,EarnedPremNet_C,"
    "Single,PostedReserve97_C",
    2007: "IncurredLosses,CumPaidLoss,BulkLoss,EarnedPremDIR,EarnedPremCeded,EarnedPremNet,Single,"
    "PostedReserves2007",
}


def cas_file(path, edition):
    """Public squares under the published headings. The bulk reserves and cessions are invented."""
    with shared_file("data/schedule_p_1988.csv").open() as file:
        rows = [row for row in csv.DictReader(file) if row["line"] == "comauto"][:600]
    lines = ["GRCODE,GRNAME,AccidentYear,DevelopmentYear,DevelopmentLag," + EDITIONS[edition]]
    for row in rows:
        code, year, lag, paid, incurred, net = (int(float(each)) for each in list(row.values())[1:])
        year, bulk = year + edition - 1997, net // (3 * lag)
        figures = (
            year,
            year + lag - 1,
            lag,
            incurred + bulk,
            paid,
            bulk,
            net + 90,
            90,
            net,
            code % 2,
            7 * code,
        )
        lines.append(f"{code},Mutual {chr(65 + code % 26)} Ins Grp," + ",".join(map(str, figures)))
    path.write_text("\n".join(lines))
    return {
        key: np.array([float(r[key]) for r in rows[:100]]).reshape(10, 10)
        for key in ("paid", "incurred", "premium")
    }


@pytest.mark.data
@pytest.mark.parametrize("edition", EDITIONS)
def test_the_cas_files_as_published(edition, tmp_path):
    squares = cas_file(path := tmp_path / "comauto_pos.csv", edition)
    future = np.add(*np.indices((10, 10))) > 9
    for kind in ("paid", "incurred"):
        triangle = rx.read_triangle(path, segment="353", kind=kind)
        assert_array_equal(triangle.values, np.where(future, np.nan, squares[kind]))
    assert_array_equal(
        rx.read_triangle(path, segment="353", valuation="all").values, squares["paid"]
    )
    cells = Region.of(csv.reader(path.read_text().splitlines()))
    assert_allclose(by_origin(cells, triangle.origins, segment="353"), squares["premium"][:, 0])


@pytest.mark.data
@pytest.mark.parametrize(
    ("name", "reserve"),
    [
        *((f"reading/long_{n}.csv", 17934.26) for n in ("french_headings", "row_id")),
        *((f"reading/long_{n}.csv", 17934.26) for n in ("spare_lag_column", "paid_severities")),
        *((f"reading/listing_{n}.csv", 17934.26) for n in ("origin_and_lag", "of_dates_english")),
        ("reading/fit_does_not_pick_paid.csv", 17934.26),
        ("numbers/payments.csv", 50187.0077),
    ],
)
def test_the_shared_cases(name, reserve):
    fit = rx.mack(rx.read_triangle(shared_file(f"cases/{name}")))
    assert fit.summary()["reserve"]["Total"] == pytest.approx(reserve, abs=0.005)


def test_claim_numbers_that_are_counts_do_not_make_a_listing():
    rows = long("AY|Lag|Claim number|Paid", lambda i, j, v: [YEARS[i], j + 1, 90 + 9 * i + j, v])
    assert_array_equal(read(rows).values, PAID)


def test_a_table_pasted_twice_is_not_added_up():
    rows = long("AY|Lag|Paid", lambda i, j, v: [YEARS[i], j + 1, v])
    with pytest.raises(rx.InputError, match="also in row 2"):
        read([*rows, *rows[1:]], cumulative="yes")

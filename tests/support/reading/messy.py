"""A seeded generator of untidy workbooks, each with the triangles that a run should use."""

from dataclasses import dataclass, field
from datetime import datetime

import numpy as np

from reservar_xl.reading.book import MemoryBook
from reservar_xl.reading.region import Region

# For each language: the corner, paid, incurred, case reserves, counts, increments, link ratios,
# fitted values, residuals, premium, and three lines of business.
WORDS = [
    "Accident year|Cumulative paid losses|Reported losses|Case O/S|Number of claims|"
    "Incremental payments|Age-to-age factors|Fitted values|Residuals|Earned premium|"
    "Motor|Property|Liability",
    "Exercice|Règlements cumulés|Charges D/D|PSAP|Nb de sinistres|Paiements non cumulés|"
    "Coefficients de passage|Triangle estimé|Résidus|Primes acquises|Auto|Incendie|RC générale",
    "Anfalljahr|Kumulierte Schadenzahlungen|Schadenaufwand|Einzelschadenreserven|Schadenanzahl|"
    "Zuwächse|Abwicklungsfaktoren|Geschätzte Werte|Residuen|Verdiente Beiträge|Kasko|Hausrat|"
    "Haftpflicht",
    "Año|Pagos acumulados|Siniestros incurridos|Reservas pendientes|Nº de siniestros|"
    "Pagos incrementales|Factores de desarrollo|Valores ajustados|Errores|Primas devengadas|"
    "Autos|Hogar|Salud",
    "Ano|Sinistros pagos|Sinistros incorridos|PSL|Quantidade de avisos|Pagamentos incrementais|"
    "Fatores|Valores estimados|Resíduos|Prêmio ganho|Automóvel|Patrimonial|Saúde",
    "Generazione|Pagato cumulato|Costo dei sinistri|Riservato|Numero sinistri|"
    "Pagamenti incrementali|Fattori di sviluppo|Valori stimati|Residui|Premi di competenza|"
    "RCA|Infortuni|Incendio",
    "Schadejaar|Cumulatief betaald|Schadelast|Dossiervoorziening|Aantal schades|"
    "Incrementele betalingen|Ontwikkelingsfactoren|Verwachte waarden|Residuen|Verdiende premie|"
    "Auto|Brand|Aansprakelijkheid",
]
KEYS = "corner paid incurred case count steps links fitted residuals premium".split()  # noqa: SIM905


def chain_ladder(values):
    """The volume-weighted reserve of a triangle, by plain loops."""
    size = len(values)
    reserve = 0.0
    for row in range(size):
        amount = latest = values[row][size - 1 - row]
        for age in range(size - 1 - row, size - 1):
            rows = range(size - 1 - age)
            amount *= sum(values[i][age + 1] for i in rows) / sum(values[i][age] for i in rows)
        reserve += amount - latest
    return reserve


@dataclass
class Claims:
    """One line's triangles, and the tables that an actuary would compute from them."""

    paid: np.ndarray
    incurred: np.ndarray
    count: np.ndarray
    premium: np.ndarray

    @classmethod
    def drawn(cls, rng, size):
        ages = np.arange(1, size + 1)
        share = 1 - np.exp(-((ages / rng.uniform(1.6, 0.45 * size)) ** rng.uniform(0.9, 1.4)))
        premium = (10 ** rng.uniform(4, 7) * 1.05**ages * rng.uniform(0.9, 1.1, size)).round()
        ultimate = premium * rng.uniform(0.55, 0.85, size)
        steps = np.outer(ultimate, np.diff(share, prepend=0)) * rng.gamma(40, 1 / 40, (size, size))
        paid = steps.cumsum(axis=1).round(rng.choice([0, 2]))
        strength = rng.uniform(0.6, 1.2) * rng.uniform(0.85, 1.15, (size, size))
        case = (np.outer(ultimate, 1 - share) * strength).round()
        reports = np.outer(rng.uniform(150, 250, size), 0.3 ** (ages - 1.0))
        count = rng.poisson(reports).cumsum(axis=1).astype(float)
        future = np.where(ages[:, None] + ages > size + 1, np.nan, 0)
        return cls(paid + future, paid + case + future, count + future, premium)

    def factors(self):
        before, after = self.paid[:, :-1], self.paid[:, 1:]
        return np.nansum(after, axis=0) / np.sum(before, axis=0, where=after == after)

    def completed(self):
        square = self.paid.copy()
        for age, factor in enumerate(self.factors(), 1):
            future = np.isnan(square[:, age])
            square[future, age] = square[future, age - 1] * factor
        return square

    def fitted(self):
        to_last = np.append(np.cumprod(self.factors()[::-1])[::-1], 1)
        return np.outer(self.completed()[:, -1], 1 / to_last) + 0 * self.paid

    def working(self, name, rng):
        steps, expected = np.diff(self.paid, prepend=0), np.diff(self.fitted(), prepend=0)
        return {
            "steps": steps,
            "links": (self.paid[:, 1:] / self.paid[:, :-1])[:-1],
            "fitted": self.fitted(),
            "residuals": (steps - expected) / np.sqrt(np.abs(expected) + 1),
            "completed": self.completed(),
            "thousands": self.paid / 1000,
            "shares": self.paid / self.completed()[:, -1:],
            "resampled": np.cumsum(expected * rng.normal(1, 0.15, steps.shape), axis=1),
            "count": self.count,
        }[name]


class Sheet:
    """Cells to which tables are added, each beneath the last or to its right."""

    def __init__(self, name, rng):
        self.name, self.cells = name, {}
        self.top, self.left = (int(each) for each in rng.integers(0, 4, 2))
        self.across, self.gap = rng.random() < 0.3, int(rng.integers(1, 4))

    def add(self, rows):
        for row, values in enumerate(rows, self.top):
            self.cells |= {(row, at): v for at, v in enumerate(values, self.left) if v == v}
        if self.across:
            self.left += max(map(len, rows)) + self.gap
        else:
            self.top += len(rows) + self.gap

    def region(self):
        height, width = (1 + max(sizes) for sizes in zip(*self.cells, strict=True))
        rows = [[self.cells.get((row, at)) for at in range(width)] for row in range(height)]
        return Region.of(rows, self.name)


@dataclass
class Messy:
    """``lines`` are those that add up. With ``net`` figures too, only a question is right."""

    seed: int
    lines: list = field(default_factory=list)
    sheets: list = field(default_factory=list)

    def __post_init__(self):
        rng = self.rng = np.random.default_rng(self.seed)
        words = WORDS[rng.integers(len(WORDS))].split("|")
        self.words, self.size = dict(zip(KEYS, words, strict=False)), int(rng.integers(6, 12))
        self.years = list(range(2025 - self.size, 2025))
        self.ages = np.arange(self.size) * (step := rng.choice([1, 12])) + step
        self.ages -= int(step == 1 and rng.random() < 0.3)
        self.style = rng.choice(["plain", "plain", "plain", "turned", "zeros", "totals", "bare"])
        self.captioned = rng.random() < 0.75
        self.form = rng.choice(["paid", "both", "both", "case", "all", "steps"])
        count = int(rng.choice([1, 1, 1, 2, 3]))
        self.has_net = count == 1 and rng.random() < 0.1
        names = words[len(KEYS) :][:count] if count > 1 else [rng.choice(["Data", "Sheet1"])]
        for name in names:
            self._add_line(str(name))
        if count == 1 and rng.random() < 0.2:
            self._add_listing()

    def book(self):
        return MemoryBook("book.xlsx", [each.region() for each in self.sheets])

    def _add_line(self, name):
        rng, claims = self.rng, Claims.drawn(self.rng, self.size)
        self.lines.append(claims)
        sheet = Sheet(name, rng)
        self.sheets.append(sheet)
        tables = {"paid": claims.paid, "incurred": claims.incurred}
        tables |= {"case": claims.incurred - claims.paid, "steps": claims.working("steps", rng)}
        kinds = {
            "both": ["paid", "incurred"],
            "case": ["paid", "case"] if self.captioned else ["paid"],
            "all": ["paid", "incurred", "case"],
        }.get(self.form, [str(self.form)])
        for kind in rng.permutation(kinds):
            caption = self.words[kind] + " gross" * self.has_net if self.captioned else None
            sheet.add(self._table(caption, tables[kind]))
        if self.has_net:
            kept = rng.uniform(0.6, 0.8, (self.size, 1)) * rng.uniform(0.97, 1, claims.paid.shape)
            sheet.add(self._table(f"{self.words['paid']} net", (claims.paid * kept).round()))
        if rng.random() < 0.5:
            heading = [self.words["corner"], self.words["premium"]]
            sheet.add([heading, *zip(self.years, claims.premium, strict=True)])
        if len(self.sheets) == 1 and name in ("Data", "Sheet1") and rng.random() < 0.5:
            sheet = Sheet("Calc", rng)
        extras = "steps links fitted residuals completed thousands shares resampled count".split()  # noqa: SIM905
        for extra in rng.permutation(extras)[: rng.integers(0, 5)]:
            caption = self.words.get(extra) if rng.random() < 0.7 else None
            sheet.add(self._table(caption, claims.working(extra, rng)))
        if sheet.cells and sheet not in self.sheets:
            self.sheets.insert(int(rng.integers(2)), sheet)

    def _table(self, caption, values):
        shown = np.nan_to_num(values) if self.style == "zeros" else values
        rows = [[year, *row] for year, row in zip(self.years, shown.tolist(), strict=False)]
        rows = [[self.words["corner"], *self.ages[: values.shape[1]].tolist()], *rows]
        if self.style == "turned":
            rows = [list(row) for row in zip(*rows, strict=True)]
        elif self.style == "totals":
            rows.append(["Total", *np.nansum(values, axis=0)])
        elif self.style == "bare":
            rows = [row[1:] for row in rows]
        return [[caption], *rows]

    def _add_listing(self):
        """Some of the payments behind the triangle, as a sample on a sheet of its own."""
        rng, sheet = self.rng, Sheet("Extract", self.rng)
        rows = [["Claim", "Accident date", "Payment date", "Paid"]]
        for number in range(60):
            year = int(rng.choice(self.years))
            paid = datetime(int(rng.integers(year, 2025)), 11, int(rng.integers(1, 29)))
            rows.append([f"C{number}", datetime(year, 3, 1 + number % 28), paid, 90.5 + number])
        sheet.add(rows)
        self.sheets.append(sheet)

"""The commands (``cli.*``), and the workbooks that they write (``book.*``)."""

from collections.abc import Callable
from functools import cache, partial

from capture import Seen, run_command

FEW = "--set sims=200"
PREMIUM = "--premium premium.csv"
PAIR = "incurred.csv --paid paid.csv"
CHAINS = "--set chains=4 --set steps=60 --set warmup=60"
LASSO = "--set replications=4 --set density=10 --set folds=3"
BACKTEST = "backtest squares.csv --sims 200 --workers 1"
CALIBRATE = "calibrate --datasets 20 --sims 100 --workers 1"

COMMANDS = (
    *("example", "run", "inspect", "triangles", "change", "fit", "diagnose", "weights"),
    *("one-year", "lasso", "severity", "models", "backtest", "calibrate", "install"),
    *("uninstall", "doctor", "build-addin"),
)
MODELS = {
    **dict.fromkeys(
        ("mack", "murphy", "estimated_range", "odp_bootstrap", "mack_bootstrap", "glm"), "paid.csv"
    ),
    **dict.fromkeys(("clark_ldf", "log_linear", "paid_trend"), "paid.csv"),
    **dict.fromkeys(
        ("cape_cod", "additive", "separation", "clark_cape_cod"), f"paid.csv {PREMIUM}"
    ),
    **dict.fromkeys(
        ("bornhuetter_ferguson", "benktander", "mack_credibility", "gogol"),
        f"paid.csv {PREMIUM} --set loss_ratio=0.7 --set loss_ratio_cv=0.1",
    ),
    **dict.fromkeys(("munich", "paid_incurred", "incurred_trend", "joint_trend"), PAIR),
    **dict.fromkeys(("odp_mcmc", "mack_mcmc"), f"paid.csv {CHAINS}"),
    "settlement_rate": f"paid.csv {PREMIUM} {CHAINS}",
    "lasso": f"paid.csv {LASSO}",
    "practical": "paid.csv --set cv=0.2 --set mean=1,2,3,4,5,6,7,8,9,10",
    "pasted": "paid.csv",
}
# Each of these is recorded as text, and again with --json.
PRINTED = {
    **{f"fit.{name}": f"fit {data} --model {name} {FEW}" for name, data in MODELS.items()},
    "fit.range": "fit taylor_ashe.xlsx --range Paid --set tail=1.05",
    "fit.sheet": "fit plain.xlsx --sheet Incurred --paid paid.csv",
    "fit.joined": 'fit paid.csv --model odp_bootstrap --set "sims=200; seed=2"',
    "fit.interim": "fit interim.csv --set valuation_date=2025-06-30",
    "fit.listing": "fit listing.csv",
    "fit.intercept": "fit paid.csv --model murphy --set intercept=yes --set origin_trend=yes",
    "fit.fitted_tail": "fit paid.csv --set tail=fitted --set last_sigma=log-linear",
    **{
        f"diagnose.{name}": f"diagnose {MODELS[name]} --model {name} {FEW}"
        for name in ("mack", "odp_bootstrap", "glm", "log_linear", "paid_trend", "munich")
    },
    "one-year.mack": f"one-year paid.csv {FEW}",
    "one-year.odp_bootstrap": f"one-year paid.csv --model odp_bootstrap {FEW}",
    "one-year.incurred": f"one-year {PAIR} --model mack_bootstrap {FEW}",
    "inspect.plain": "inspect plain.xlsx",
    "inspect.template": "inspect template.xlsx",
    "triangles.listing": "triangles listing.csv --set period=quarter --set cap=20000",
    "triangles.regrouped": "triangles formulas.xlsx --range Quarterly --set period=year",
    "severity.claims": "severity claims.csv",
    "severity.family": "severity claims.csv --set family=lognormal --set amounts=1000,50000",
    "lasso.paid": f"lasso paid.csv {LASSO} {FEW} --workers 1",
    "backtest.models": f"{BACKTEST} --model mack --model odp_bootstrap --set scale=age",
    "calibrate.odp": f"{CALIBRATE} --seed 3",
    "calibrate.mack": f"{CALIBRATE} paid.csv --generator mack",
    "calibrate.algorithm_b": f"{CALIBRATE} --generator algorithm_b --param claims=200",
}
TEXT = {
    "help.all": "--help",
    "help.version": "--version",
    **{f"help.{name}": f"{name} --help" for name in COMMANDS},
    "models.all": "models",
    **{f"models.{name}": f"models {name}" for name in MODELS},
    "example.folder": "example copies",
    "build-addin.file": "build-addin built.xlam",
    "run.sheet": f"run portfolio.xlsx --sheet Motor {FEW} --set diagnostics=no",
    "weights.named": "weights plain.xlsx --paid Paid --incurred none --premium none",
    "backtest.study": f"{BACKTEST} --study taylor_ashe.xlsx --paid-only --by line",
    "bad.no_file": "fit absent.csv",
    "bad.empty": "fit empty.csv",
    "bad.text": "fit text.csv",
    "bad.model": "fit paid.csv --model mak",
    "bad.option": "fit paid.csv --set tial=1.05",
    "bad.choice": "fit paid.csv --set last_sigma=nonsense",
    "bad.no_value": "fit paid.csv --set tail",
    "bad.sims": "fit paid.csv --model odp_bootstrap --set sims=-1",
    "bad.no_premium": "fit paid.csv --model cape_cod",
    "bad.range": "fit study.xlsx --range Nowhere",
    "bad.question": "fit plain.xlsx",
    "bad.flag": "fit paid.csv --nonsense",
    "bad.setting": "run study.xlsx --set discuont=3%",
    "bad.overwrite": "run study.xlsx -o study.xlsx",
    "bad.suffix": f"{CALIBRATE} -o results.txt",
    "bad.segment": "run portfolio.xlsx --sheet Marine",
    "bad.change": "change study.xlsx plain.xlsx",
    "bad.family": "severity claims.csv --set family=lognormle",
    "bad.squares": "backtest paid.csv",
    "bad.generator": "calibrate --generator nonsense",
    "bad.period": "triangles listing.csv --set period=fortnight",
    "bad.one_year": "one-year paid.csv --model glm",
}
VALUED = "--set discount=3% --set one_year=yes"
QUICK = f"{FEW} --set diagnostics=no"
BOOKS = {
    **{
        name: f"run {name}.xlsx {FEW}"
        for name in ("study", "default_study", "case_study", "taylor_ashe", "template", "portfolio")
    },
    "valued": f"run study.xlsx {QUICK} {VALUED} --set booked=75000 --set seed=2",
    "portfolio_valued": f"run portfolio.xlsx {QUICK} {VALUED} --set method=t",
    "no_study": f"run plain.xlsx {QUICK}",
    "interim": f"run interim.csv {QUICK} --set valuation_date=2025-06-30",
    "earlier": f"run earlier.csv {QUICK}",
    "later": f"run paid.csv {QUICK}",
    "lasso_study": f"run lasso.xlsx {QUICK}",
    "lasso": f"lasso lasso.xlsx {LASSO} {FEW} --workers 1",
    "backtest": BACKTEST,
    "calibrate": CALIBRATE,
    "severity": "severity severity.xlsx",
    "weights": "weights study.xlsx",
    "triangles": "triangles listing.csv",
}


@cache
def _book(name: str) -> Seen:
    return run_command(f"{BOOKS[name]} -o out-{name}.xlsx")


def _after(books: tuple[str, ...], line: str) -> Seen:
    for name in books:
        _book(name)
    return run_command(line)


_RUNS, _CHANGE = ("earlier", "later"), "change out-earlier.xlsx out-later.xlsx"
CASES: dict[str, Callable[[], Seen]] = {
    **{f"cli.{name}": partial(run_command, line) for name, line in (TEXT | PRINTED).items()},
    **{
        f"cli.{name}.json": partial(run_command, f"{line} --json") for name, line in PRINTED.items()
    },
    **{f"book.{name}": partial(_book, name) for name in BOOKS},
    "cli.change.runs.json": partial(_after, _RUNS, f"{_CHANGE} --json"),
    "book.change": partial(_after, _RUNS, f"{_CHANGE} -o out-change.xlsx"),
    "book.portfolio_change": partial(
        _after,
        ("portfolio", "portfolio_valued"),
        "change out-portfolio.xlsx out-portfolio_valued.xlsx -o out-portfolio_change.xlsx",
    ),
    "book.previous": partial(
        _after, ("earlier",), f"{BOOKS['later']} --set previous=out-earlier.xlsx -o out-again.xlsx"
    ),
}

"""The button Export, which saves every simulation to a CSV file."""

from pathlib import Path

from reservar_xl.analyses.jobs import Job
from reservar_xl.analyses.outputs import check_output
from reservar_xl.excel.live import escape
from reservar_xl.excel.live.book import folder_of
from reservar_xl.excel.live.system import system_of
from reservar_xl.excel.ribbon.click import Click


def export(click: Click) -> None:
    plan, book, system = click.job(), click.book, system_of(click.app)
    own = folder_of(book)
    folder = own if own and own.is_absolute() else system.documents()
    offered = folder / f"{Path(book.name).stem}-simulations.csv"
    typed = click.ask_text("Save every simulation to this CSV file:", str(offered))
    if not typed or not typed.strip():
        return
    path = folder / typed.strip().strip('"')
    check_output(path, folder / book.name, given_to="the file", suffix=".csv")
    if path.exists() and not system.alert(click.app, click.title, f"Replace {path}?", "question"):
        return
    click.begin(share=0.9)
    results = Job(plan, click.cells, own).run()
    escape.commit()
    click.begin(f"Writing {path.name}", 1)
    results.to_csv(path)
    click.messages.append(
        f"Saved {results.final.sims:,} simulations of the workbook as it now stands to {path}."
    )
    click.messages.extend(results.warnings)

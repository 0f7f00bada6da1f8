"""The models of individual claims on simulated books: ``python -m benchmarks.claim_models``."""

import time
import tracemalloc
from dataclasses import replace

import numpy as np
import typer

import reservar_xl as rx
from benchmarks.claim_books import YEARS, BookDesign, ClaimBook, claim_book
from benchmarks.common import print_table
from benchmarks.counts import CHANGES, cell
from reservar_xl.core.claim_histories import ClaimHistories, LazyHistories
from reservar_xl.core.triangle import Triangle

MODELS = {
    "Transition matrix": rx.transition_matrix,
    "Conditional development": rx.conditional_development,
}
SHOWN = ("No change", "30% faster, a step", "30% stronger, a step")
app = typer.Typer()


def with_histories(book: ClaimBook) -> Triangle:
    """The paid triangle as reading the book's listing gives it, without the time to read it."""
    ages = np.minimum(np.arange(YEARS), YEARS - 1 - book.origins[:, None])
    states = np.take_along_axis(book.states, ages[None], axis=2)
    known = states[2, :, -1] > 0
    paid, incurred, reported, closed = states[:, known]
    claims = ClaimHistories(book.origins[known], paid, incurred, reported > 0, reported > closed)
    return book.triangles()[0].but(histories=LazyHistories(lambda: claims))


@app.command()
def coverage(books: int = 200, sims: int = 200, first: int = 1000) -> None:
    marks: dict[str, dict[str, list[tuple[float, float, bool]]]] = {}
    for change in SHOWN:
        for seed in range(first, first + books):
            book = claim_book(seed, CHANGES[change])
            paid = with_histories(book)
            for name, model in MODELS.items():
                try:
                    total = model(paid, sims, seed).total
                except rx.ModelError:
                    continue
                low, high = np.percentile(total, [5, 95])
                mark = total.mean(), book.unpaid, bool(low <= book.unpaid <= high)
                marks.setdefault(name, {}).setdefault(change, []).append(mark)
    rows = [[name, *(cell(e, books) for e in each.values())] for name, each in marks.items()]
    print_table(["", *SHOWN], rows)


@app.command()
def size(sims: int = 10_000, claims_a_year: int = 70_000) -> None:
    """The peak of memory is that of the model, with the histories that it is given."""
    rows = []
    for count in (claims_a_year // 10, claims_a_year):
        book = claim_book(1, replace(BookDesign(), claims_a_year=count))
        paid = with_histories(book)
        assert paid.histories is not None
        claims = paid.histories.make()
        held = sum(
            each.nbytes for each in (claims.paid, claims.incurred, claims.reported, claims.open)
        )
        for name, model in MODELS.items():
            tracemalloc.start()
            start = time.process_time()
            model(paid, sims)
            took, peak = time.process_time() - start, tracemalloc.get_traced_memory()[1]
            tracemalloc.stop()
            rows.append(
                [name, f"{claims.open[:, -1].sum():,}", f"{took:.1f}", f"{(peak + held) / 1e6:.0f}"]
            )
    print_table(["Model", "Open claims", "CPU seconds", "MB"], rows)


if __name__ == "__main__":
    app()

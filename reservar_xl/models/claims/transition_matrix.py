"""The transition matrix method: CAS Working Party (2005), section 4.6.3.1.

A claim is closed, or open in a class by the size of its case reserve. With P the chance of moving
from class i to j in a period, and X the payment on that move, its future payments F have

    E[F(i)]   = sum over j of P(i, j) (E[X] + E[F(j)])
    E[F(i)^2] = sum over j of P(i, j) (E[X^2] + 2 E[X] E[F(j)] + E[F(j)^2])
"""

from dataclasses import dataclass
from typing import Annotated

import numpy as np

from reservar_xl.core.arrays import Floats, Ints, ratio
from reservar_xl.core.options import whole
from reservar_xl.core.simulations import Simulations
from reservar_xl.core.streams import DEFAULT_SEED, DEFAULT_SIMS, check_sims, stream
from reservar_xl.core.triangle import TriangleLike, as_triangle
from reservar_xl.estimation.claims import book
from reservar_xl.estimation.declare import model
from reservar_xl.estimation.development.factors import step_label

Classes = Annotated[int, whole("How many classes of size the open claims fall in.", 1, 10)]
LeastMoves = Annotated[
    int, whole("Late ages are pooled until each matrix rests on at least this many claims.", 1)
]
_CLOSED, _UNREPORTED = 0, -1
_YEARS_BEYOND, _CHUNK = 40, 500


@dataclass(frozen=True, eq=False)
class _Moves:
    """Groups of ages x classes before x classes after. The last class before is the unreported."""

    counts: Floats
    means: Floats
    variances: Floats

    def drawn(self, sims: int, generator: np.random.Generator) -> tuple[Floats, Floats]:
        """The chances, which are Dirichlet, and the mean payments; simulations come second."""
        counts, shape = self.counts[:, None], (len(self.counts), sims, *self.counts.shape[1:])
        weights = generator.standard_gamma(counts, shape)
        errors = np.sqrt(ratio(self.variances, self.counts, otherwise=0.0))[:, None]
        means = self.means[:, None] + errors * generator.standard_normal(shape)
        return ratio(weights, weights.sum(axis=-1, keepdims=True), otherwise=0.0), means


@model
def transition_matrix(
    triangle: TriangleLike,
    sims: int = DEFAULT_SIMS,
    seed: int = DEFAULT_SEED,
    *,
    name: str = "",
    retention: book.Retention = None,
    classes: Classes = 4,
    least_moves: LeastMoves = 20,
    trend: book.SizeTrend = None,
) -> Simulations:
    """Transition matrix.

    Claims move between classes of status and size, by matrices that vary with age. The
    ``triangle`` must be the paid one of a listing of claims, as ``triangles`` gives it.
    """
    data = book.claim_data(as_triangle(triangle), retention, trend)
    claims, ages = data.claims, data.triangle.latest_index
    paid, incurred = (np.minimum(each, data.retention) for each in (claims.paid, claims.incurred))
    levels = data.levels[claims.rows, None]
    sizes, seen = np.maximum(incurred - paid, 0) / levels, claims.open[:, :-1] & data.stepped
    # Each class has half as many claims as the one below it, since the large ones matter most.
    edges = np.quantile(sizes[:, :-1][seen], 1 - 0.5 ** np.arange(1, classes))
    state = np.where(claims.open, 1 + np.searchsorted(edges, sizes), _CLOSED)
    state[~claims.reported] = _UNREPORTED
    groups = book.age_groups(seen.sum(axis=0), least_moves)
    moves = _moves(data, state, np.diff(paid) / levels, groups, classes)

    # An open claim's payments are those of its class, in proportion to its own case reserve.
    now, places = data.now(state), (groups * (classes + 1) + state[:, :-1])[seen]
    total, tally = (
        np.bincount(places, w, (groups[-1] + 1) * (classes + 1)).astype(float)
        for w in (sizes[:, :-1][seen], None)
    )
    usual = ratio(total, tally, 0.0).reshape(-1, classes + 1)[
        groups[np.minimum(data.ages, len(groups) - 1)], now
    ]
    scale = np.where(now > 0, ratio(data.now(sizes), usual, otherwise=1.0), 1.0) * levels[:, 0]
    held = [
        np.column_stack([data.by_origin(scale**power * (now == at)) for at in range(classes + 1)])
        for power in (1, 2)
    ]

    generator, count = stream(seed, "model", name), check_sims(sims, len(ages))
    beyond = round(_YEARS_BEYOND * 12 / data.triangle.calendar.period_months)
    values, means = np.empty((2, count, len(ages)))
    for start in range(0, count, _CHUNK):
        size = min(_CHUNK, count - start)
        first, second = _future(moves, *moves.drawn(size, generator), groups, beyond)
        mean = np.einsum("osk,ok->so", first[ages, :, :-1], held[0])
        variance = np.einsum("osk,ok->so", (second - first**2)[ages, :, :-1], held[1])
        level = data.drawn_levels(size, generator)
        for step, expected in enumerate(data.unreported(size, generator)):
            mean += expected * level * first[step, :, _UNREPORTED, None]
            variance += expected * level**2 * second[step, :, _UNREPORTED, None]
        means[start : start + size] = mean
        values[start : start + size] = book.gamma_sums(mean, variance, generator)

    chances = ratio(moves.counts, moves.counts.sum(axis=-1, keepdims=True))
    steps = [step_label(data.triangle, int(np.argmax(groups == at))) for at in range(len(chances))]
    names = ["closed", *(f"class {at}" for at in range(1, classes + 1)), "unreported"]
    note = (
        "The boundaries between the size classes of case reserves are "
        f"{', '.join(f'{e:,.0f}' for e in edges)}."
    )
    return data.result(
        values,
        means,
        seed,
        generator,
        [
            *[note] * (classes > 1),
            "Each matrix is used from its own ages until those of the next matrix.",
        ],
        [],
        age_labels=tuple(f"{step}, {each}" for step in steps for each in names),
        by_age={f"to {each}": chances[:, :, at].ravel() for at, each in enumerate(names[:-1])},
    )


def _moves(
    data: book.ClaimData, state: Ints, payments: Floats, groups: Ints, classes: int
) -> _Moves:
    seen = data.stepped & (state[:, 1:] != _UNREPORTED)
    shape = groups[-1] + 1, classes + 2, classes + 1
    at = np.broadcast_to(groups, seen.shape)[seen], state[:, :-1][seen], state[:, 1:][seen]
    places = np.ravel_multi_index(at, shape, mode="wrap")
    sums = np.array(
        [
            np.bincount(places, payments[seen] ** power, np.prod(shape)).reshape(shape)
            for power in range(3)
        ]
    )
    # A class that no claim was in at some ages moves as it does at all ages together.
    unseen = sums[0].sum(axis=-1, keepdims=True) == 0
    counts, totals, squares = np.where(unseen, sums.sum(axis=1, keepdims=True), sums)
    means = ratio(totals, counts, otherwise=0.0)
    spread = np.maximum(
        ratio(squares - totals * means, np.maximum(counts - 1, 0), otherwise=0.0), 0
    )
    return _Moves(counts, means, np.where(counts == 1, means**2, spread))


def _future(
    moves: _Moves, chances: Floats, means: Floats, groups: Ints, beyond: int
) -> tuple[Floats, Floats]:
    """Ages x simulations x classes: the first two moments of a claim's future payments.

    The last matrix serves for so many periods ``beyond`` the last age, but nothing then reopens.
    """
    first, second = np.zeros((2, *chances.shape[1:3]))
    firsts, seconds = [], []
    for done, group in enumerate([*[groups[-1]] * beyond, *groups[::-1]], 1):
        mean, later = means[group], first[:, None, :-1]
        squares = moves.variances[group] + mean**2 + 2 * mean * later + second[:, None, :-1]
        first, second = ((chances[group] * each).sum(axis=-1) for each in (mean + later, squares))
        if done <= beyond:
            first[:, _CLOSED] = second[:, _CLOSED] = 0.0
        if done >= beyond:
            firsts.append(first)
            seconds.append(second)
    return np.array(firsts[::-1]), np.array(seconds[::-1])

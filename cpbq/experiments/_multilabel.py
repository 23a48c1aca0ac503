"""The third experiment: the false negative rate of label sets, over random splits of one pool."""

from collections.abc import Iterable

import numpy as np
from numpy.typing import ArrayLike

from cpbq._arrays import Floats, Ints, Seed
from cpbq._input.numbers import as_count, as_floats
from cpbq._losses.curves import Curves
from cpbq._losses.labels import entry_points, false_negative_rate
from cpbq._losses.scores import ShareAbove
from cpbq.datasets import load_coco
from cpbq.experiments._results import Run
from cpbq.experiments._trials import PAPER_RULES, Batch, Plan, rules_for

_CELLS = 2**25  # running counts held at a time
_MAX_INDEX = 10**8


class _Pool:
    """All the examples, and every step that one of their losses takes as lambda grows.

    A step takes an example out of one loss value and into another. Listed by value and then by
    lambda, the running sum of those moves over a trial's examples is its count of each value.
    """

    def __init__(self, scores: ArrayLike, labels: ArrayLike) -> None:
        self.size = len(false_negative_rate(scores, labels))
        entries = entry_points(as_floats("scores", scores, "(N, K)"))
        true = as_floats("labels", labels).reshape(entries.shape) == 1
        order = np.argsort(entries, axis=None)
        self.entries, self.entry_owners = entries.ravel()[order], order // entries.shape[1]

        self.breakpoints = np.sort(np.where(true, entries, np.inf), axis=1)
        self.labels = true.sum(axis=1)
        self.breakpoints = self.breakpoints[:, : self.labels.max()]
        owners, covered = np.nonzero(np.isfinite(self.breakpoints))
        self.lambdas, at = np.unique(self.breakpoints[owners, covered], return_inverse=True)
        sizes = self.labels[owners]
        self.values, kind = np.unique(
            np.concatenate([(sizes - covered) / sizes, (sizes - covered - 1) / sizes]),
            return_inverse=True,
        )
        as_count("breakpoints * distinct losses", len(self.lambdas) * len(self.values), _MAX_INDEX)

        moves = np.lexsort((np.tile(at, 2), kind))
        self.movers, self.leaving = np.tile(owners, 2)[moves], moves < len(owners)
        # [position, value]: how many of the listed moves are made by then, or are of lesser values.
        made = np.zeros((len(self.values), len(self.lambdas)), dtype=np.int32)
        np.add.at(made, (kind, np.tile(at, 2)), 1)
        self.made = made.cumsum(dtype=np.int32).reshape(made.shape).T.copy()
        self.starts = np.append(0, self.made[-1, :-1])
        self.total_loss = self.size - np.bincount(at, 1 / sizes).cumsum()


class _Splits(Batch):
    def __init__(self, pool: _Pool, picks: Ints, replace: bool) -> None:
        self._pool, self._picks, self._replace = pool, picks, replace
        trials, self._n = picks.shape
        self.values = pool.values
        self.lambdas = np.broadcast_to(pool.lambdas, (trials, len(pool.lambdas)))
        kind = np.int16 if 2 * self._n < 2**15 else np.int32  # the running sum can reach 2n
        times = np.array([np.bincount(row, minlength=pool.size).astype(kind) for row in picks])
        times = times.T.copy()  # [example, trial]: how often it was picked
        self._running = np.zeros((len(pool.movers) + 1, trials), kind)
        # Row by row is several times quicker than cumsum down the columns.
        rows = self._running[:-1], self._running[1:], pool.movers.tolist(), pool.leaving.tolist()
        for before, after, mover, leaving in zip(*rows, strict=True):
            (np.subtract if leaving else np.add)(before, times[mover], after)
        self._offsets = -self._running[pool.starts].T.astype(float)
        self._offsets[:, -1] += self._n  # every example starts with a loss of 1

    def counts(self, rows: Ints, positions: Ints) -> Floats:
        return self._running[self._pool.made[positions], rows[:, None]] + self._offsets[rows]

    def curves(self, row: int) -> Curves:
        breakpoints = self._pool.breakpoints[self._picks[row]]
        real = np.isfinite(breakpoints)
        return ShareAbove(breakpoints[real], np.nonzero(real)[0], self._n)

    def judge(self, thresholds: Floats) -> tuple[Floats, Floats]:
        pool = self._pool
        at = np.searchsorted(pool.lambdas, thresholds, "right") - 1
        loss = np.where(at < len(pool.lambdas) - 1, pool.total_loss[at], 0.0)
        kept = np.searchsorted(pool.entries, thresholds, "right")
        if self._replace:
            return loss / pool.size, kept / pool.size
        loss -= self.counts(np.arange(len(at)), at) @ self.values
        rest = pool.size - self._n
        return np.maximum(loss, 0) / rest, (kept - self._kept_in_calibration(kept)) / rest

    def _kept_in_calibration(self, kept: Ints) -> Ints:
        """Visit the trials by rising threshold, so that the sets only ever grow."""
        set_sizes, done = np.zeros(self._pool.size, dtype=np.int64), 0
        totals = np.empty_like(kept)
        for row in np.argsort(kept):
            np.add.at(set_sizes, self._pool.entry_owners[done : kept[row]], 1)
            totals[row], done = set_sizes.take(self._picks[row]).sum(), kept[row]
        return totals


def multilabel(
    scores: ArrayLike,
    labels: ArrayLike,
    *,
    trials: int = 10_000,
    n: int = 1000,
    replace: bool = False,
    alpha: float = 0.1,
    beta: float = 0.95,
    rules: Iterable[str] = PAPER_RULES,
    wsr_grid: ArrayLike | None = None,
    rng: Seed = None,
    progress: bool = False,
) -> Run:
    """The third experiment on any pool of scores: control the false negative rate of label sets.

    The size is the mean number of labels in a set. Other options are those of :func:`binomial`.

    Parameters
    ----------
    scores, labels : array_like, shape (N, K)
        As for :func:`cpbq.false_negative_rate`. Scores must be finite.
    replace : bool
        If false, as in the paper, each trial calibrates on n of the N examples and measures risk
        and size on the rest, whose own noise then counts too. If true, the pool is the
        population: calibration sets are drawn from it with replacement, and the risk is exact.

    Returns
    -------
    Run
    """
    plan = Plan(trials, n, rules_for(rules, alpha, beta), wsr_grid)
    return _run(plan, _Pool(scores, labels), replace, rng, progress)


def coco(
    *,
    trials: int = 10_000,
    n: int = 1000,
    replace: bool = False,
    alpha: float = 0.1,
    beta: float = 0.95,
    rules: Iterable[str] = PAPER_RULES,
    wsr_grid: ArrayLike | None = None,
    rng: Seed = None,
    progress: bool = False,
) -> Run:
    """The third experiment: :func:`multilabel` on the scores of :func:`cpbq.datasets.load_coco`.

    Returns
    -------
    Run
    """
    plan = Plan(trials, n, rules_for(rules, alpha, beta), wsr_grid)  # before any download
    return _run(plan, _Pool(*load_coco()), replace, rng, progress)


def _run(plan: Plan, pool: _Pool, replace: bool, rng: Seed, progress: bool) -> Run:
    if not replace and plan.n >= pool.size:
        raise ValueError(
            f"n={plan.n:,} leaves none of the {pool.size:,} examples for testing; "
            "lower it, or pass replace=True"
        )
    generator = np.random.default_rng(rng)

    def draw(size: int) -> Batch:
        picks = [generator.choice(pool.size, plan.n, replace=replace) for _ in range(size)]
        return _Splits(pool, np.array(picks), replace)

    return plan.run(draw, _CELLS // max(len(pool.movers), 8 * plan.n, 4 * pool.size), progress)

"""The binomial and heteroskedastic experiments: fresh draws, judged by their true risk."""

import math
from collections.abc import Iterable
from typing import overload

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from cpbq._arrays import Bools, Floats, Ints, Seed
from cpbq._input.numbers import as_count, as_floats
from cpbq._losses.curves import Curves
from cpbq._losses.scores import Miscoverage, ShareAbove
from cpbq._rules.rule import Verdicts
from cpbq.experiments._results import Run
from cpbq.experiments._trials import MAX_N, PAPER_RULES, Batch, Plan, rules_for

_CELLS = 2**20  # numbers drawn at a time
_MAX_DRAWS = 100
_X_MAX = 4.0


class _Draws(Batch):
    """Shape (trials, n, D): an example's loss is the share of its D numbers above lambda."""

    def __init__(self, draws: Floats) -> None:
        trials, self._n, self._width = draws.shape
        self.values = np.arange(self._width + 1) / self._width
        self._draws = np.ascontiguousarray(draws.transpose(0, 2, 1))
        self.lambdas = np.sort(draws.reshape(trials, -1), axis=1)

    def counts(self, rows: Ints, positions: Ints) -> Floats:
        if self._width == 1:
            # Passing tied scores one by one ends at the same threshold as passing them together.
            return np.column_stack([positions + 1.0, self._n - positions - 1.0])
        lam = self.lambdas[rows, positions]
        draws = self._draws if len(rows) == len(self._draws) else self._draws[rows]
        above = (draws > lam[:, None, None]).sum(axis=1, dtype=np.int8)
        cells = above + len(self.values) * np.arange(len(rows))[:, None]
        tally = np.bincount(cells.ravel(), minlength=len(rows) * len(self.values))
        return tally.reshape(len(rows), -1).astype(float)

    def curves(self, row: int) -> Curves:
        draws = self._draws[row]
        if self._width == 1:
            return Miscoverage(draws[0])
        return ShareAbove(draws.ravel(), np.tile(np.arange(self._n), self._width), self._n)

    def verdicts(self, test: Verdicts, rows: Ints, positions: Ints) -> Bools:
        # With so few values, many trials have the same counts: test each kind once.
        counts = self.counts(rows, positions)
        order = np.argsort(counts @ np.exp(self.values))  # brings equal rows together
        counts = counts[order]
        new = np.append(True, (counts[1:] != counts[:-1]).any(axis=1))
        verdicts = np.empty(len(counts), dtype=bool)
        verdicts[order] = test(self.values, counts[new])[new.cumsum() - 1]
        return verdicts


class _Binomial(_Draws):
    def judge(self, thresholds: Floats) -> tuple[Floats]:
        return (np.clip(1 - thresholds, 0, 1),)


class _Heteroskedastic(_Draws):
    def judge(self, thresholds: Floats) -> tuple[Floats, Floats]:
        return heteroskedastic_risk(thresholds), 2 * np.maximum(thresholds, 0)


def binomial(
    *,
    trials: int = 10_000,
    n: int = 10,
    draws: int = 4,
    alpha: float = 0.4,
    beta: float = 0.95,
    rules: Iterable[str] = PAPER_RULES,
    wsr_grid: ArrayLike | None = None,
    rng: Seed = None,
    progress: bool = False,
) -> Run:
    """The first experiment: an example's loss is the share of its uniform draws above lambda.

    The risk of a threshold is ``1 - lambda``. The other experiments take the same options.

    Parameters
    ----------
    trials : int
        The number of calibration sets, at most 10^7.
    n : int
        The number of examples in each, at most 10^6.
    draws : int
        Uniform draws for each example (the paper's K), at most 100.
    alpha, beta : float
        The target and the confidence.
    rules : sequence of str
        Any of "crc", "rcps" (or "hoeffding"), "hpd", "hoeffding_bentkus" and "wsr".
    wsr_grid : array_like, shape (m,), optional
        Thresholds, fixed in advance, to which "wsr" is held. It is far slower than the other
        rules, as it must test every threshold above the one it chooses; by default, those are
        all the trial's breakpoints.
    rng : int or numpy.random.Generator, optional
        The seed or generator. By default, a fresh one.
    progress : bool
        Show a progress bar, if standard error is a terminal.

    Returns
    -------
    Run

    Examples
    --------
    >>> from cpbq import experiments
    >>> experiments.binomial(trials=100, rng=0).thresholds["hpd"].shape
    (100,)
    """
    plan = Plan(trials, n, rules_for(rules, alpha, beta), wsr_grid)
    shape = plan.n, as_draws(draws)
    as_count("n * draws", math.prod(shape), 10 * MAX_N)
    generator = np.random.default_rng(rng)

    def draw(size: int) -> Batch:
        return _Binomial(generator.random((size, *shape)))

    return plan.run(draw, _CELLS // math.prod(shape), progress)


def heteroskedastic(
    *,
    trials: int = 10_000,
    n: int = 200,
    alpha: float = 0.1,
    beta: float = 0.95,
    rules: Iterable[str] = PAPER_RULES,
    wsr_grid: ArrayLike | None = None,
    rng: Seed = None,
    progress: bool = False,
) -> Run:
    """The second experiment: cover Y of :func:`heteroskedastic_data` with ``[-lambda, lambda]``.

    The loss is miscoverage, so "crc" is split conformal prediction. The size is the interval's
    length. The options are those of :func:`binomial`.

    Returns
    -------
    Run
    """
    plan = Plan(trials, n, rules_for(rules, alpha, beta), wsr_grid)
    generator = np.random.default_rng(rng)

    def draw(size: int) -> Batch:
        return _Heteroskedastic(np.abs(_examples(generator, (size, plan.n, 1))[1]))

    return plan.run(draw, _CELLS // plan.n, progress)


def heteroskedastic_data(n: int, *, rng: Seed = None) -> tuple[Floats, Floats]:
    """Draw n pairs: X uniform on (0, 4), and Y normal with mean 0 and standard deviation X.

    Returns
    -------
    x, y : ndarray, shape (n,)
    """
    return _examples(np.random.default_rng(rng), (as_count("n", n, 10 * MAX_N),))


@overload
def heteroskedastic_risk(lam: float) -> float: ...
@overload
def heteroskedastic_risk(lam: ArrayLike) -> Floats: ...
def heteroskedastic_risk(lam: ArrayLike) -> float | Floats:
    r"""The true miscoverage of ``[-lam, lam]``, in closed form.

    With :math:`v = \lambda / (4 \sqrt 2)` and :math:`E_1` the exponential integral, it is
    :math:`\operatorname{erfc}(v) - v E_1(v^2) / \sqrt\pi`.

    Returns
    -------
    float or ndarray
        One risk for each threshold.

    Examples
    --------
    >>> from cpbq import experiments
    >>> experiments.heteroskedastic_risk([0, 3.8954, float("inf")]).round(4)
    array([1. , 0.1, 0. ])
    """
    v = np.clip(as_floats("lam", lam, finite=False) / (_X_MAX * math.sqrt(2)), 1e-150, 30)
    risk = np.maximum(special.erfc(v) - v * special.exp1(v * v) / math.sqrt(math.pi), 0)
    return risk if risk.ndim else float(risk)


def as_draws(draws: int) -> int:
    return as_count("draws", draws, _MAX_DRAWS)


def _examples(generator: np.random.Generator, shape: tuple[int, ...]) -> tuple[Floats, Floats]:
    # One call makes both, so a trial's numbers do not depend on how many trials follow it.
    uniform = generator.random((*shape, 2))
    x = _X_MAX * uniform[..., 0]
    return x, x * special.ndtri(np.maximum(uniform[..., 1], 2.0**-54))

"""Any other loss, given as a table or as a function."""

from collections.abc import Callable
from typing import NoReturn

import numpy as np
from numpy.typing import ArrayLike

from cpbq._arrays import Floats
from cpbq._input.numbers import as_floats, as_losses, as_number, refuse, rounding
from cpbq._losses.candidates import Candidates
from cpbq._losses.curves import Curves, LossCurves
from cpbq._pickles.format import Fields

LossFunction = Callable[[float], ArrayLike]

_PROBES = 9
_VARIED = 0.1  # if this share of the losses differ from the rest, a change of data shows in them
_HALVINGS = 40  # in the search for a lambda at which the losses differ
_REPEAT_NOISE = 1e-6  # float32 arithmetic need not give the same last digits twice


class Table(Curves, kind="Table"):
    def __init__(self, lambdas: Floats, losses: Floats, bound: float) -> None:
        super().__init__(len(losses), bound)
        self._lambdas, self._table = lambdas, losses

    def _fields(self) -> Fields:
        return {"lambdas": self._lambdas, "losses": self._table, "bound": self.bound}

    def at(self, lam: float) -> Floats:
        column = np.searchsorted(self._lambdas, lam, "right") - 1
        return self._table[:, column].copy() if column >= 0 else np.full(len(self), self.bound)

    def candidates(self) -> Candidates:
        return Candidates.among(self._lambdas, from_minus_infinity=False)


class Function(Table, kind="Function"):
    """A table of the losses at a few probes. Between them `fn` is called, and checked against it.

    `slack` is the rounding allowed in each row.
    """

    def __init__(
        self, fn: LossFunction, probes: Floats, probed: Floats, slack: Floats, bound: float
    ) -> None:
        super().__init__(probes, probed, bound)
        self._fn, self._slack, self._most_varied = fn, slack, int(_variety(probed).argmax())

    def _fields(self) -> Fields:
        probes = {"probes": self._lambdas, "probed": self._table, "slack": self._slack}
        return {"fn": self._fn, **probes, "bound": self.bound}

    def at(self, lam: float) -> Floats:
        if not self._lambdas[0] < lam < self._lambdas[-1]:
            return super().at(lam)
        right = np.searchsorted(self._lambdas, lam, "right")
        losses = _call(self._fn, lam, self.bound, len(self))
        lambdas = np.insert(self._lambdas[right - 1 : right + 1], 1, lam)
        around = np.insert(self._table[:, right - 1 : right + 1], 1, losses, axis=1)
        _refuse_rises("fn", lambdas, around, self._slack)
        return losses

    def candidates(self) -> Candidates:
        return Candidates.between(self._lambdas[0], self._lambdas[-1])

    def verify(self) -> None:
        lam, before = float(self._lambdas[self._most_varied]), self._table[:, self._most_varied]
        now = as_floats(f"fn({lam:g})", self._fn(lam), "(n,)")
        noise = self._slack[:, 0] + _REPEAT_NOISE * np.abs(before).max()
        if now.shape != before.shape or (np.abs(now - before) > noise).any():
            raise ValueError(
                f"fn({lam:g}) no longer gives the losses that it gave to loss_function: it is "
                "random, or the data that it reads have changed. In a loop, bind each function to "
                "its own data, as in lambda lam, errors=errors: ..."
            )

    def frozen(self, lam: float) -> Curves:
        if lam in self._lambdas or not self._lambdas[0] < lam < self._lambdas[-1]:
            return Table(self._lambdas, self._table, self.bound)
        place = np.searchsorted(self._lambdas, lam)
        losses = np.insert(self._table, place, self.at(lam), axis=1)
        return Table(np.insert(self._lambdas, place, lam), losses, self.bound)


def _call(fn: LossFunction, lam: float, bound: float, n: int) -> Floats:
    losses = as_losses(f"fn({lam:g})", fn(lam), bound, "(n,)")
    if len(losses) != n:
        raise ValueError(f"fn({lam:g}) gave {len(losses)} losses, but earlier {n}")
    return losses


def _variety(probed: Floats) -> Floats:
    """For each column, the share of losses that differ from its middle one."""
    return (probed != np.quantile(probed, 0.5, axis=0, method="lower")).mean(axis=0)


def _probe(fn: LossFunction, lower: float, upper: float, bound: float) -> Function:
    """Call fn at evenly spaced lambdas, and keep the losses so that `verify` can repeat a call.

    Losses that are all 0 or all 1 would be the same for any data. If every probe gives such, search
    the stretch where most losses fall for a lambda at which they vary.
    """
    first = fn(lower)
    n = len(as_losses(f"fn({lower:g})", first, bound, "(n,)"))
    if n == 0:
        raise ValueError("there are no calibration examples")
    share = np.linspace(0, 1, _PROBES)
    probes = np.sort(np.clip(lower * (1 - share) + upper * share, lower, upper))
    probed = np.column_stack([_call(fn, float(lam), bound, n) for lam in probes])
    slack = rounding(first) * np.abs(probed).max(axis=1, keepdims=True)

    falls = (probed[:, :-1] > probed[:, 1:]).sum(axis=0)
    steepest = int(falls.argmax())
    low, high = probes[steepest : steepest + 2]
    for _ in range(_HALVINGS if falls.any() and _variety(probed).max() < _VARIED else 0):
        lam = float(low / 2 + high / 2)
        losses = _call(fn, lam, bound, n)
        if _variety(losses) >= _VARIED:
            probes = np.insert(probes, steepest + 1, lam)
            probed = np.insert(probed, steepest + 1, losses, axis=1)
            break
        fallen = np.mean(losses < probed[:, steepest]) > np.mean(losses > probed[:, steepest + 1])
        low, high = (low, lam) if fallen else (lam, high)
    _refuse_rises("fn", probes, probed, slack)
    return Function(fn, probes, probed, slack, bound).labelled_like(first)


def loss_table(
    lambdas: ArrayLike, losses: ArrayLike, bound: float = 1.0, *, monotonize: bool = False
) -> LossCurves[NoReturn]:
    """Any loss, evaluated on a grid that was fixed before the calibration data were seen.

    A loss holds from its grid point up to the next. Below the grid it is taken to be the bound.

    Parameters
    ----------
    lambdas : array_like, shape (m,)
        Distinct finite thresholds, in any order.
    losses : array_like, shape (n, m)
        The loss of each example (row) at each threshold (column).
    bound : float
        The largest loss that could ever occur, not the largest that did.
    monotonize : bool
        Replace each row by the least non-increasing curve above it. That is safe, as it only
        raises losses.

    Returns
    -------
    LossCurves
        To give to a rule, such as :func:`hpd`.

    Raises
    ------
    ValueError
        If a row rises with lambda and ``monotonize`` is false.

    Examples
    --------
    >>> import cpbq
    >>> curves = cpbq.loss_table([1, 2, 3], [[0.9, 0.2, 0.4], [0.5, 0.1, 0.0]], monotonize=True)
    >>> curves(2.5)
    array([0.4, 0.1])
    """
    bound = as_number("bound", bound)
    grid = as_floats("lambdas", lambdas, "(m,)")
    table = as_losses("losses", losses, bound, "(n, m)")
    if table.shape[1] != len(grid) or not len(grid):
        raise ValueError(
            f"lambdas has shape {grid.shape}, but losses has {table.shape}: "
            "it needs a row for each example and a column for each of at least one lambda"
        )
    order = np.argsort(grid)
    grid, table = grid[order], table[:, order]
    if (repeated := grid[1:][np.diff(grid) == 0]).size:
        raise ValueError(f"lambdas holds {repeated[0]:g} more than once")
    envelope = np.maximum.accumulate(table[:, ::-1], axis=1)[:, ::-1]
    if not monotonize:
        slack = rounding(losses) * np.abs(table).max(axis=1, keepdims=True)
        _refuse_rises("losses", grid, table, slack)
    return Table(grid, envelope, bound).labelled_like(losses)


def loss_function(
    fn: Callable[[float], ArrayLike], lower: float, upper: float, bound: float = 1.0
) -> LossCurves[NoReturn]:
    """Any loss, given as a function of lambda.

    A rule finds the least accepted float64 in ``[lower, upper]``, with at most 70 calls of ``fn``.
    Below ``lower`` the loss is taken to be the bound, and above ``upper`` to stay as it is there.
    (Only a :class:`Prior` with a wider range can take the threshold outside this one.)

    Parameters
    ----------
    fn : callable
        ``fn(lam)`` gives the n losses. Each must be non-increasing and right-continuous in
        ``lam``. Every call is compared with nine spread over the range, and a rise is an error;
        but no finite number of calls can rule one out. Rules call ``fn`` when they run, so the
        data that it reads must not change until then; they repeat one call, to notice if it has.
    lower, upper : float
        The range of thresholds to choose from.
    bound : float
        The largest loss that could ever occur, not the largest that did.

    Returns
    -------
    LossCurves
        To give to a rule, such as :func:`hpd`.

    Examples
    --------
    >>> import numpy as np
    >>> import cpbq
    >>> errors = np.array([0.5, 2.0, 4.0])
    >>> cpbq.loss_function(lambda lam: np.clip(errors - lam, 0, 1), lower=0, upper=5)(1.5)
    array([0. , 0.5, 1. ])
    """
    if not callable(fn):
        raise TypeError(f"fn must be a function of lambda, not {type(fn).__name__}")
    lower, upper = as_number("lower", lower), as_number("upper", upper)
    if lower >= upper:
        raise ValueError(f"lower must be below upper, but they are {lower:g} and {upper:g}")
    return _probe(fn, lower, upper, as_number("bound", bound))


def _refuse_rises(name: str, lambdas: Floats, losses: Floats, slack: Floats) -> None:
    change = np.diff(losses, axis=1)
    rises = change > slack
    if not rises.any():
        return
    wrong_way = not (change < -slack).any() and rises.any(axis=1).mean() > 0.5
    advice = (
        "lambda runs the wrong way: losses must fall as it grows, but here they only rise; "
        "use -lambda in its place, and negate the threshold that you get (monotonize=True in "
        "loss_table would only flatten them)"
        if wrong_way
        else "pass monotonize=True to loss_table to use the least non-increasing curve above it, "
        "or use -lambda if losses should grow with it, or learn_then_test if they have any shape"
    )
    column = np.argwhere(rises)[0][1]
    low, high = lambdas[column : column + 2]
    refuse(name, rises, "has a rise", f", between lambda {low:g} and {high:g}; {advice}")

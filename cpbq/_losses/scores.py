"""Losses that count the scores above a threshold."""

from collections.abc import Iterator
from typing import NoReturn

import numpy as np
from numpy.typing import ArrayLike

from cpbq._arrays import Floats, Ints
from cpbq._input import guesses
from cpbq._input.numbers import as_floats
from cpbq._losses.candidates import Candidates
from cpbq._losses.curves import Curves, LossCurves
from cpbq._losses.predictor import Predictor, ScorePredictor
from cpbq._pickles.format import Fields

_PLAIN_SCORES = ScorePredictor()


class Miscoverage(Curves, kind="Miscoverage", stored_as={"predictor": "usage"}):
    single_score = True

    def __init__(self, scores: Floats, predictor: Predictor = _PLAIN_SCORES) -> None:
        super().__init__(len(scores))
        self._scores, self._sorted, self.predictor = scores.copy(), np.sort(scores), predictor

    def _fields(self) -> Fields:
        return {"scores": self._scores, "predictor": self.predictor}

    def at(self, lam: float) -> Floats:
        return (self._scores > lam).astype(float)

    def candidates(self) -> Candidates:
        return Candidates.among(self._sorted)

    def tally(self, lam: float) -> tuple[Floats, Floats]:
        covered = np.searchsorted(self._sorted, lam, "right")
        return np.array([0.0, 1.0]), np.array([covered, len(self) - covered], dtype=float)


class ShareAbove(Curves, kind="ShareAbove", stored_as={"predictor": "usage"}):
    """Each of n examples owns some breakpoints; its loss is the share of them above lambda."""

    def __init__(
        self, breakpoints: Floats, owners: Ints, n: int, predictor: Predictor = _PLAIN_SCORES
    ) -> None:
        super().__init__(n)
        order = np.argsort(breakpoints)
        self._breakpoints, self._owners = breakpoints[order], owners[order]
        self.predictor = predictor
        self._sizes = np.maximum(np.bincount(owners, minlength=n), 1)
        self.single_score = bool(self._sizes.max() == 1)

    def _fields(self) -> Fields:
        steps = {"breakpoints": self._breakpoints, "owners": self._owners}
        return {**steps, "n": len(self), "predictor": self.predictor}

    def arrays(self) -> Iterator[ArrayLike]:
        yield self._breakpoints
        yield self._owners[np.lexsort((self._owners, self._breakpoints))]  # ties in one order

    def at(self, lam: float) -> Floats:
        above = self._owners[np.searchsorted(self._breakpoints, lam, "right") :]
        return np.bincount(above, minlength=len(self)) / self._sizes

    def candidates(self) -> Candidates:
        return Candidates.among(self._breakpoints)


def miscoverage(scores: ArrayLike) -> LossCurves[NoReturn]:
    """The 0/1 loss of conformal prediction: 1 if an example's score exceeds lambda.

    This is for a score of your own. :func:`interval_miscoverage` and :func:`class_miscoverage`
    make the usual ones, and apply the threshold for you.

    Parameters
    ----------
    scores : array_like, shape (n,)
        Nonconformity scores: larger is worse. No finite threshold covers a score of ``inf``.

    Returns
    -------
    LossCurves
        To give to a rule, such as :func:`hpd`.

    Examples
    --------
    >>> import cpbq
    >>> cpbq.miscoverage([0.5, 2.0, 1.0])(1.0)
    array([0., 1., 0.])
    """
    return Miscoverage(as_floats("scores", scores, "(n,)", finite=False)).labelled_like(scores)


def exceedance(values: ArrayLike) -> LossCurves[NoReturn]:
    """The share of each row that exceeds lambda: the loss of the binomial experiment.

    Parameters
    ----------
    values : array_like, shape (n, K)
        K numbers for each example. Never pad rows to one length: for groups of unequal size, use
        :meth:`LossCurves.mean_by`.

    Returns
    -------
    LossCurves
        To give to a rule, such as :func:`hpd`.

    Examples
    --------
    >>> import cpbq
    >>> cpbq.exceedance([[0.1, 0.6, 0.7, 0.9], [0.2, 0.3, 0.4, 0.8]])(0.6)
    array([0.5 , 0.25])
    """
    table = as_floats("values", values, "(n, K)", finite=False)
    n, width = table.shape
    if width == 0:
        raise ValueError(f"values has no columns: its shape is {table.shape}")
    guesses.warn_if_padded(table)
    return ShareAbove(table.ravel(), np.repeat(np.arange(n), width), n).labelled_like(values)

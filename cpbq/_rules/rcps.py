"""Risk-controlling prediction sets, with three upper confidence bounds."""

import math
from typing import Literal

import numpy as np
from scipy import special

from cpbq._arrays import EPS, Bools, Floats, Ints
from cpbq._input.numbers import as_confidence
from cpbq._law import binomial
from cpbq._losses.candidates import Candidates
from cpbq._losses.curves import LossCurves, Prediction, as_curves
from cpbq._rules.calibrate import calibrate
from cpbq._rules.data import CalibrationData
from cpbq._rules.result import Calibration
from cpbq._rules.rule import RULES, TIE, Rule, TallyRule
from cpbq._rules.search import least_where, start_of_accepted_run
from cpbq._warnings import warn

_METHODS = ("hoeffding", "hoeffding_bentkus", "wsr")
_FEW_ROUNDINGS = 8 * EPS
_WSR_CELLS = 2**16  # losses tested at a time
_WSR_MAX_SIZE = 10**6  # the most examples that advice on a size tries


def rcps(
    curves: LossCurves[Prediction],
    alpha: float,
    *,
    beta: float = 0.95,
    method: Literal["hoeffding", "rcps", "hoeffding_bentkus", "wsr"] = "hoeffding",
) -> Calibration[Prediction]:
    r"""Risk-controlling prediction sets: the least lambda whose upper confidence bound, and that
    of every larger lambda, is at most alpha.

    For a share of at least beta of calibration sets, the expected loss is at most alpha.

    Parameters
    ----------
    curves : LossCurves
        The calibration losses. These bounds need every possible loss to be between 0 and the bound.
    alpha : float
        The target for the expected loss, below the bound.
    beta : float
        The confidence.
    method : {"hoeffding", "hoeffding_bentkus", "wsr"}
        The bound. Hoeffding's is :math:`\bar\ell + B \sqrt{-\log(1 - \beta) / 2n}`; the second is
        never worse. "wsr", the betting bound of Waudby-Smith and Ramdas, depends on the order of
        the examples, which must be random: shuffle them once, before looking. It tests every
        breakpoint above the threshold, each at a cost of n, so for large n give it a
        :func:`loss_table`. It cannot take a :func:`loss_function`.

    Returns
    -------
    Calibration
        The threshold, and what is known of its risk. Its ``predict`` applies it to new examples.

    Warns
    -----
    InputWarning
        If "wsr" chooses a threshold at which the mean calibration loss exceeds alpha, the usual
        sign that the order was not random.

    References
    ----------
    Bates, Angelopoulos, Lei, Malik and Jordan, "Distribution-Free, Risk-Controlling Prediction
    Sets", 2021.

    Examples
    --------
    >>> import cpbq
    >>> curves = cpbq.miscoverage(range(1, 201))
    >>> cpbq.rcps(curves, 0.1).threshold
    198.0
    >>> cpbq.rcps(curves, 0.1, method="hoeffding_bentkus").threshold
    189.0
    """
    if method not in ("rcps", *_METHODS):
        raise ValueError(f"method must be one of {list(_METHODS)}, not {method!r}")
    data = CalibrationData(as_curves("curves", curves, verify=False))
    if data.least_loss() < 0:
        raise ValueError(
            f"rcps needs losses between 0 and the bound, but one is {data.least_loss():g}; "
            "subtract the least loss that could ever occur (not the least seen) from the losses, "
            "the bound and alpha, or use hpd, which needs no such limit"
        )
    result = calibrate(RULES[method], curves, alpha, as_confidence(beta))
    if method == "wsr" and result.feasible and (risk := data.risk(result.threshold)) > result.alpha:
        warn(
            "do not rely on this threshold unless the examples were in random order: the mean "
            f"calibration loss there is {risk:.4g}, above alpha={result.alpha:g}, and "
            'method="wsr" accepted it on the first examples alone. If they were not, shuffle them '
            "once. If they were, the guarantee stands, and any larger threshold keeps it; trying "
            "other orders to pick a smaller one does not"
        )
    return result


class Hoeffding(TallyRule):
    key, label = "rcps", "RCPS (Hoeffding)"

    def accepts(self, values: Floats, counts: Floats) -> Bools:
        n = counts.sum(axis=1)
        margin = self.bound * np.sqrt(-math.log1p(-self.beta) / (2 * n))
        return counts @ values / n + margin <= self.alpha


class HoeffdingBentkus(TallyRule):
    key, label = "hoeffding_bentkus", "RCPS (Hoeffding-Bentkus)"

    def accepts(self, values: Floats, counts: Floats) -> Bools:
        n, total = counts.sum(axis=1), (counts * values).sum(axis=1) / self.bound
        target = self.alpha / self.bound
        mean = np.minimum(total / n, target)
        divergence = special.rel_entr(mean, target) + special.rel_entr(1 - mean, 1 - target)
        tail = binomial.at_most(np.ceil(total * (1 - _FEW_ROUNDINGS)), n, target)
        p_value = np.minimum(np.exp(-n * divergence), math.e * tail)
        return p_value <= (1 - self.beta) * (1 + TIE)


class WSR(Rule):
    """Waudby-Smith and Ramdas's betting test, on the losses in their given order.

    Bet in turn that each loss is below alpha; accept if the wealth ever reaches 1 / (1 - beta).
    """

    key, label = "wsr", "RCPS (WSR)"

    def choose(self, data: CalibrationData) -> float:
        """The least threshold that is accepted along with all larger ones, or inf."""
        curves, given = data.curves, data.candidates()
        if given.points is None:
            raise ValueError(
                'method="wsr" must test every threshold, which a loss_function does not allow; '
                "evaluate the losses on a grid fixed in advance and use loss_table"
            )
        lambdas = Candidates.among(np.unique(given.points), given.first < 0)

        def accepts(positions: Ints) -> Bools:
            return self._accepts(np.array([curves.at(lambdas[at]) for at in positions]))

        most = max(1, _WSR_CELLS // len(curves))
        return lambdas[start_of_accepted_run(accepts, lambdas.first, lambdas.last, most)]

    def size_needed(self, losses: Floats) -> int | None:
        def passes(n: int) -> bool:
            return bool(self._accepts(np.resize(losses, (1, n)))[0])

        needed = least_where(passes, 1, _WSR_MAX_SIZE, guess=1)
        return needed if needed <= _WSR_MAX_SIZE else None

    def _accepts(self, losses: Floats) -> Bools:
        n = losses.shape[1]
        accepted, rows = np.zeros(len(losses), dtype=bool), np.arange(len(losses))
        # Far above the threshold the bettor wins early, so try a short stretch first.
        for stop in sorted({min(n, max(100, n // part)) for part in (25, 5, 1)}):
            accepted[rows] = self._wins(losses[rows, :stop] / self.bound, n)
            rows = rows[~accepted[rows]]
        return accepted

    def _wins(self, x: Floats, n: int) -> Bools:
        seen = np.arange(2, x.shape[1] + 2)
        mean = (0.5 + x.cumsum(axis=1)) / seen
        variance = (0.25 + ((x - mean) ** 2).cumsum(axis=1)) / seen
        # A bet may rest only on the losses before it.
        variance = np.hstack([np.full_like(x[:, :1], 0.25), variance[:, :-1]])
        goal = -math.log1p(-self.beta)
        bet = np.minimum(1.0, np.sqrt(2 * goal / n / variance))
        wealth = np.log1p(bet * (self.alpha / self.bound - x)).cumsum(axis=1)
        return wealth.max(axis=1) >= goal * (1 - _FEW_ROUNDINGS)

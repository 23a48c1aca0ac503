"""Conformal risk control, and split conformal prediction: the mean of L+ is at most alpha."""

import math
from typing import NoReturn, overload

import numpy as np
from numpy.typing import ArrayLike

from cpbq._arrays import EPS, Bools, Floats
from cpbq._losses.curves import LossCurves, Prediction, as_curves
from cpbq._losses.scores import miscoverage
from cpbq._rules.calibrate import calibrate
from cpbq._rules.result import Calibration
from cpbq._rules.rule import TallyRule


def crc(curves: LossCurves[Prediction], alpha: float) -> Calibration[Prediction]:
    r"""Conformal risk control: the least lambda at which the mean of L+ is at most alpha.

    That is, :math:`(\sum_i \ell_i(\lambda) + B) / (n + 1) \le \alpha`. The expected loss is at
    most alpha on average over calibration sets; for the set at hand it may well be higher.
    The average includes any sets on which no lambda is accepted, so it needs a last resort, such
    as the set of all answers, whose loss on every example is at most alpha *and* at most that
    example's loss at every lambda. A last resort with a flat cost, such as asking a person, need
    not meet the second condition, and the average can then exceed alpha.

    Parameters
    ----------
    curves : LossCurves
        The calibration losses.
    alpha : float
        The target for the expected loss, below the bound.

    Returns
    -------
    Calibration
        The threshold, and what is known of its risk. Its ``predict`` applies it to new examples.

    Examples
    --------
    >>> import cpbq
    >>> cpbq.crc(cpbq.exceedance([[1, 2], [3, 4], [5, 6]]), alpha=0.5).threshold
    4.0
    """
    return calibrate(CRC, curves, alpha)


@overload
def split_conformal(scores: LossCurves[Prediction], alpha: float) -> Calibration[Prediction]: ...
@overload
def split_conformal(scores: ArrayLike, alpha: float) -> Calibration[NoReturn]: ...
def split_conformal(scores: ArrayLike | LossCurves, alpha: float) -> Calibration:
    r"""Split conformal prediction: the score of rank :math:`\lceil (n+1)(1-\alpha) \rceil`.

    A new score exceeds it with probability at most alpha, on average over calibration sets. This
    is :func:`crc` on :func:`miscoverage`.

    Parameters
    ----------
    scores : array_like, shape (n,), or LossCurves
        Nonconformity scores: larger is worse. Or curves with one score for each example, such as
        :func:`interval_miscoverage` and :func:`class_miscoverage` make.
    alpha : float
        The target miscoverage, such as 0.1.

    Returns
    -------
    Calibration
        The threshold, and what is known of its risk. Its ``predict`` applies it to new examples.

    Warns
    -----
    InfeasibleWarning
        If no lambda is accepted. The threshold is then ``inf``, as for every rule.

    Examples
    --------
    >>> import cpbq
    >>> cpbq.split_conformal(range(1, 20), alpha=0.1).threshold
    18.0
    """
    curves = scores if isinstance(scores, LossCurves) else miscoverage(scores)
    if not as_curves("scores", curves).single_score:
        raise ValueError("split_conformal needs one score for each example; for this loss use crc")
    return calibrate(SplitConformal, curves, alpha)


class CRC(TallyRule):
    key, label = "crc", "CRC"

    def accepts(self, values: Floats, counts: Floats) -> Bools:
        # Dividing by a power of two is exact, and keeps the sums from overflowing.
        unit = math.ldexp(0.5, math.frexp(max(np.abs(values).max(), abs(self.bound)))[1])
        values, bound = values / unit, self.bound / unit
        allowance = self.alpha / unit * (counts.sum(axis=1) + 1)
        rounding = 4 * EPS * (counts @ np.abs(values) + abs(bound) + np.abs(allowance))
        return (counts * values).sum(axis=1) + bound <= allowance + rounding


class SplitConformal(CRC):
    key, label = "split_conformal", "Split conformal"

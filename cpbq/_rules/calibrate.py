"""What every rule does round its test: check the input, search, warn, and make the result."""

import numpy as np
from numpy.typing import ArrayLike

from cpbq._input import guesses
from cpbq._input.numbers import as_alpha, as_number, as_weights
from cpbq._losses.curves import Curves, LossCurves, Prediction, as_curves
from cpbq._losses.predictor import Record
from cpbq._rules.advice import why_infeasible
from cpbq._rules.data import CalibrationData, Weighted, WithPrior
from cpbq._rules.prior import Prior
from cpbq._rules.result import Calibration
from cpbq._rules.rule import Rule
from cpbq._warnings import InfeasibleWarning, warn


def calibrate(
    kind: type[Rule],
    given: LossCurves[Prediction],
    alpha: float,
    beta: float | None = None,
    prior: Prior | None = None,
    weights: ArrayLike | None = None,
    max_weight: float | None = None,
) -> Calibration[Prediction]:
    curves = as_curves("curves", given)
    data = CalibrationData(curves) if prior is None else _with_prior(curves, prior)
    alpha = as_alpha(alpha, curves.bound, data.least_loss())
    guesses.warn_if_coverage(alpha, curves.bound, curves.predictor.misses)
    guesses.warn_if_repeated("the curves' data", curves)
    options: Record = {"selection": list(curves.selection) or None}
    if (scaled := as_weights(weights, max_weight, (len(curves),))) is not None:
        if not scaled.any():
            raise ValueError("weights are all 0, so there are no calibration examples")
        guesses.warn_if_reordered("weights", weights, "the curves' data", curves)
        data = Weighted(curves, scaled, alpha)
        options["weights"] = {"max_weight": as_number("max_weight", max_weight)}

    rule = kind(alpha, np.nan if beta is None else beta, curves.bound)
    threshold = rule.choose(data)
    if threshold == np.inf:
        warn(why_infeasible(rule, data), InfeasibleWarning)
    elif text := curves.predictor.warning(threshold, alpha, data.risk(threshold)):
        warn(text)
    return Calibration(
        threshold=threshold,
        feasible=threshold < np.inf,
        posterior=data.posterior(threshold),
        rule=rule.key,
        alpha=alpha,
        beta=beta,
        n=len(curves),
        prior=prior,
        _predictor=curves.predictor,
        _weighted=scaled is not None,
        _options=options,
        _data=data,
        _next_breakpoint=curves.candidates().after(threshold),
        _frozen_prior=prior and _frozen(prior, threshold),
    )


def _with_prior(curves: Curves, prior: Prior) -> CalibrationData:
    earlier = as_curves("earlier_curves", prior.earlier_curves)
    if earlier.bound != curves.bound:
        raise ValueError(
            f"the prior's bound is {earlier.bound:g}, but that of curves is {curves.bound:g}; "
            "they must be the same loss"
        )
    return WithPrior(curves, earlier, prior.strength)


def _frozen(prior: Prior, threshold: float) -> Prior:
    earlier = as_curves("earlier_curves", prior.earlier_curves, verify=False)
    return Prior(earlier.frozen(threshold), prior.strength)

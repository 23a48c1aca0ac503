"""What to say when no threshold is accepted. Following it must keep the guarantee."""

import numpy as np

from cpbq._arrays import Floats
from cpbq._rules.data import CalibrationData, Weighted, WithPrior
from cpbq._rules.rule import Rule, TallyRule

FRESH = (
    "Adding examples to this set, or changing alpha, beta or the model, and testing it again "
    "voids the guarantee: any new attempt needs a fresh set, and has its own chance of failing"
)


def too_few(rule: Rule, losses: Floats, proviso: str = "") -> str | None:
    """Advice for a set that is too small to pass even with no loss; None for any other.

    That size does not depend on the losses, so a set below it has not been tested yet.
    """
    least = rule.size_needed(np.zeros(1)) if losses.min() >= 0 else None
    if least is None or len(losses) >= least:
        return None
    return (
        f"{len(losses)} calibration examples are too few; even with no loss, {least} are "
        f"needed{proviso}. Decide on a size before you collect more, and test only then"
    )


def why_infeasible(rule: Rule, data: CalibrationData) -> str:
    lambdas = data.candidates()
    largest = lambdas[lambdas.last]
    losses, risk, n = data.losses(largest), data.risk(largest), len(data.curves)
    opening = f"no lambda is accepted at alpha={rule.alpha:g}, so the threshold is inf: "
    prior = isinstance(data, WithPrior)
    without = " without the prior" if prior else ""

    # With weights the least size depends on the data, so only the advice on a fresh set is safe.
    if not isinstance(data, Weighted) and (advice := too_few(rule, losses, without)):
        return opening + advice
    at_best = f"{opening}the mean loss at the largest lambda is {risk:.4g}"
    if risk >= rule.alpha:
        # These rules accept a bad threshold only if they accept the largest bad one, in any range.
        capped = isinstance(rule, TallyRule) and (lambdas.points is None or lambdas.first == 0)
        wider = (
            ". One exception: if no example's loss can ever rise with lambda (without "
            "monotonize=True), you may try a wider range of lambda on this set, with the same bound"
        )
        return f"{at_best}, so more examples like these would not do. {FRESH}{wider * capped}"
    needed = rule.size_needed(losses)
    if needed is None:
        return f"{at_best}, so near alpha that no practical number of examples would do. {FRESH}"
    if prior and needed <= n:
        return f"{opening}the prior's losses are too high; without it, these examples would do"
    return (
        f"{at_best}, and {n} such examples are too few; a fresh set needs about {needed}{without}, "
        f"and more to be sure of passing. {FRESH}"
    )

"""What the synthetic experiments would give with infinitely many trials."""

import itertools
import math
from collections.abc import Iterable

import numpy as np
from scipy import integrate, special

from cpbq._input.numbers import as_count
from cpbq._rules.by_rule import ByRule
from cpbq._rules.rule import TallyRule
from cpbq.experiments._results import Summary
from cpbq.experiments._synthetic import as_draws, heteroskedastic_risk
from cpbq.experiments._trials import MAX_N, PAPER_RULES, rules_for

_MAX_TALLIES = 200_000
_FARTHEST = 60.0  # the risk of this threshold is below 1e-50


def exact_binomial(
    *,
    n: int = 10,
    draws: int = 4,
    alpha: float = 0.4,
    beta: float = 0.95,
    rules: Iterable[str] = PAPER_RULES,
) -> dict[str, Summary]:
    """A :class:`Summary` of :func:`binomial` for each rule, by listing every tally of the losses.

    There may be at most 200,000 tallies: n up to 44 with four draws. "wsr" depends on more than
    the tally, so it has no exact value.

    Returns
    -------
    dict
        A :class:`Summary` for each rule.

    Examples
    --------
    >>> from cpbq import experiments
    >>> round(experiments.exact_binomial()["crc"].mean_risk * 41, 9)
    14.0
    """
    tests, n, draws = _tests(rules, alpha, beta), as_count("n", n, MAX_N), as_draws(draws)
    as_count("the number of tallies", math.comb(n + draws, draws), _MAX_TALLIES)
    bars = np.array(list(itertools.combinations(range(n + draws), draws)))
    counts = np.diff(bars, prepend=-1, append=n + draws) - 1.0
    above = np.arange(draws + 1)
    # A tally has probability ways * risk^misses * (1 - risk)^hits at a threshold with that risk.
    log_ways = (
        special.gammaln(n + 1)
        - special.gammaln(counts + 1).sum(axis=1)
        + counts @ np.log(special.comb(draws, above))
    )
    misses = counts @ above
    hits = n * draws - misses
    alpha = tests[0].alpha
    at_alpha = np.exp(log_ways + misses * math.log(alpha) + hits * math.log1p(-alpha))
    over_all_risks = np.exp(log_ways + special.betaln(misses + 1, hits + 1))

    summaries: ByRule[Summary] = ByRule()
    for test in tests:
        # The chosen risk exceeds r just when the threshold with risk r is accepted.
        accepted = test.accepts(above / draws, counts)
        summaries[test.key] = Summary(
            failure_rate=float(at_alpha @ accepted),
            mean_risk=float(over_all_risks @ accepted),
            infeasible_rate=float(not accepted.any()),
        )
    return summaries


def exact_heteroskedastic(
    *, n: int = 200, alpha: float = 0.1, beta: float = 0.95, rules: Iterable[str] = PAPER_RULES
) -> dict[str, Summary]:
    """A :class:`Summary` of :func:`heteroskedastic` for each rule but "wsr", in closed form.

    A rule that allows k misses has a risk that is Beta(k + 1, n - k). The mean length is one
    integral of that law, taken numerically.

    Returns
    -------
    dict
        A :class:`Summary` for each rule.

    Examples
    --------
    >>> from cpbq import experiments
    >>> round(experiments.exact_heteroskedastic()["crc"].mean_risk * 201, 9)
    20.0
    """
    n = as_count("n", n, MAX_N)
    return ByRule({test.key: _order_statistic(test, n) for test in _tests(rules, alpha, beta)})


def _order_statistic(test: TallyRule, n: int) -> Summary:
    k = test.misses_allowed(n)
    if k < 0:
        return Summary(failure_rate=0.0, mean_risk=0.0, mean_size=math.inf, infeasible_rate=1.0)
    # The mean threshold is the integral of the chance that it exceeds lambda. At large n that is
    # nearly a step, so tell the integrator where it falls.
    grid = np.linspace(_FARTHEST, 0, 6001)
    risks = special.betaincinv(k + 1, n - k, [1e-9, 0.5, 1 - 1e-9])
    threshold, _ = integrate.quad(
        lambda lam: special.betainc(k + 1, n - k, heteroskedastic_risk(lam)),
        0,
        _FARTHEST,
        points=np.interp(risks, heteroskedastic_risk(grid), grid),
        limit=200,
    )
    return Summary(
        failure_rate=float(special.betaincc(k + 1, n - k, test.alpha)),
        mean_risk=(k + 1) / (n + 1),
        mean_size=2 * threshold,
        infeasible_rate=0.0,
    )


def _tests(keys: Iterable[str], alpha: float, beta: float) -> list[TallyRule]:
    tests = []
    for rule in rules_for(keys, alpha, beta):
        if not isinstance(rule, TallyRule):
            raise ValueError(
                f'"{rule.key}" depends on the order of the examples, and has no exact value here'
            )
        tests.append(rule)
    return tests

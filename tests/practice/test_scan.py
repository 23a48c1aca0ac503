"""The scan spends just its share of failures, and rounding moves it only to the safe side."""

from fractions import Fraction

import numpy as np
import pytest
from scipy import stats

import cpbq
from cpbq._practice import scan
from cpbq._practice.scan import boundary

pytestmark = pytest.mark.filterwarnings("error", "ignore::cpbq.InfeasibleWarning")

SURE = -np.arange(4.0)


@pytest.mark.parametrize(("n", "alpha"), [(10, 0.5), (500, 0.05), (3000, 0.2), (20_000, 0.1)])
@pytest.mark.parametrize("beta", [0.75, 0.95, 1 - 1e-3])
def test_the_scan_spends_its_level_and_no_more(n, alpha, beta):
    """Follow every count of errors through every toss. The last two staircases are thinned."""
    starts, allowed = boundary(n, alpha, beta)
    limits = np.append(-1, allowed)[np.searchsorted(starts, np.arange(1, n + 1), "right")]
    law, passed = np.eye(1, limits[-1] + 2)[0], 0.0
    for limit in limits:
        law = (1 - alpha) * law + alpha * np.append(0, law[:-1])
        passed += law[: limit + 1].sum()
        law[: limit + 1] = 0
    assert (0.95 if n > 10 else 0.6) * (1 - beta) < passed <= 1 - beta


@pytest.mark.parametrize(
    ("tosses", "alpha"), [(1, 0.3), (7, 0.5), (3000, 1e-4), (3000, 0.02), (20_000, 0.3)]
)
def test_the_scan_drops_only_a_negligible_part_of_a_binomial_law(tosses, alpha):
    law = scan.binomial_law(tosses, alpha)
    assert law == pytest.approx(stats.binom.pmf(np.arange(len(law)), tosses, alpha), rel=1e-8)
    assert stats.binom.sf(len(law) - 1, tosses, alpha) < 1e-40


@pytest.mark.parametrize(
    ("starts", "allowed"),
    [([3, 5, 9], [0, 1, 2]), ([2, 300, 400], [0, 140, 200]), ([200, 400, 600], [10, 20, 290])],
)
def test_the_chance_of_passing_a_boundary_is_a_count_of_paths(starts, allowed):
    limits = dict(zip(starts, allowed, strict=True))
    paths, passed = [1], Fraction(0)
    for toss in range(1, starts[-1] + 1):
        paths = [a + b for a, b in zip([*paths, 0], [0, *paths], strict=True)]
        if toss in limits:
            passing = limits[toss] + 1
            passed += Fraction(sum(paths[:passing]), 2**toss)
            paths[:passing] = [0] * passing
    found = scan.chance_of_passing(np.array(starts), np.array(allowed), 0.5, 1e-20)
    assert found == pytest.approx(float(passed), rel=1e-11)


@pytest.mark.parametrize("level", [0.01, 0.3, 0.7, 0.9])
def test_each_step_starts_where_its_binomial_test_first_passes(level):
    passes = stats.binom.cdf(np.arange(41)[:, None], np.arange(41), 0.35) <= level
    starts, allowed = scan.steps(40, 0.35, level)
    assert allowed.tolist() == np.flatnonzero(passes[:, -1]).tolist()
    assert starts.tolist() == passes.argmax(axis=1)[allowed].tolist()


def test_the_scan_answers_down_to_the_last_case_that_is_on_its_boundary():
    starts, allowed = scan.boundary(40, 0.3, 0.8)
    for start, errors in zip(starts[:3], allowed[:3], strict=True):
        for clean, certified in [(start - errors, True), (start - errors - 1, False)]:
            # The errors come first, so no earlier step is reached, and only errors follow.
            wrong = np.ones(40, dtype=bool)
            wrong[errors : errors + clean] = False
            result = cpbq.abstain(-np.arange(40), wrong, 0.3, beta=0.8)
            assert result.threshold == (0.5 - start if certified else np.inf)


@pytest.mark.parametrize(("spare", "certified"), [(1e-5, True), (-1e-9, False)])
def test_the_scan_keeps_a_small_margin_on_the_safe_side(spare, certified):
    # Four tosses of a fair coin show no error with chance 1 / 16.
    result = cpbq.abstain(SURE, np.zeros(4, bool), 0.5, beta=1 - (1 + spare) / 16)
    assert result.feasible == certified
    assert result.posterior.mean() == pytest.approx(1 / 5 if certified else 1)


def test_a_long_scan_keeps_the_early_steps_that_a_rarely_sure_model_needs():
    """It errs on 1% of its surest 500 cases, and on half of the other 99,500."""
    rng, n = np.random.default_rng(0), 100_000
    sizes = np.arange(1, 601)
    errors = (rng.random((500, 600)) < np.where(sizes <= 500, 0.01, 0.5)).cumsum(axis=1)
    assert scan.scan(errors, sizes, n, 0.05, 0.95).any(axis=1).mean() > 0.97

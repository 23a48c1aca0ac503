"""The batched experiments against the rules one trial at a time, and against exact values."""

import itertools
import math
from collections import Counter
from fractions import Fraction
from functools import partial

import numpy as np
import pytest
from scipy import integrate, stats

import cpbq
from cpbq import experiments
from tests import oracles
from tests.helpers import calibrate

pytestmark = pytest.mark.filterwarnings(
    "error",
    "ignore::cpbq.InfeasibleWarning",
    "ignore:beta is the confidence",
    "ignore:do not rely on",
)

RULES = ["crc", "rcps", "hpd", "hoeffding_bentkus", "wsr"]


def one_trial(rule, curves, alpha):
    return calibrate("hoeffding" if rule == "rcps" else rule, curves, alpha, 0.95).threshold


@pytest.fixture
def pool():
    """Made-up scores, with ties."""
    rng = np.random.default_rng(0)
    scores = rng.random((150, 6)).round(2)
    labels = rng.random(scores.shape) < scores
    labels[np.arange(150), scores.argmax(axis=1)] = True
    return scores, labels


@pytest.mark.parametrize("n", [3, 10])
def test_binomial_trials_are_the_rules_on_fresh_draws(n):
    run = experiments.binomial(trials=30, n=n, rules=RULES, rng=1)
    draws = np.random.default_rng(1).random((30, n, 4))
    for rule in RULES:
        expected = [one_trial(rule, cpbq.exceedance(rows), 0.4) for rows in draws]
        assert run.thresholds[rule].tolist() == expected
        assert run.risks[rule].tolist() == [max(1 - lam, 0) for lam in expected]
    assert run.summary["hpd"].infeasible_rate == (n == 3)


def test_heteroskedastic_trials_are_the_rules_on_fresh_draws():
    run = experiments.heteroskedastic(trials=20, rules=RULES, rng=1)
    _, y = experiments.heteroskedastic_data(20 * 200, rng=1)
    for rule in RULES:
        expected = [one_trial(rule, cpbq.miscoverage(abs(row)), 0.1) for row in y.reshape(20, 200)]
        assert run.thresholds[rule].tolist() == expected
        assert (run.sizes[rule] / 2).tolist() == expected


@pytest.mark.parametrize(("n", "replace"), [(5, False), (60, False), (200, True)])
def test_multilabel_trials_are_the_rules_on_random_splits(pool, n, replace):
    scores, labels = pool
    run = experiments.multilabel(
        *pool, trials=15, n=n, replace=replace, alpha=0.2, rules=RULES, rng=1
    )
    rng = np.random.default_rng(1)
    for trial in range(15):
        picks = rng.choice(150, n, replace=replace)
        test = np.arange(150) if replace else np.setdiff1d(np.arange(150), picks)
        for rule in RULES:
            lam = one_trial(rule, cpbq.false_negative_rate(scores[picks], labels[picks]), 0.2)
            sets = cpbq.label_sets(scores[test], lam)
            missed = (labels[test] & ~sets).sum(axis=1) / labels[test].sum(axis=1)
            assert run.thresholds[rule][trial] == lam
            assert run.risks[rule][trial] == pytest.approx(missed.mean(), abs=1e-13)
            assert run.sizes[rule][trial] == pytest.approx(sets.sum(axis=1).mean())


@pytest.mark.parametrize("n", [2**14 - 1, 2**15 - 1])
def test_multilabel_counts_do_not_overflow(pool, n):
    picks = np.random.default_rng(1).choice(150, n)
    curves = cpbq.false_negative_rate(*(part[picks] for part in pool))
    run = experiments.multilabel(*pool, trials=1, n=n, replace=True, rng=1)
    for rule, thresholds in run.thresholds.items():
        assert thresholds[0] == one_trial(rule, curves, 0.1)


def test_wsr_can_be_held_to_a_grid():
    grid = np.linspace(12, 0, 25)
    run = experiments.heteroskedastic(trials=10, rules=["wsr"], wsr_grid=grid, rng=1)
    scores = abs(experiments.heteroskedastic_data(2000, rng=1)[1]).reshape(10, 200, 1)
    expected = [one_trial("wsr", cpbq.loss_table(grid, row > grid), 0.1) for row in scores]
    assert run.thresholds["wsr"].tolist() == expected


def test_trials_do_not_depend_on_how_many_follow(pool):
    def risks(trials):
        runs = [
            experiments.binomial(trials=trials, rng=0),
            experiments.heteroskedastic(trials=trials, rng=0),
            experiments.multilabel(*pool, n=50, trials=trials, rng=0),
        ]
        return [run.risks["hpd"][:7].tolist() for run in runs]

    np.testing.assert_allclose(risks(7), risks(20), rtol=1e-13)


def test_trials_too_large_to_hold_together_are_those_run_one_by_one(pool):
    for experiment, trials in [
        (partial(experiments.binomial, n=4000, draws=100), 3),
        (partial(experiments.heteroskedastic, n=400_000), 3),
        (partial(experiments.multilabel, *pool, n=10**6, replace=True), 5),
    ]:
        rng = np.random.default_rng(0)
        alone = [experiment(trials=1, rng=rng) for _ in range(trials)]
        together = experiment(trials=trials, rng=0)
        for field in ["thresholds", "risks", "sizes"]:
            for rule, found in getattr(together, field).items():
                assert found.tolist() == [getattr(run, field)[rule][0] for run in alone]


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("name", ["binomial", "heteroskedastic"])
def test_full_runs_are_within_sampling_error_of_the_exact_values(name, seed):
    run = getattr(experiments, name)(rules=RULES[:-1], rng=seed)
    for rule, exact in getattr(experiments, f"exact_{name}")(rules=RULES[:-1]).items():
        failures = round(run.summary[rule].failure_rate * 10_000)
        test = stats.binomtest(failures, 10_000, exact.failure_rate)
        assert test.pvalue > 1e-5
        assert run.summary[rule].interval == pytest.approx(test.proportion_ci(), abs=1e-10)
        assert stats.ttest_1samp(run.risks[rule], exact.mean_risk).pvalue > 1e-5
        if run.sizes:
            assert stats.ttest_1samp(run.sizes[rule], exact.mean_size).pvalue > 1e-5


@pytest.mark.parametrize("rule", ["crc", "rcps", "hpd", "hoeffding_bentkus"])
def test_exact_binomial_matches_rational_arithmetic(rule):
    alpha, failure, mean_risk = Fraction(2, 5), 0, 0
    name = "hoeffding" if rule == "rcps" else rule
    for above in itertools.combinations_with_replacement(range(5), 10):
        if oracles.accepts(name, [Fraction(k, 4) for k in above], alpha, Fraction(19, 20)):
            ways = math.factorial(10) // math.prod(map(math.factorial, Counter(above).values()))
            ways *= math.prod(math.comb(4, k) for k in above)
            failure += ways * alpha ** sum(above) * (1 - alpha) ** (40 - sum(above))
            mean_risk += Fraction(ways, 41 * math.comb(40, sum(above)))
    exact = experiments.exact_binomial(rules=[rule])[rule]
    assert exact.failure_rate == pytest.approx(float(failure), rel=1e-11, abs=0)
    assert exact.mean_risk == pytest.approx(float(mean_risk), rel=1e-11)


def test_the_heteroskedastic_risk_is_an_average_over_x():
    for lam in [0.01, 1, 4, 15]:
        direct, _ = integrate.quad(lambda x, lam=lam: stats.norm.sf(lam / x) / 2, 0, 4)
        assert experiments.heteroskedastic_risk(lam) == pytest.approx(direct)


@pytest.mark.parametrize("n", [29, 200, 10**6])
def test_the_exact_length_is_the_mean_of_an_order_statistic(n):
    rank = cpbq.hpd(cpbq.miscoverage(np.arange(1, n + 1)), 0.1).threshold
    lambdas = np.linspace(30, 0, 300_001)
    risks = stats.beta(n + 1 - rank, rank).ppf((np.arange(20_000) + 0.5) / 20_000)
    mean = np.interp(risks, experiments.heteroskedastic_risk(lambdas), lambdas).mean()
    exact = experiments.exact_heteroskedastic(n=n)["hpd"]
    assert exact.mean_size == pytest.approx(2 * mean, rel=1e-4)
    assert experiments.exact_heteroskedastic(n=28)["hpd"].infeasible_rate == 1


def test_coco_is_within_sampling_error_of_the_papers_table(coco):
    run = experiments.multilabel(*coco, rng=0)
    for rule, paper in experiments.PAPER["coco"].items():
        error = math.sqrt(2 * max(paper.failure_rate * (1 - paper.failure_rate), 1e-4) / 10_000)
        assert run.summary[rule].failure_rate == pytest.approx(paper.failure_rate, abs=4 * error)
        assert run.summary[rule].mean_size == pytest.approx(paper.mean_size, abs=0.01)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: experiments.binomial(trials=10**12), "the limit is 10,000,000"),
        (lambda: experiments.coco(trials=10**12), "the limit is 10,000,000"),
        (lambda: experiments.heteroskedastic(n=10**9), "the limit is 1,000,000"),
        (lambda: experiments.binomial(trials=0), "trials must be a whole number"),
        (lambda: experiments.binomial(rules=["best"]), "rules must be one or more of"),
        (lambda: experiments.exact_binomial(n=1000), "the limit is 200,000"),
        (lambda: experiments.exact_heteroskedastic(rules=["wsr"]), "no exact value"),
        (lambda: experiments.multilabel([[0.5]], [[1]], n=1), "leaves none"),
    ],
)
def test_impossible_requests_are_refused(call, message):
    with pytest.raises(ValueError, match=message):
        call()


def test_a_risk_equal_to_alpha_is_no_failure():
    risks = {"hpd": np.array([0.3, 0.1 + 0.2, 0.2, 0.3 + 1e-9])}
    run = experiments.Run(
        trials=4, n=9, alpha=0.3, beta=0.9, thresholds={"hpd": np.ones(4)}, risks=risks, sizes={}
    )
    assert run.summary["hpd"].failure_rate == 0.25


def test_a_tiny_rate_is_not_shown_as_zero():
    run = experiments.binomial(trials=5, rules=["rcps"], rng=0)
    measured, exact = run.table(beside={"exact": experiments.exact_binomial()}).rows
    assert (measured[2], exact[2]) == ("0.00%", "<0.01%")

"""learn_then_test: its p-values against exact ones, and its guarantee by enumeration."""

import itertools
import pickle
import warnings

import numpy as np
import pytest
from scipy import stats

import cpbq
from cpbq._law import p_values
from tests import oracles
from tests.helpers import (
    exact_p,
)

pytestmark = pytest.mark.filterwarnings("error", "ignore::cpbq.InfeasibleWarning")


def with_errors(n, errors):
    return (np.arange(n)[:, None] < np.asarray(errors)).astype(float)


ZEROS = np.zeros((4, 2))

SURE = -np.arange(4.0)

PROCEDURES = {
    "grades": lambda beta: cpbq.abstain(SURE, np.zeros(4), 0.25, beta=beta).feasible,
    "thresholds": lambda beta: (
        cpbq.abstain(SURE, np.zeros(4), 0.25, beta=beta, thresholds=[-3]).feasible
    ),
    "holm": lambda beta: cpbq.learn_then_test(np.zeros((4, 1)), 0.25, beta=beta).certified[0],
    "sequence": lambda beta: cpbq.learn_then_test(
        np.zeros((4, 1)), 0.25, beta=beta, method="fixed_sequence"
    ).certified[0],
}


@pytest.mark.parametrize("kind", oracles.KINDS)
def test_p_values_are_those_of_rational_arithmetic(kind):
    rng = np.random.default_rng(0)
    losses = np.column_stack([oracles.KINDS[kind](rng, 20) for _ in range(3)])
    alpha = cpbq.LPlus(losses[:, 0]).ppf(0.7)
    found = cpbq.learn_then_test(losses / 2, alpha / 2, bound=0.5).p_values
    assert found == pytest.approx([exact_p(x, alpha) for x in losses.T], rel=1e-10, abs=0)


@pytest.mark.parametrize("shape", [(15,), (15, 4, 2)])
def test_weights_and_several_risks(shape):
    rng = np.random.default_rng(1)
    alphas, bounds = [0.6, 2.5], [1, 4]
    losses, weights = rng.random((15, 4, 2)) * bounds, rng.integers(0, 4, shape)
    found = cpbq.learn_then_test(losses, alphas, bound=bounds, weights=weights, max_weight=4)
    shares = np.broadcast_to(weights.T / 4, (2, 4, 15))
    exact = [
        [exact_p(losses[:, j, r], alphas[r], bounds[r], shares[r, j]) for j in range(4)]
        for r in range(2)
    ]
    assert set(np.argmax(exact, axis=0)) == {0, 1}
    assert found.p_values == pytest.approx(np.max(exact, axis=0), rel=1e-10)


@pytest.mark.parametrize("dtype", [bool, int, float])
@pytest.mark.parametrize("n", [50, 4000])
def test_zeros_and_ones_give_the_binomial_test(dtype, n):
    errors, chosen = (np.random.default_rng(6).random((2, n, 5, 2)) < 0.3).astype(dtype)
    alphas, wrong = [0.33, 0.35], (errors * chosen).sum(axis=0)
    plain = cpbq.learn_then_test(errors, alphas).p_values
    among = cpbq.learn_then_test(errors, alphas, weights=chosen, max_weight=1).p_values
    assert plain == pytest.approx(stats.binom.cdf(errors.sum(axis=0), n, alphas).max(axis=1))
    assert among == pytest.approx(stats.binom.cdf(wrong, chosen.sum(axis=0), alphas).max(axis=1))
    for looser in [{"max_weight": 2}, {"max_weight": 1, "bound": 2}]:
        assert (
            cpbq.learn_then_test(errors, alphas, weights=chosen, **looser).p_values > among
        ).all()


@pytest.mark.parametrize("n", [5, 1000])
def test_no_evidence_certifies_nothing(n):
    """Losses at alpha, losses at the bound, and no chosen example."""
    losses, weights = np.tile([0.25, 1, 0], (n, 1)), np.tile([1, 1, 0], (n, 1))
    tested = cpbq.learn_then_test(losses, 0.25, weights=weights, max_weight=1)
    assert tested.p_values.tolist() == [1, 1, 1]
    assert not tested.certified.any()


@pytest.mark.parametrize("error", [0.05, np.nan])
def test_doubt_counts_against_certifying(monkeypatch, error):
    assert cpbq.learn_then_test(np.zeros((50, 1)), 0.1).certified[0]
    tails = p_values.tails
    monkeypatch.setattr(p_values, "tails", lambda *law: tails(*law)._replace(error=error))
    assert not cpbq.learn_then_test(np.zeros((50, 1)), 0.1).certified[0]


def test_holm_is_the_closure_of_bonferroni():
    rng = np.random.default_rng(4)
    groups = [g for size in range(1, 5) for g in itertools.combinations(range(4), size)]
    beyond_bonferroni = 0
    for _ in range(60):
        errors = rng.integers(8, 14, 4)
        p = stats.binom.cdf(errors, 200, 0.1)
        standing = {j for g in groups if p[list(g)].min() > 0.05 / len(g) for j in g}
        certified = cpbq.learn_then_test(with_errors(200, errors), 0.1).certified
        assert set(np.flatnonzero(~certified)) == standing
        beyond_bonferroni += (certified & (p > 0.05 / 4)).any()
    assert beyond_bonferroni


def test_a_sequence_stops_at_its_first_failure():
    tested = cpbq.learn_then_test(with_errors(200, [12, 3, 13, 0]), 0.1, method="fixed_sequence")
    assert tested.certified.tolist() == [True, True, False, False]


def test_a_sequence_of_monotone_losses_is_hpd():
    losses = np.random.default_rng(5).random((80, 1)) ** np.arange(1, 21)
    tested = cpbq.learn_then_test(losses[:, ::-1], 0.2, method="fixed_sequence")
    result = cpbq.hpd(cpbq.loss_table(losses=losses, lambdas=np.arange(20)), 0.2)
    assert 0 < result.threshold == 20 - tested.certified.sum()


@pytest.mark.parametrize("method", ["holm", "fixed_sequence"])
def test_the_guarantee_at_the_boundary(method):
    """Three independent settings, each with a risk of exactly alpha: any certificate is false."""
    n, alpha, beta = 7, 0.5, 0.75
    ours = uncorrected = 0
    for errors in itertools.product(range(n + 1), repeat=3):
        chance = stats.binom.pmf(errors, n, alpha).prod()
        tested = cpbq.learn_then_test(with_errors(n, errors), alpha, beta=beta, method=method)
        ours += chance * tested.certified.any()
        uncorrected += chance * (tested.p_values <= 1 - beta).any()
    assert 0.17 < ours <= 1 - beta < uncorrected


def test_the_guarantee_for_graded_losses_with_weights():
    """The risk is alpha, through a rare, heavy, bad example that a sample often lacks."""
    losses, weights, law = np.array([0, 0.4, 1]), np.array([1, 1, 5]), np.array([0.72, 0.2, 0.08])
    n, alpha = 20, (law * weights) @ losses / (law @ weights)
    ours = largest_seen = 0
    for i, j in itertools.combinations_with_replacement(range(n + 1), 2):
        counts = [i, j - i, n - j]
        x, w = losses.repeat(counts)[:, None], weights.repeat(counts)
        true, seen = (
            cpbq.learn_then_test(x, alpha, weights=w, max_weight=limit).p_values[0]
            for limit in (5, w.max())
        )
        ours += stats.multinomial.pmf(counts, n, law) * (true <= 0.15)
        largest_seen += stats.multinomial.pmf(counts, n, law) * (seen <= 0.15)
    assert 0 < ours <= 0.15 < largest_seen


def test_one_good_risk_does_not_excuse_a_bad_one():
    n, ours = 40, 0
    for errors in range(n + 1):
        losses = with_errors(n, [0, errors])[:, None, :]
        ours += stats.binom.pmf(errors, n, 0.3) * cpbq.learn_then_test(losses, 0.3).certified[0]
    assert 0.02 < ours <= 0.05


@pytest.mark.parametrize(("method", "cause"), [("holm", "0.025"), ("fixed_sequence", "first")])
def test_nothing_certified_is_a_warning(method, cause):
    with pytest.warns(cpbq.InfeasibleWarning, match=f"{cause}.*fresh set") as caught:
        tested = cpbq.learn_then_test(with_errors(100, [20, 9]), 0.1, method=method)
    assert caught[0].filename == __file__
    assert repr(tested).endswith("0 of 2 columns")


def test_the_result_prints_and_pickles():
    tested = cpbq.learn_then_test(with_errors(200, [0, 50, 1]), 0.1)
    stored = pickle.dumps(tested)
    assert b"_rules" not in stored
    assert repr(pickle.loads(stored)).endswith("certified  2 of 3 columns: 0, 2")


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"losses": np.zeros(4)}, "for one setting"),
        ({"losses": np.zeros((0, 2))}, "a row for each example"),
        ({"losses": [[0, 0], [0, np.nan]]}, "missing value.*row 1"),
        ({"losses": np.ma.masked_equal([[0, 0], [0, 1]], 1)}, "missing value.*row 1"),
        ({"losses": ZEROS + 2}, "exceeds the bound"),
        ({"losses": np.ones((4, 2, 2)), "bound": [1, 0.5]}, r"losses\[:, :, 1\] exceeds"),
        ({"losses": ZEROS - 1e308, "bound": 1e308}, "rescale"),
        ({"alpha": [0.1, 0.2]}, "third axis"),
        ({"alpha": 1}, "below the bound"),
        ({"beta": 95}, "write 0.95"),
        ({"method": "scan"}, "method must be"),
        ({"weights": ZEROS}, "need max_weight"),
        ({"max_weight": 1}, "without weights"),
        ({"weights": ZEROS + 2, "max_weight": 1}, "exceeds max_weight"),
        ({"weights": ZEROS - 1, "max_weight": 1}, "negative"),
        ({"weights": np.ones(2), "max_weight": 1}, "weights has shape"),
    ],
)
def test_bad_input(changes, message):
    with pytest.raises(ValueError, match=message):
        cpbq.learn_then_test(**{"losses": ZEROS, "alpha": 0.1, **changes})


@pytest.mark.parametrize("changes", [{"alpha": 0.9}, {"beta": 0.05}])
def test_a_complement_is_noticed(changes):
    with pytest.warns(cpbq.InputWarning, match="write"):
        cpbq.learn_then_test(np.zeros((50, 2)), **{"alpha": 0.1, **changes})


@pytest.mark.parametrize("passes", PROCEDURES.values(), ids=PROCEDURES)
def test_a_p_value_on_its_limit_passes_and_one_just_above_does_not(passes):
    assert passes(1 - 0.75**4)
    assert not passes(1 - 0.75**4 + 1e-10)


def test_a_limit_of_zero_on_weights_of_zero_and_one_is_refused():
    with pytest.raises(ValueError, match="max_weight"):
        cpbq.learn_then_test(np.zeros((3, 2)), 0.5, weights=np.ones((3, 2)), max_weight=0)


def test_weights_may_be_a_column():
    tested = cpbq.learn_then_test(np.zeros((3, 2)), 0.5, weights=[[2], [1], [0]], max_weight=2)
    assert tested.p_values == pytest.approx(exact_p([0, 0], 0.5, shares=[1, 0.5]))


def test_one_certified_setting_is_enough_to_draw_no_warning():
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        assert cpbq.learn_then_test([[0, 1]] * 50, 0.1).certified.tolist() == [True, False]


def test_zeros_and_ones_are_checked_although_they_are_only_counted():
    hidden = np.ma.masked_equal([[True, True], [True, False]], False)
    with pytest.raises(ValueError, match="losses has a missing value.*row 1"):
        cpbq.learn_then_test(hidden, 0.1)
    with pytest.raises(ValueError, match="weights has a missing value.*row 1"):
        cpbq.learn_then_test(hidden.data, 0.1, weights=hidden, max_weight=1)
    with pytest.warns(cpbq.InputWarning, match="all -2 or -1"):
        cpbq.learn_then_test(-np.ones((50, 2), dtype=object), 0.1)

"""Make each common mistake, do just what the message says, and check that the outcome is safe."""

import re
import warnings

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import cpbq

pytestmark = pytest.mark.filterwarnings("error")

LEVELS = cpbq.miscoverage(np.arange(1, 101))


def message(call):
    """What the call raises, or first warns of."""
    with pytest.raises((ValueError, TypeError, UserWarning)) as caught:
        call()
    return str(caught.value)


def suggested(call, pattern=r"write (?:\w+=)?([\d.]+)"):
    return float(re.search(pattern, message(call))[1])


def follow(text, **names):
    """Run the line of code that a message offers."""
    return eval(text, {"np": np, **names})


@pytest.fixture
def rng():
    return np.random.default_rng(0)


@pytest.mark.parametrize("alpha", [90, 0.9, 10])
@pytest.mark.parametrize(
    "rule",
    [
        lambda alpha: cpbq.hpd(LEVELS, alpha),
        lambda alpha: cpbq.crc(LEVELS, alpha),
        lambda alpha: cpbq.split_conformal(range(100), alpha),
        lambda alpha: cpbq.hpd(cpbq.loss_table([0], np.zeros((50, 1))), alpha),
        cpbq.min_calibration_size,
        lambda alpha: cpbq.certification_probability(0.05, 100, alpha),
    ],
)
def test_every_way_to_say_ninety_per_cent_coverage_leads_to_a_tenth(rule, alpha):
    assert suggested(lambda: rule(alpha)) == 0.1


@pytest.mark.parametrize("beta", [0.05, 5, 95])
@pytest.mark.parametrize(
    "rule",
    [
        lambda beta: cpbq.hpd(LEVELS, 0.1, beta=beta),
        lambda beta: cpbq.rcps(LEVELS, 0.1, beta=beta),
        lambda beta: cpbq.min_calibration_size(0.1, beta),
        lambda beta: cpbq.certification_probability(0.05, 100, 0.1, beta),
        lambda beta: cpbq.mean_interval([0.5], 0, 1, beta),
    ],
)
def test_every_way_to_say_ninety_five_per_cent_confidence_leads_to_it(rule, beta):
    assert suggested(lambda: rule(beta)) == 0.95


def test_ordinary_targets_draw_no_warning():
    assert cpbq.hpd(LEVELS, 0.5, beta=0.5).feasible
    assert cpbq.hpd(cpbq.loss_table([0], np.zeros((50, 1))), 0.7).feasible
    assert cpbq.hpd(cpbq.loss_table([0], np.zeros((50, 1)), bound=5), 0.9).feasible


def test_labels_of_minus_one_and_one(rng):
    p = rng.random(500)
    scores, labels = np.column_stack([1 - p, p]), np.where(rng.random(500) < p, 1, -1)
    assert "use class_miscoverage" in message(lambda: cpbq.false_negative_rate(scores, labels))
    assert "classes=model.classes_" in message(lambda: cpbq.class_miscoverage(scores, labels))
    sets = cpbq.hpd(cpbq.class_miscoverage(scores, labels, [-1, 1]), 0.1).predict(scores)
    assert sets[labels[:, None] == [-1, 1]].mean() > 0.9


def test_a_class_that_the_model_lacks_counts_as_missed(rng):
    scores, labels = rng.random((300, 2)), rng.choice(3, 300, p=[0.48, 0.48, 0.04])
    assert "a column of -inf" in message(lambda: cpbq.class_miscoverage(scores, labels))
    wider = np.column_stack([scores, np.full(300, -np.inf)])
    sets = cpbq.hpd(cpbq.class_miscoverage(wider, labels), 0.1).predict(wider)
    assert not sets[:, 2].any()
    assert sets[np.arange(300), labels].mean() > 0.9


def test_one_sigmoid_column_with_rare_positives(rng):
    p = rng.random((2000, 1)) ** 15
    labels = rng.random((2000, 1)) < p
    text = message(lambda: cpbq.false_negative_rate(p, labels))
    assert 'empty="drop"' in text and 'empty="zero"' not in text
    diluted = cpbq.false_negative_rate(p, labels, empty="zero")
    assert 'empty="drop"' in message(lambda: cpbq.hpd(diluted, 0.1))
    sets = cpbq.hpd(cpbq.false_negative_rate(p, labels, empty="drop"), 0.1).predict(p)
    assert sets[labels].mean() > 0.9


def test_a_list_of_batches(rng):
    batches = [rng.random(size) for size in (32, 32, 7)]
    for scores in (batches, batches[:2]):
        code = re.search(r"np.concatenate\(\w+\)", message(lambda s=scores: cpbq.miscoverage(s)))[0]
        assert len(cpbq.miscoverage(follow(code, scores=scores))) == sum(map(len, scores))


def test_the_list_that_a_multioutput_classifier_gives(rng):
    p, labels = rng.random((50, 3)), np.ones((50, 3))
    scores = [np.column_stack([1 - column, column]) for column in p.T]
    text = message(lambda: cpbq.false_negative_rate(scores, labels))
    np.testing.assert_array_equal(follow(re.search(r"np.column.*\)", text)[0], scores=scores), p)


def test_parts_of_one_example_are_not_counted_as_examples(rng):
    pixels = np.repeat(rng.random((40, 1)), 25, axis=1)
    assert "mean_by(ids)" in message(lambda: cpbq.miscoverage(pixels))
    curves = cpbq.miscoverage(pixels.ravel()).mean_by(np.repeat(np.arange(40), 25))
    assert cpbq.hpd(curves, 0.1).threshold == pixels.max()


@pytest.mark.parametrize("pad", [0, -1, -np.inf])
def test_padding_is_noticed(rng, pad):
    values = 0.1 + rng.random((40, 6))
    padded = np.where(np.arange(6) < rng.integers(1, 7, (40, 1)), values, pad)
    assert "mean_by(ids)" in message(lambda: cpbq.exceedance(padded))
    assert len(cpbq.exceedance(rng.poisson(1, (40, 6)))) == 40


@pytest.mark.parametrize("upper", [2, 1000])
def test_functions_made_in_a_loop_are_noticed_and_binding_mends_them(rng, upper):
    groups, late, bound = [0.3 + rng.random(60) for _ in range(2)], [], []
    for errors in groups:
        late.append(cpbq.loss_function(lambda lam: errors > lam, 0, upper))  # noqa: B023
        bound.append(cpbq.loss_function(lambda lam, errors=errors: errors > lam, 0, upper))
    for use in (lambda: cpbq.hpd(late[0], 0.1), lambda: late[0](1), lambda: late[0][:9]):
        assert "errors=errors" in message(use)
    assert cpbq.hpd(bound[0], 0.1).threshold == np.sort(groups[0])[-2]


@pytest.mark.parametrize("n", [100, 200, 400])
def test_following_the_infeasible_warning_keeps_the_guarantee_of_each_attempt(n):
    """The size that it names is for a fresh set, where a bad model passes as seldom as ever."""
    for misses in range(int(stats.binom.ppf(0.05, n, 0.1)), n // 10):
        curves = cpbq.loss_table([0], (np.arange(n) < misses)[:, None])
        text = message(lambda curves=curves: cpbq.hpd(curves, 0.1))
        assert "voids the guarantee" in text and "raise alpha" not in text
        size = int(re.search(r"a fresh set needs about (\d+)", text)[1])
        assert size > n
        assert cpbq.certification_probability(0.1, size, 0.1) <= 0.05
        assert stats.beta.cdf(0.1, size * misses / n + 1, size * (1 - misses / n)) >= 0.95


def test_a_set_too_small_for_any_model_is_told_a_size_that_ignores_its_losses():
    texts = {
        message(lambda k=k: cpbq.hpd(cpbq.loss_table([0], (np.arange(20) < k)[:, None]), 0.1))
        for k in (0, 1, 15)
    }
    assert len(texts) == 1
    assert "29 are needed" in texts.pop()


def test_negative_losses_for_rcps(rng):
    table = np.sort(rng.uniform(-1, 1, (400, 8)))[:, ::-1]
    text = message(lambda: cpbq.rcps(cpbq.loss_table(range(8), table), 0.1))
    assert "subtract the least loss that could ever occur" in text
    result = cpbq.rcps(cpbq.loss_table(range(8), table + 1, bound=2), 1.1)
    margin = 2 * np.sqrt(np.log(20) / 800)
    assert result.threshold == np.argmax(table.mean(axis=0) + margin <= 0.1)


def test_a_lambda_that_runs_the_wrong_way(rng):
    confidences = rng.random(100)
    text = message(lambda: cpbq.loss_function(lambda lam: confidences < lam, 0, 1))
    assert "use -lambda in its place, and negate the threshold" in text
    cut = -cpbq.hpd(cpbq.loss_function(lambda lam: confidences < -lam, -1, 0), 0.1).threshold
    assert (confidences < cut).sum() == 4


def test_a_loss_above_the_bound_is_not_told_to_use_the_largest_seen():
    assert "never the largest seen" in message(lambda: cpbq.LPlus([0.5, 7]))


def test_a_warning_points_at_the_callers_line():
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        cpbq.hpd(LEVELS, 0.9, beta=0.05)
        cpbq.hpd(LEVELS, 0.001)
    assert [warning.filename for warning in caught] == [__file__] * 3


def test_a_set_of_the_least_size_has_been_tested_and_is_told_so():
    curves = cpbq.loss_table([0], (np.arange(29) < 1)[:, None])
    assert "voids the guarantee" in message(lambda: cpbq.hpd(curves, 0.1))


def test_a_set_with_a_gain_is_not_told_the_size_for_no_loss():
    curves = cpbq.loss_table([0], [[-0.1], [0.1]])
    assert "voids the guarantee" in message(lambda: cpbq.hpd(curves, 0.1))


@pytest.mark.parametrize(
    ("losses", "advice"),
    [([0] * 29, "without it, these examples would do"), ([1] + [0] * 28, "a fresh set needs")],
)
def test_a_prior_is_blamed_only_if_the_examples_would_pass_without_it(losses, advice):
    curves, earlier = (cpbq.loss_table([0], np.c_[x]) for x in (losses, [1, 1]))
    assert advice in message(lambda: cpbq.hpd(curves, 0.1, prior=cpbq.Prior(earlier, strength=2)))


def test_planning_notices_a_coverage_just_above_half():
    assert suggested(lambda: cpbq.min_calibration_size(0.6)) == 0.4


def test_the_size_that_wsr_asks_for_is_the_least_that_passes():
    def wsr(n):
        return cpbq.rcps(cpbq.loss_table([0], np.zeros((n, 1))), 0.01, method="wsr")

    size = int(suggested(lambda: wsr(10), r"(\d+) are needed"))
    assert wsr(size).feasible
    assert "too few" in message(lambda: wsr(size - 1))


def test_queries_whose_document_was_not_retrieved_count_as_missed(rng):
    scores = rng.random((600, 10))
    relevant = np.eye(11, dtype=bool)[np.where(np.arange(600) % 4, scores.argmax(axis=1), 10)]
    text = message(lambda: cpbq.false_negative_rate(scores, relevant[:, :10]))
    assert text.index("not retrieved, that is a miss") < text.index('empty="drop"')
    assert "with the score -inf and the label 1" in text
    curves = cpbq.false_negative_rate(np.column_stack([scores, np.full(600, -np.inf)]), relevant)
    assert "largest lambda is 0.25" in message(lambda: cpbq.hpd(curves, 0.1))


@pytest.mark.parametrize("wrap", [list, pd.Series])
def test_questions_with_different_numbers_of_options(wrap):
    scores = wrap([[0.75, 0.25], [0.25, 0.25, 0.5]])
    text = message(lambda: cpbq.class_miscoverage(scores, [0, 2]))
    filled = follow(re.search(r"\[\[.* in scores\]", text)[0], scores=scores)
    sets = cpbq.crc(cpbq.class_miscoverage(filled, [0, 2]), 0.4).predict(filled)
    assert sets.tolist() == [[True, False, False], [False, False, True]]


@pytest.mark.parametrize(
    "use",
    [cpbq.LPlus, lambda x: cpbq.mean_interval(x, 0, 1), lambda x: cpbq.monitor(x, 0.1)],
)
def test_a_score_a_hair_above_its_limit(use):
    scores = [0.5, 1.0000000009]
    text = message(lambda: use(scores))
    assert "1.0000000009" in text
    mended = follow(re.search(r"np\.\w+\(.*\)", text)[0], losses=scores, values=scores)
    assert mended.tolist() == [0.5, 1]
    assert "np." not in message(lambda: use([0.5, 1.001]))


def test_the_size_that_light_weights_need_is_the_least_that_passes():
    def weighted(n):
        curves = cpbq.loss_table([0], np.zeros((n, 1)))
        return cpbq.hpd(curves, 0.1, weights=np.ones(n), max_weight=10)

    size = int(suggested(lambda: weighted(20), r"a fresh set needs about (\d+)"))
    assert size == np.ceil(np.log(0.05) / np.log(0.9 / 0.91))
    assert weighted(size).feasible
    assert "too few" in message(lambda: weighted(size - 1))


def test_the_size_for_many_distinct_losses_is_enough_and_not_much_more(rng):
    losses = rng.beta(0.3, 3, 5000)
    alpha = losses.mean() + 0.001
    size = suggested(lambda: cpbq.hpd(cpbq.loss_table([0], losses[:, None]), alpha), r"about (\d+)")
    short, enough = (
        cpbq.LPlus(losses, counts=np.full(5000, n / 5000)).cdf(alpha) for n in (0.99 * size, size)
    )
    assert short < 0.95 <= enough


def test_a_range_that_is_too_narrow_may_be_widened(rng):
    errors = 10 * rng.random(100)

    def up_to(upper):
        return cpbq.hpd(cpbq.loss_function(lambda lam: errors > lam, 0, upper), 0.1)

    assert "(without monotonize=True), you may try a wider range" in message(lambda: up_to(5))
    assert up_to(20).threshold == cpbq.hpd(cpbq.miscoverage(errors), 0.1).threshold
    table = cpbq.loss_table([5], errors[:, None] > 5)
    assert "wider" not in message(lambda: cpbq.rcps(table, 0.1, method="wsr"))


def test_a_cap_from_a_pilot_that_is_reached_once_is_told_that_it_may_be_right(rng):
    cap = np.quantile(rng.lognormal(size=1000), 0.99)
    weights = np.minimum([1, 2, 100], cap)
    text = message(lambda: cpbq.LPlus([0, 0, 1], weights=weights, max_weight=cap))
    assert "the largest seen is not safe. If it was fixed without them" in text


def test_only_unequal_rows_are_told_to_fill_up():
    text = message(lambda: cpbq.class_miscoverage([["rectangular", 0.5]], [0]))
    assert "non-numeric value in row 0" in text

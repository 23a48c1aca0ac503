"""Each guess at misuse fires on its slip, and stops just where it should."""

import numpy as np
import pandas as pd
import pytest

import cpbq
from cpbq._input import guesses

pytestmark = pytest.mark.filterwarnings("error", "ignore::cpbq.InfeasibleWarning")


@pytest.mark.parametrize(
    "curves",
    [
        cpbq.interval_miscoverage(np.zeros(9), np.arange(9)),
        cpbq.class_miscoverage(np.linspace(0, 1, 9), [1] * 9),
    ],
)
def test_more_than_half_is_an_odd_share_of_misses(curves):
    with pytest.warns(cpbq.InputWarning, match="write alpha=0.4"):
        cpbq.crc(curves, 0.6)


def test_padding_needs_five_rows_that_end_in_a_value_found_nowhere_else():
    padded = [[2, 3, 0]] * 5
    with pytest.warns(cpbq.InputWarning, match="looks padded"):
        cpbq.exceedance(padded)
    for values in (padded[:4], [*padded, [0, 0, 0]], [*padded, [3, 0, 2]], np.add(padded, 1)):
        assert len(cpbq.exceedance(values)) == len(values)


def test_thresholds_are_suspected_only_if_their_parts_are_equal_to_within_one():
    def abstain(steps):
        thresholds = [-5, *np.cumsum(steps), 500]
        cpbq.abstain(np.arange(100), np.zeros(100), 0.2, thresholds=thresholds)

    abstain([9] + [2, 4] * 4)
    abstain([9.25] + [0.5] * 20)
    for steps in ([9] + [2, 3] * 4, [9] + [1] * 8):
        with pytest.warns(cpbq.InputWarning, match="taken from them"):
            abstain(steps)


CORRECT = np.tile([1, 0], 100)


@pytest.mark.parametrize(
    "losses", [~CORRECT, ~CORRECT.astype(bool).astype(object), 1.0 * ~CORRECT, ~(0 * CORRECT)]
)
@pytest.mark.parametrize(
    "enter",
    [
        cpbq.LPlus,
        lambda losses: cpbq.abstain(np.arange(200), losses, 0.05),
        lambda losses: cpbq.learn_then_test(losses[:, None], 0.05),
        lambda losses: cpbq.loss_table([0], losses[:, None]),
        lambda losses: cpbq.loss_function(lambda lam: losses, 0, 1),
    ],
)
def test_a_tilde_on_integers_is_noticed_wherever_losses_enter(enter, losses):
    with pytest.warns(cpbq.InputWarning, match="write correct == 0"):
        enter(losses)


def test_real_gains_are_not_taken_for_a_tilde():
    for gains, bound in [([-1.0, -1.0], 1), ([-2, -1.5], 1), ([-2, -1, 0], 1), ([-2, -1], 0)]:
        assert cpbq.LPlus(gains, bound).support() == (min(gains), bound)


@pytest.mark.parametrize("code", [-1, -999])
def test_a_code_for_not_marked_is_warned_of_or_shown(code):
    losses = np.tile([0, 0, 0, 1, code], 40)
    with pytest.warns(cpbq.InputWarning, match=f"a loss of {code} counts as a gain"):
        cpbq.abstain(np.arange(200), losses, 0.1)
    results = [
        cpbq.hpd(cpbq.loss_table([0], losses[:, None]), 0.1),
        cpbq.learn_then_test(losses[:, None], 0.1),
    ]
    for result in results:
        assert f"least loss {code}, which counts as a gain" in repr(result)
        assert f"least loss was {code}," in result.report()
    assert "least loss" not in repr(cpbq.learn_then_test(np.zeros((50, 1)), 0.1))


def test_two_flipped_directions_show_in_the_mean_loss_without_abstention():
    entropy = np.linspace(0, 1, 1000)
    result = cpbq.abstain(entropy, entropy < 0.8, 0.05)  # "correct", passed as the loss
    assert "0.8 with no abstention" in repr(result)
    assert "0.8 with no abstention" in result.report()


@pytest.mark.parametrize("spoil", [np.log, lambda p: 100 * p])
def test_one_column_that_is_no_probability_is_noticed(spoil):
    with pytest.warns(cpbq.InputWarning, match="not all from 0 to 1"):
        cpbq.class_miscoverage(spoil(np.array([0.2, 0.7])), [0, 1])


ROWS = pd.Series(np.linspace(0.01, 0.1, 200))
SHUFFLED = ROWS[::-1]


@pytest.mark.parametrize(
    "meet",
    [
        lambda other: cpbq.abstain(ROWS, other, 0.5),
        lambda other: cpbq.LPlus(ROWS, weights=other, max_weight=1),
        lambda other: cpbq.LPlus(ROWS, counts=other),
        lambda other: cpbq.mean_interval(ROWS, 0, 1, weights=other, max_weight=1),
        lambda other: cpbq.learn_then_test(ROWS.to_frame(), 0.5, weights=other, max_weight=1),
        lambda other: cpbq.hpd(cpbq.miscoverage(ROWS), 0.5, weights=other, max_weight=1),
        lambda other: cpbq.interval_miscoverage(ROWS, ROWS.to_numpy()).mean_by(other > 0.05),
        lambda other: cpbq.class_miscoverage(ROWS, ROWS > 0.05)[other > 0.05],
        lambda other: cpbq.hpd(
            cpbq.miscoverage(ROWS).mean_by(range(200)), 0.5, weights=other, max_weight=1
        ),
        lambda other: cpbq.exceedance(ROWS.to_frame())[:].mean_by(other),
        lambda other: cpbq.loss_table([0], ROWS.to_frame()).mean_by(other),
        lambda other: cpbq.crc(cpbq.interval_miscoverage(ROWS, ROWS, ROWS), 0.1).predict(
            ROWS, other
        ),
    ],
)
def test_rows_in_another_order_are_noticed_wherever_two_pandas_objects_meet(meet):
    meet(ROWS)
    with pytest.warns(cpbq.InputWarning, match="rows are matched by position"):
        meet(SHUFFLED)


@pytest.mark.parametrize(
    "use",
    [
        lambda rows: cpbq.mean_interval(rows, 0, 1),
        lambda rows: cpbq.abstain(rows, rows, 0.5),
        lambda rows: cpbq.abstain(rows, rows.to_numpy(), 0.5),
        lambda rows: cpbq.hpd(cpbq.false_negative_rate(rows, rows > 0.05, empty="drop"), 0.5),
        lambda rows: cpbq.learn_then_test(rows.to_frame(), 0.5),
        lambda rows: cpbq.hpd(cpbq.miscoverage(rows), 0.5),
    ],
)
def test_an_item_that_is_named_twice_is_noticed(use):
    twice = pd.concat([ROWS, ROWS])
    use(twice)
    with pytest.warns(cpbq.InputWarning, match="several rows for one question"):
        use(twice.rename_axis("question"))


def test_averaging_by_the_repeated_name_mends_it():
    twice = pd.concat([ROWS, ROWS]).rename_axis("question")
    assert cpbq.hpd(cpbq.miscoverage(twice).mean_by(twice.index), 0.5).n == 200


def test_an_index_may_have_a_missing_label():
    rows = pd.Series([1.0, 2, 3], index=pd.Index(["a", pd.NA, "c"], dtype="string"))
    assert len(cpbq.interval_miscoverage(rows, rows)) == 3


@pytest.mark.parametrize(
    ("guess", "slip", "sound"),
    [
        (lambda alpha: guesses.warn_if_coverage(alpha, 1, misses=False), 0.8, [0.79]),
        (cpbq.LPlus, [-2, -2], [[-3, -3]]),
        (
            lambda losses: guesses.warn_if_unmarked(np.array(losses), 0.1, 1),
            [0, -1, -9, -99],
            [[0, -1, -2, -3, -4], [0, -1, -0.5], [-1, -9]],
        ),
        (
            lambda target: guesses.warn_if_unmarked(np.array([1, -1]), *target),
            (0.1, 1),
            [(0, 1), (0.1, 2)],
        ),
        (
            lambda limit: guesses.warn_if_read_off("high", limit, np.array([0, limit]), ""),
            1.234,
            [1234.56, np.pi * 7, 1 / 0.0777, np.log(0.01), np.log2(3), np.log10(3), -np.exp(2)],
        ),
        (
            lambda limit: guesses.warn_if_read_off("high", limit, np.array([0, limit]), ""),
            2**0.5 + 1e-10,
            [2**0.5],
        ),
        (lambda sizes: guesses.warn_if_quantiles(np.array(sizes), 99), range(1, 10), [range(9)]),
        (lambda row: cpbq.exceedance([row] * 5), [3, 1, 2, 0], [[3, 2, 2, 0], [3, 1, 0, 0]]),
        (lambda score: cpbq.class_miscoverage([0.5, score], [0, 1]), 1.01, [0, 1]),
        (
            lambda index: guesses.warn_if_reordered("a", pd.Series(0, index), "b", ROWS[:2]),
            [1, 0],
            [[1, 2], [0, 1, 1]],
        ),
        (
            lambda index: guesses.warn_if_repeated("a", pd.Series(0, index)),
            pd.Index([1, 1], name="id"),
            [
                pd.Index([1, 2], name="id"),
                pd.MultiIndex.from_tuples([(1, 1)] * 2, names=["id", None]),
            ],
        ),
    ],
)
def test_a_guess_tells_a_slip_from_the_nearest_sound_input(guess, slip, sound):
    with pytest.warns(cpbq.InputWarning):
        guess(slip)
    for given in sound:
        guess(given)

"""The guesses that `predict` makes: outputs on another scale, or rounded in another way."""

import warnings

import numpy as np
import pytest

from cpbq._input import guesses
from cpbq._losses.outputs import SeenOutputs


def warnings_of(call):
    with warnings.catch_warnings(record=True, action="always") as caught:
        call()
    return " ".join(str(warning.message) for warning in caught)


def noticed(then, now, **options):
    then, now = np.array(then, float), np.array(now, float)
    return warnings_of(lambda: SeenOutputs.of(then, then).matched("x", now, now, **options))


@pytest.mark.parametrize(
    ("row", "forms"),
    [
        ([0, 1], [1, 1, 0, 0]),
        ([0.5, 0.515], [1, 1, 0, 0]),
        ([0.5, 0.525], [1, 0, 0, 0]),
        ([0.5, 0.475], [1, 0, 0, 0]),
        ([-0.1, 0.6, 0.5], [0, 0, 0, 0]),
        ([0, 1.01], [0, 0, 0, 0]),
        ([1], [1, 0, 0, 0]),
        ([0.5, 0.5, -np.inf], [1, 1, 0, 0]),
        ([0, -np.inf], [1, 0, 1, 1]),
        (np.log([0.3, 0.7]), [0, 0, 1, 1]),
        ([-2, -3], [0, 0, 1, 0]),
        ([1000, -3], [0, 0, 0, 0]),
    ],
)
def test_the_forms_of_a_row(row, forms):
    assert guesses.describe(np.array([row], float))[1].tolist() == forms


def test_a_form_that_every_row_had_must_be_lost_by_most():
    assert not noticed([0.1, 0.9], [0.5, 1.5])
    assert "every row then had values from 0 to 1" in noticed([0.1, 0.9], [0.5, 1.5, 1.5])
    assert not noticed([0.1, 0.9, 1.1], [1.5] * 3)


@pytest.mark.parametrize(
    ("row", "form", "rare", "enough"), [([0.4, 0.6], 1, 0.1, 6), ([-2, -3], 2, 0.001, 2)]
)
def test_a_form_that_was_rare_must_be_gained_by_enough_rows(row, form, rare, enough):
    def gained(share, rows):
        forms = tuple(share if i == form else 0.5 for i in range(3))  # release 1.1.0 kept three
        seen, now = SeenOutputs(np.shape(rows)[1:], (), forms, -5, 5), np.array(rows, float)
        return warnings_of(lambda: seen.matched("x", now, now))

    assert "all these rows have" in gained(0.99 * rare, [row] * enough)
    assert not gained(0.99 * rare, [row] * (enough - 1))
    assert not gained(0.99 * rare, [row] * 50 + [[-2, 3]])
    assert not gained(rare, [row] * 50)
    assert not gained(0, row[:1] * 50)  # a sorted column gathers values of one sign


@pytest.mark.parametrize(
    ("then", "floor", "ceiling"), [([2, 3], -8, 13), ([-40, -40], -60, -20), ([40, 41], 19.5, 61.5)]
)
def test_most_rows_must_lie_ten_widths_outside_the_range(then, floor, ceiling):
    for edge, beyond in [(floor, floor - 0.1), (ceiling, ceiling + 0.1)]:
        assert not noticed(then, [edge, beyond])
        assert "far outside the range" in noticed(then, [edge, beyond, beyond])


def test_a_factor_is_too_small_by_its_ratio():
    assert not noticed([20, 30], [1.9])
    assert not noticed([20, 30], [2], factor=True)
    assert "far outside the range" in noticed([20, 30], [1.9], factor=True)


def test_a_value_is_common_if_it_comes_three_times_and_once_in_a_hundred_rows():
    assert guesses.common_values(np.array([1.0, 1, 2, 2, 2, 3, 3, 3, 3])) == (3, 2)
    assert guesses.common_values(np.r_[[-1.0] * 5, [-2] * 4, np.arange(491)]) == (-1,)


@pytest.mark.parametrize("value", [1 / 3, -1e6 / 3])
def test_a_common_value_is_missed_only_if_a_rounding_of_it_has_come(value):
    then = [value] * 3
    for rounded in (np.float32(value), value * (1 + 1e-14), value * (1 - 1e-14)):
        assert "rounded otherwise" in noticed(then, [rounded])
        assert not noticed(then, [rounded, value])
    assert not noticed(then, [value * (1 + 1e-11), value * (1 - 1e-11)])


def test_rounding_to_float16_or_from_float32_is_noticed():
    assert "rounded otherwise" in noticed([0.9] * 3, [np.float16(0.9)])
    assert "rounded otherwise" in noticed([0.7] * 3, [np.float16(0.7)])
    assert "rounded otherwise" in noticed([np.float32(0.9)] * 3, [0.9])

"""When no threshold is accepted, the result is inf and the warning says what would do."""

import math
import re

import numpy as np
import pytest

import cpbq
from tests.helpers import (
    at_one_lambda,
    every_function,
    one_to,
)

pytestmark = pytest.mark.filterwarnings(
    "error", "ignore:alpha is the loss allowed", "ignore:beta is the confidence"
)


def test_too_few_examples():
    with pytest.warns(cpbq.InfeasibleWarning, match="9 are needed"):
        assert cpbq.split_conformal(one_to(5), 0.1).threshold == math.inf
    with pytest.warns(cpbq.InfeasibleWarning, match="29 are needed"):
        assert cpbq.hpd(cpbq.miscoverage(one_to(28)), 0.1).threshold == math.inf
    assert cpbq.hpd(cpbq.miscoverage(one_to(29)), 0.1).threshold == 29
    assert cpbq.hpd(cpbq.miscoverage(one_to(100)), 0.1).threshold == 96


@every_function
def test_the_number_of_examples_asked_for_is_the_least_that_would_do(rule):
    with pytest.warns(cpbq.InfeasibleWarning) as caught:
        rule(cpbq.miscoverage(one_to(3)), 0.07)
    assert caught[0].filename == __file__
    needed = int(re.search(r"(\d+) are needed", str(caught[0].message))[1])
    assert rule(cpbq.miscoverage(one_to(needed)), 0.07).feasible
    with pytest.warns(cpbq.InfeasibleWarning):
        assert not rule(cpbq.miscoverage(one_to(needed - 1)), 0.07).feasible


@every_function
def test_no_rule_falls_back_to_an_unsafe_threshold(rule):
    with pytest.warns(cpbq.InfeasibleWarning, match="more examples like these would not do"):
        result = rule(cpbq.loss_table([0, 1], [[0.9, 0.5]] * 500), 0.1)
    assert (result.threshold, result.feasible) == (math.inf, False)
    assert "not feasible" in repr(result)
    assert cpbq.label_sets([[0.0, 1.0]], result.threshold).all()


def test_a_mean_loss_of_exactly_alpha_is_not_taken_for_less():
    for k in range(1, 40):
        with pytest.warns(cpbq.InfeasibleWarning, match="more examples like these would not do"):
            cpbq.crc(at_one_lambda([1] * k + [0] * 9 * k), 0.1)


def test_the_mean_loss_in_a_weighted_warning_is_weighted():
    curves = cpbq.loss_table([0], np.tile([[1.0], [0.0]], (100, 1)))
    with pytest.warns(cpbq.InfeasibleWarning, match=r"largest lambda is 0\.75\b"):
        cpbq.hpd(curves, 0.1, weights=np.tile([3, 1], 100), max_weight=4)


def test_a_small_weighted_set_is_sent_to_a_fresh_one():
    """Its least size depends on its own weights, so it may not simply be added to."""
    with pytest.warns(cpbq.InfeasibleWarning, match="a fresh set needs.*voids the guarantee"):
        cpbq.hpd(cpbq.miscoverage(one_to(20)), 0.1, weights=np.ones(20), max_weight=10)

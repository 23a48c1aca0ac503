"""Each check on a number, from just inside its limit and from just outside."""

import numpy as np
import pandas as pd
import pytest

import cpbq
from cpbq._input import numbers

pytestmark = pytest.mark.filterwarnings("error")

CURVES = cpbq.miscoverage([1, 2, 3])


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: cpbq.crc(CURVES, 1), "must be below the bound on the loss, 1, not 1$"),
        (lambda: cpbq.crc(CURVES, 100), "not 100$"),
        (lambda: cpbq.crc(CURVES, 1.5), "write 0.015$"),
        (lambda: cpbq.crc(CURVES, 50), "write 0.5$"),
        (lambda: cpbq.crc(CURVES, 51), "coverage, write 0.49$"),
        (lambda: cpbq.hpd(CURVES, 0.5, beta=0), "strictly between 0 and 1, not 0$"),
        (lambda: cpbq.hpd(CURVES, 0.5, beta=50), "for 50%, write 0.5$"),
        (lambda: cpbq.LPlus([0]).ppf([0.5, 1 + 1e-9]), "q must be between 0 and 1"),
        (lambda: cpbq.LPlus([0]).ppf(-1e-9), "q must be between 0 and 1"),
        (lambda: cpbq.LPlus([0], bound=np.inf), "bound must be finite"),
        (lambda: cpbq.LPlus([-np.inf]), "losses must be finite"),
        (lambda: cpbq.interval_miscoverage([np.inf], [0]), "predictions must be finite"),
        (lambda: cpbq.crc(CURVES, "0.1"), "non-numeric value: '0.1'"),
        (lambda: cpbq.miscoverage(np.ones((3, 1, 2))), r"not \(3, 1, 2\)"),
        (lambda: cpbq.miscoverage(np.ones((3, 2, 1))), r"not \(3, 2, 1\)"),
        (lambda: cpbq.miscoverage(pd.Series([[1], [1, 2]])), "np.concatenate"),
        (lambda: cpbq.miscoverage([1, [1, 2]]), "rectangular array: .*inhomogeneous"),
        (lambda: cpbq.loss_table([[0, 1]], [[0, 0]]), r"shape \(m,\), not \(1, 2\)$"),
        (lambda: CURVES.mean_by(pd.Series(["a", pd.NA, "b"], dtype=object)), "missing .* row 1"),
        (lambda: CURVES[[0], [1]], "a mask, a slice or a list"),
    ],
)
def test_what_lies_just_outside_is_refused(call, message):
    with pytest.raises((ValueError, TypeError), match=message):
        call()


def test_the_limits_themselves_are_allowed():
    assert cpbq.LPlus([0.25]).ppf([0, 1]).tolist() == [0.25, 1]
    assert numbers.as_count("n", 10, limit=10) == 10
    with pytest.raises(ValueError, match="n=11 is too large"):
        numbers.as_count("n", 11, limit=10)


@pytest.mark.parametrize(
    ("given", "kept"),
    [("f2", "f2"), ("f4", "f4"), ("i4", "f8"), ("u1", "f8"), ("?", "f8"), (np.longdouble, "f8")],
)
def test_only_a_short_float_keeps_its_type(given, kept):
    assert numbers.as_reals("x", np.ones(2, given)).dtype == kept


def test_a_float32_target_means_what_was_typed():
    assert cpbq.hpd(CURVES, np.float32(0.3), beta=np.float32(0.6)).beta == 0.6


@pytest.mark.parametrize("size", [1e-6, 1e6])
@pytest.mark.parametrize("sign", [1, -1])
def test_what_is_taken_for_rounding_scales_with_the_limit(size, sign):
    limit = sign * size
    for check in [
        lambda x: numbers.as_losses("x", [x], limit, "(n,)"),
        lambda x: numbers.within("x", [x], np.array([x]), limit - size / 2, limit),
    ]:
        assert check(limit + 1e-13 * size).tolist() == [limit]
        with pytest.raises(ValueError, match="rounding in your own arithmetic"):
            check(limit + 1e-11 * size)
        with pytest.raises(ValueError, match="that could ever occur"):
            check(limit + 1e-4 * size)


def test_rounding_is_never_more_than_a_hundredth_of_the_range():
    def check(value):
        return numbers.within("x", np.float32([0]), np.array([value]), 1e9, 1e9 + 100)

    assert check(1e9 + 101).tolist() == [1e9 + 100]
    with pytest.raises(ValueError, match="outside the range"):
        check(1e9 + 101.01)

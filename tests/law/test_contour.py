"""The contour integral, against oracles that share no code with it."""

from functools import partial

import numpy as np
import pytest
from scipy import interpolate, stats

import cpbq
from cpbq._law import closed_forms, contour
from tests import oracles
from tests.oracles import KINDS, assert_accurate

pytestmark = pytest.mark.filterwarnings("error")


@pytest.mark.parametrize("n", [1, 2, 5, 12])
@pytest.mark.parametrize("kind", KINDS)
def test_small_samples_match_rational_arithmetic(kind, n):
    losses = KINDS[kind](np.random.default_rng(n), n)
    assert_accurate(cpbq.LPlus(losses), partial(oracles.rational_law, losses))


@pytest.mark.parametrize("kind", oracles.DISTINCT_KINDS)
def test_medium_samples_match_divided_differences(kind):
    losses = KINDS[kind](np.random.default_rng(0), 60)
    assert_accurate(cpbq.LPlus(losses), partial(oracles.spline_law, losses))


@pytest.mark.parametrize("total", [2500, 1e5, 1e9])
@pytest.mark.parametrize("values", [[0, 1], [0.25, 0.5], [-1e6, 0.5]])
def test_large_counts_match_high_precision_quadrature(values, total):
    counts = [0.9 * total, 0.1 * total]
    law = partial(oracles.counted_law, values, counts)
    assert_accurate(cpbq.LPlus(values, counts=counts), law, tails=[1e-10])


@pytest.mark.parametrize("counts", [[2, 3], [40.5, 17.25], [4e8, 6e8]])
def test_a_tight_cluster_far_from_the_bound_matches_a_beta_integral(counts):
    values = [0.1, 0.1 + 1e-9]
    law = partial(oracles.two_loss_law, values, counts)
    assert_accurate(cpbq.LPlus(values, counts=counts), law, tails=[1e-10])


@pytest.mark.parametrize("kind", ["distinct", "ties", "mostly zero"])
def test_the_density_is_the_b_spline(kind):
    losses = KINDS[kind](np.random.default_rng(3), 30)
    knots = np.sort(np.append(losses, 1))
    b = np.linspace(knots[0], 1, 41)[1:-1]
    spline = interpolate.BSpline.basis_element(knots)(b) * 30 / (1 - knots[0])
    np.testing.assert_allclose(cpbq.LPlus(losses).pdf(b), spline, rtol=1e-10)


def test_fractional_counts_match_a_beta_law_when_two_losses_all_but_tie():
    post, b = cpbq.LPlus([0, 1e-15, 1], counts=[0.3, 0.4, 0.05]), np.array([1e-3, 0.3, 0.99])
    np.testing.assert_allclose(post.cdf(b), stats.beta(1.05, 0.7).cdf(b), rtol=1e-10)
    np.testing.assert_allclose(post.pdf(b), stats.beta(1.05, 0.7).pdf(b), rtol=1e-10)


def test_it_warns_where_float64_cannot_give_the_digits():
    post = cpbq.LPlus([0, 0.5], counts=[5e14, 5e14])
    with pytest.warns(cpbq.AccuracyWarning, match="may be off by"):
        post.cdf(0.25)


# Rows of c and m that need each kind of curve. The last three must bend the other way.
HARD = {
    "few losses": ([1, -0.5, -2], [1, 1, 1]),
    "scales far apart": ([1, -1e-5, -3, 1e-9], [1, 2, 1, 1]),
    "a cluster below": ([1, -0.003, -0.004], [1, 60, 40]),
    "a cluster above": ([0.003, 0.004, 1, -4], [60, 40, 1, 1]),
    "a slow rise": ([-0.87712, 0.000587, 1], [3, 868, 1]),
    "a rise after a fall": ([-0.1, 1, 0.003, -0.46, -2.25], [15, 1, 394, 1, 1]),
    "one far value": ([1, -0.0087, -10682], [7, 251, 1]),
}


def exact_tail(c, m):
    """P(S > 0) by Varsi's recurrence, whose rounding errors stay near 1e-14."""
    return oracles.varsi_tail(np.repeat(c, m).tolist())


@pytest.mark.parametrize("name", HARD)
def test_hard_rows_get_the_curve_that_they_need(name):
    c, m = HARD[name]
    tail, _, error = contour.integrate(np.array([c], float), np.array([m], float))
    assert tail[0] == pytest.approx(exact_tail(c, m), rel=1e-12, abs=0)
    assert 0 < error[0] < 2e-12 * tail[0]


@pytest.mark.parametrize("only", [(16, 0.05, 1), (40, 0.05, -1), (40, 0.25, 1), (128, 0.05, -1)])
@pytest.mark.parametrize("name", HARD)
def test_a_curve_that_is_short_coarse_or_bent_wrongly_reports_its_error(name, only, monkeypatch):
    monkeypatch.setattr(contour, "_TRIES", [only])
    c, m = HARD[name]
    tail, _, error = contour.integrate(np.array([c], float), np.array([m], float))
    assert abs(tail[0] - exact_tail(c, m)) <= error[0] + 1e-13 * tail[0]


@pytest.mark.parametrize(
    ("c", "m"),
    [
        ([-0.9815127, 0.46305268, -0.02434673, -0.01100049, -3.314808e-6], [2, 1, 1, 2, 468]),
        ([0.01009756, -0.03073915, 0.03767555, -0.01769662, -3.265639e-6], [1, 2, 1, 2, 336]),
        ([-0.07022251, 0.21817067, -0.0624362, -5.009704e-5, -3.319304e-6], [3, 1, 1, 13, 522]),
    ],
)
def test_a_spin_that_fools_both_sums_is_left_out(c, m):
    # Near the many tiny values |f| stops falling, and f makes a full turn from node to node.
    law = closed_forms.tails(np.array([c]), np.array([m], float))
    assert abs(law.sf[0] - exact_tail(c, m)) <= law.error[0] + 1e-14 < 1e-12


def test_random_rows_in_one_batch_match_varsi():
    rng = np.random.default_rng(0)
    c = rng.choice([-1, 1], (300, 5)) * 10 ** rng.uniform(-3, 0, (300, 5))
    m = np.ceil(10 ** rng.uniform(-1, 1.5, c.shape)).astype(int)
    c[:, :2], m[:, 2] = [1, -1] * np.abs(c[:, :2]), rng.integers(0, 2, 300)
    law = closed_forms.tails(c, m.astype(float))
    np.testing.assert_allclose(law.sf, [*map(exact_tail, c, m)], rtol=2e-12)
    np.testing.assert_allclose(law.cdf, [*map(exact_tail, -c, m)], rtol=2e-12)
    assert (law.error <= 2e-10 * np.minimum(law.cdf, law.sf)).all()


@pytest.mark.parametrize("n", [4000, 400_000])
def test_a_long_product_does_not_overflow(n):
    # Equal values with counts of 1 make the Beta law, and here their product grows before it falls.
    b = 0.5 + 1 / n**0.5
    c = np.repeat([-b / (1 - b), 1], n // 2)[None]
    tail, _, error = contour.integrate(c, np.ones_like(c))
    assert tail[0] == pytest.approx(stats.beta.sf(b, n // 2, n // 2), rel=1e-10)
    assert error[0] < 1e-11 * tail[0]


@pytest.mark.parametrize("name", HARD)
def test_the_curve_starts_near_the_least_value_of_f(name):
    c, m = np.array(HARD[name], float)
    bell, a = contour.find_bell(c, m), np.linspace(0, 1, 10**4)[1:-1]
    log_f = -np.log1p(-np.outer([*a, bell.a], c)) @ m - np.log([*a, bell.a])
    assert log_f[-1] < log_f.min() + 0.05

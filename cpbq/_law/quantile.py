"""From a tail to a quantile, by Newton's method.

Usually the nodes of one contour serve all of Newton's steps. Where they do not, each step computes
the tail afresh, and a bracket keeps the steps from going astray.
"""

import math

import numpy as np
from scipy import special

from cpbq._arrays import EPS, Bools, Floats
from cpbq._law import contour
from cpbq._law.average import ACCURACY, CONDENSE_ABOVE, Average
from cpbq._law.weighted import WeightedAverage

Law = Average | WeightedAverage

# Both are fractions of the width of the support.
QUANTILE_ACCURACY = 1e-12
_LAST_STEP = 1e-14

_LINEAR = 1e-7  # a step that changes the tail by less than this fraction leaves about its square
_FEW = 4  # more quantiles than this are quicker to find together, in the bracket
_MERGE_ABOVE = 100  # with fewer values, merging the equal ones takes longer than it saves
_SMALL_FACTOR = 0.12  # with every |e_j| below this, f dies so soon that half the curve will do
_STEPS_ON_ONE_CONTOUR = 6
_NEWTON_ROUNDS = 30  # if Newton's method needs more, bisection is quicker
_MAX_ROUNDS = 200


def quantile(law: Law, p: Floats, upper: Bools) -> tuple[Floats, Floats]:
    """Find where the upper or the lower tail is p.

    Returns
    -------
    b, error : ndarray
        The quantiles, and how far off each may be if its tail missed the accuracy aimed at.
    """
    if isinstance(law, Average) and len(p) <= _FEW and len(law.values) <= CONDENSE_ABOVE:
        found = [_on_one_contour(law, *each) for each in zip(p, upper, strict=True)]
        if None not in found:
            return np.array(found), np.zeros(len(p))
    return _in_a_bracket(law, p, upper)


@np.errstate(all="ignore")  # whatever goes wrong fails the check
def _on_one_contour(law: Average, p: Floats, upper: bool) -> float | None:
    """The quantile, or None if the sum fails its check.

    With N the total count, taking d from every c_j multiplies the integrand by (1 - s d)^(N - 1).
    So the pass over the losses is made only once.
    """
    guess = law.rough_quantile(-special.ndtri(p) if upper else special.ndtri(p))
    if not law.low < guess < law.high:
        return None
    values, counts = law.merged if len(law.values) > _MERGE_ABOVE else (law.values, law.counts)
    unit = (law.high if upper else law.low) - guess
    bell = contour.find_bell((values - guess) / unit, counts)
    nodes, spacing = contour.USUAL_CURVE
    nearly_normal = len(values) > _MERGE_ABOVE and np.abs(bell.e[:-1]).max() < _SMALL_FACTOR
    z, dz = contour.curve(nodes // 2 if nearly_normal else nodes, spacing)
    s, power, d = bell.a + bell.w * z, law.total - 1, 0.0
    f = at_guess = bell.area * contour.integrand(z, bell.e[None], bell.m[None])[0]
    at_guess[np.isnan(at_guess)] = 0  # far up the curve, where the product overflows
    for _ in range(_STEPS_ON_ONE_CONTOUR):
        tail, pdf = (f @ dz).imag, power * ((f * s / (1 - s * d)) @ dz).imag
        step = _newton_step(p, tail, pdf)
        d -= float(step)
        if abs(step) * abs(pdf) <= _LINEAR * tail:
            used, error = contour.check(f, z, dz)
            error += abs(f @ (dz * ~used)) + bell.rounding * tail
            passed = error <= contour.PASS * min(tail, pdf)
            return float(guess + d * unit) if passed else None
        f = at_guess * np.exp(power * special.log1p(-d * s))
    return None


def _in_a_bracket(law: Law, p: Floats, upper: Bools) -> tuple[Floats, Floats]:
    sign = np.where(upper, -1.0, 1.0)
    low, high = np.full(len(p), law.low), np.full(len(p), law.high)
    b, error = np.where(upper, high, low), np.zeros(len(p))
    rows = np.flatnonzero((p > 0) & (law.low < law.high))
    guess = law.rough_quantile(sign[rows] * special.ndtri(p[rows]))
    for done in range(_MAX_ROUNDS):
        if not rows.size:
            break
        trusted = (low[rows] < guess) & (guess < high[rows]) & (done < _NEWTON_ROUNDS)
        x = np.where(trusted, guess, low[rows] + (high[rows] - low[rows]) / 2)
        cdf, sf, pdf, tail_error = law.tails(x)
        tail = np.where(upper[rows], sf, cdf)
        past = sign[rows] * (tail - p[rows]) >= 0
        low[rows], high[rows] = np.where(past, low[rows], x), np.where(past, x, high[rows])
        with np.errstate(all="ignore"):
            step = sign[rows] * _newton_step(p[rows], tail, pdf)
            error[rows] = np.where(tail_error > ACCURACY * tail, tail_error / pdf, 0.0)
            short = _short_step(law, x)
            settled = law.smooth & (np.abs(step) <= np.fmin(short, _LINEAR * tail / pdf))
        b[rows] = np.fmax(np.fmin(x + step, high[rows]), low[rows])
        going = ~settled & (high[rows] - low[rows] > 2 * short)
        # Aim just beyond the quantile, so that the bracket closes from both sides.
        rows, guess = rows[going], (x + step + np.where(past, -short, short) / 2)[going]
    return b, error


def _short_step(law: Law, x: Floats) -> Floats:
    """A step that is too short to matter. Close to an end of the support, it is shorter."""
    longest = _LAST_STEP * (law.high - law.low)
    near_end = _LINEAR * np.minimum(x - law.low, law.high - x)
    return np.clip(near_end, 1e-5 * longest, longest) + EPS * np.abs(x)


def _newton_step(p: Floats, tail: Floats, pdf: Floats) -> Floats:
    """Step on the scale of normal scores, where a tail is close to a straight line."""
    z = special.ndtri(tail)
    return (special.ndtri(p) - z) * np.exp(-z * z / 2) / (math.sqrt(2 * math.pi) * pdf)

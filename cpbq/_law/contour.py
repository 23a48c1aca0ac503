"""P(sum of c_j G_j > 0) for independent G_j ~ Gamma(m_j), by one contour integral.

The sum has the transform M(s) = prod (1 - s c_j)^(-m_j), and the probability is the integral of
f(s) = M(s) / s, over 2 pi i, along any upward path that crosses the real axis between 0 and
1 / max(c). We cross at the saddle point a, where f is least, so that little cancels and a tiny
probability keeps its digits. The path is always the same curve, scaled to the width w of f's bell:

    s(t) = a + w z(t),    z(t) = i sinh t + 0.4 (cosh t - 1).

The trapezoid rule sums it, and the sum over every second node checks the result. A problem that
fails the check is summed again with more nodes.

Louis Abraham's `gaffke` package inverts the same transform. Chapter 8 derives all of this.
Problems come many at a time, one to a row, and each row of c has the maximum 1.
"""

from collections.abc import Callable
from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from cpbq._arrays import EPS, Bools, Floats, Ints

Complexes = NDArray[np.complex128]
Bias = Callable[[Complexes], Floats]  # at each s, a bound on a stand-in's relative error in M(s)

USUAL_CURVE = 128, 0.05  # how many nodes, and their step in t
PASS = 1e-12  # a sum passes if its estimated relative error is below this
DEEP_TAIL = 1e-10  # smaller probabilities may have a hundred times the relative error

# A large sample needs only the first half of the usual curve. Few losses need a longer curve, and
# counts below 1 a finer one. A side of -1 bends the curve the other way, in case |f| rose again.
_TRIES = [(64, 0.05, 1), (*USUAL_CURVE, 1), (400, 0.04, -1), (400, 0.04, 1)]
_TRIES += [(nodes, 0.025, side) for nodes in (2000, 13_000) for side in (1, -1)]
_BEND = 0.4
_NEGLIGIBLE = 4e-15  # the sum stops where the rest of the path can add only this fraction
_LOOK_AHEAD = 8  # the height, in widths, at which we see which way f falls
_BLOCK = 2**14  # factors of M computed at a time, so that the work stays in the cache
_MAX_FACTORS = 5000  # a longer product could overflow at a node that matters
_MAX_SADDLE_STEPS = 200
_NEAR_SADDLE = 0.25  # in widths
_SAFE_TO_SQUARE = 1e100


class Bell(NamedTuple):
    """The function f near its saddle point a: f(a + w z) = f(a) prod (1 - z e_j)^(-m_j).

    The last factor is 1 / s. A negative width w mirrors the curve, so that it bends to the left.
    """

    a: Floats
    w: Floats
    e: Floats
    m: Floats
    area: Floats  # f(a) |w| / pi, which turns a sum along z(t) into a probability
    rounding: Floats  # the relative error that float64 leaves in a value of f


def integrate(
    c: Floats,
    m: Floats,
    density: bool = False,
    bias: Bias | None = None,
    weights: Floats | None = None,
) -> tuple[Floats, Floats, Floats]:
    """Integrate M(s) / s for the probability, and M(s) for the density.

    `bias` is given when `c` and `m` only stand in for the real losses. With `weights`,
    the second integrand is M(s) times the sum of m_j weights_j / (1 - s c_j). That is the rate at
    which M(s) / s falls when each c_j falls at the rate weights_j.

    Returns
    -------
    probability, slope, error : ndarray
        The two integrals, and an estimate of the absolute error: of the second if `density`, else
        of the first.
    """
    bell = find_bell(c, m)
    # A column needs logarithms if any row of it does, so put such factors first in every row.
    order = np.argsort((bell.m == 1) | (bell.e == 0), axis=1, kind="stable")
    e, counts = np.take_along_axis(bell.e, order, 1), np.take_along_axis(bell.m, order, 1)

    def attempt(rows: Ints, z: Complexes, dz: Complexes, side: int) -> Floats:
        s = bell.a[rows, None] + side * bell.w[rows, None] * z
        f = integrand(z, side * e[rows], counts[rows])
        g = f * s if weights is None else f * s * _pole_sum(s, c[rows], m[rows] * weights[rows])
        wanted = g if density else f
        used, error_of_rule = check(wanted, z, dz)
        relative = bell.rounding[rows, None] + (bias(s) if bias else 0)
        error_of_terms = np.abs(wanted * dz * relative).sum(axis=1, where=used)
        return np.vstack([(np.where(used, [f, g], 0) @ dz).imag, error_of_rule, error_of_terms])

    best = np.zeros((4, len(c)))  # what the best attempt so far returned
    pending = np.flatnonzero(bell.area > 0)
    best[2, pending] = np.inf
    allowed = np.where(bell.area < DEEP_TAIL, 100 * PASS, PASS) + bell.rounding
    for nodes, step, side in _TRIES:
        height = max(1, _BLOCK // nodes)
        for start in range(0, len(pending), height):
            rows = pending[start : start + height]
            with np.errstate(all="ignore"):  # f may overflow beyond the nodes that are used
                found = attempt(rows, *curve(nodes, step), side)
            best[:, rows] = np.where(found[2] < best[2, rows], found, best[:, rows])
        pending = np.flatnonzero(best[2] > allowed * np.abs(best[int(density)]))
        if not pending.size:
            break
    return bell.area * best[0], bell.area * best[1], bell.area * (best[2] + best[3])


@cache
def curve(nodes: int, step: float) -> tuple[Complexes, Complexes]:
    """Place nodes on the curve at t = 0, step, 2 step, ...

    Returns
    -------
    z, dz : ndarray
        The nodes z(t), and their weights in the trapezoid rule.
    """
    t = step * np.arange(nodes)
    dz = step * (1j * np.cosh(t) + _BEND * np.sinh(t))
    dz[0] /= 2
    return 1j * np.sinh(t) + _BEND * (np.cosh(t) - 1), dz


def find_bell(c: Floats, m: Floats) -> Bell:
    """Find where the curve starts, how wide it is, and which way it bends.

    Returns
    -------
    Bell
        For one problem, or for each row.
    """
    a = _saddle(c, m)
    ac = a[..., None] * c
    log_transform = -np.vecdot(m, np.log1p(-ac))
    one = np.ones((*a.shape, 1))
    # a / d_j leads from the saddle point to a singularity of f. The last of them is at s = 0.
    d, m = np.concatenate([ac / (1 - ac), -one], axis=-1), np.concatenate([m, one], axis=-1)
    # With counts below 1, the nearest singularity can be closer than the bell is wide.
    w = a / np.maximum(np.sqrt(np.vecdot(m, d * d)), np.abs(d).max(axis=-1))
    e = d * (w / a)[..., None]
    # Bend to the side on which |f| falls, higher up the vertical line.
    side = np.copysign(1.0, -np.vecdot(m, e / (1 + (_LOOK_AHEAD * e) ** 2)))
    rounding = EPS * (8 + np.abs(log_transform) + np.vecdot(m, np.abs(d)))
    area = np.exp(log_transform) / a * w / np.pi
    return Bell(a, side * w, side[..., None] * e, m, area, rounding)


def integrand(z: Complexes, e: Floats, m: Floats) -> Complexes:
    """Multiply the factors (1 - z e_j)^(-m_j). Only counts other than 1 need logarithms.

    Returns
    -------
    ndarray, shape (rows, nodes)
        The values of f along the curve, as multiples of f(a).
    """
    once = ((m == 1) | (e == 0)).all(axis=0) & (e.shape[1] <= _MAX_FACTORS)
    single, e, m = e[:, once, None] + 0j, e[:, ~once, None], m[:, None, ~once]
    log = np.zeros((len(e), len(z)), complex)
    product, width = log + 1, max(1, _BLOCK // log.size)
    for start in range(0, single.shape[1], width):
        product *= (1 - single[:, start : start + width] * z).prod(axis=1)
    for start in range(0, e.shape[1], width):
        block = slice(start, start + width)
        # Each factor is 1 + x + iy. NumPy's complex log1p would lose digits.
        x, y = e[:, block] * -z.real, e[:, block] * -z.imag
        log.real -= (m[..., block] @ np.log1p(x * (x + 2) + y * y))[:, 0] / 2
        log.imag -= (m[..., block] @ np.arctan2(y, 1 + x))[:, 0]
    return np.divide(np.exp(log), product)


def check(f: Complexes, z: Complexes, dz: Complexes) -> tuple[Bools, Floats]:
    """Decide where the sum of f dz can stop, and compare it with the sum over every second node.

    Returns
    -------
    used : ndarray of bool
        Which nodes to sum.
    error : ndarray
        An estimate of the absolute error of that sum. It is really the error of the coarser sum,
        so it is usually far too large.
    """
    size = np.abs(f)
    # From any node the path could go on straight up, where |f| only falls. That seldom adds
    # more than `rest`. Stop where it is first negligible, or else least; NaN counts as infinite.
    rest = np.fmin(np.maximum(size * (4 + 4 * np.abs(z)), _NEGLIGIBLE * size[..., :1]), np.inf)
    # Far out, f spins ever faster. At a full turn from node to node it seems to stand still, and
    # both sums are wrong alike. So stop before a turn of over a right angle seems small again.
    sharp = (f[..., 1:] / f[..., :-1]).real < 0
    rest[..., 2:][np.logical_or.accumulate(sharp[..., :-1] & ~sharp[..., 1:], axis=-1)] = np.inf
    used = np.arange(len(z)) <= rest.argmin(axis=-1, keepdims=True)
    terms = np.where(used, (f * dz).imag, 0)
    difference = terms.sum(axis=-1) - 2 * terms[..., ::2].sum(axis=-1)
    return used, np.abs(difference) + rest.min(axis=-1)


def _pole_sum(s: Complexes, c: Floats, rates: Floats) -> Complexes:
    """The sum of rates_j / (1 - s c_j), for each row and each node s."""
    width = max(1, _BLOCK // s.size)
    blocks = (slice(start, start + width) for start in range(0, c.shape[1], width))
    sums = ((rates[:, j, None] / (1 - c[:, j, None] * s[:, None])).sum(axis=1) for j in blocks)
    return sum(sums, np.zeros_like(s))


def _saddle(c: Floats, m: Floats) -> Floats:
    """Roughly where f is least on (0, 1). Any point is valid, but this one keeps the digits."""
    tame = np.maximum(c, -_SAFE_TO_SQUARE)
    mean, variance = np.vecdot(m, tame), np.vecdot(m, tame * tame)
    if_normal = (np.hypot(mean, 2 * np.sqrt(variance)) - mean) / (2 * variance)
    # Start where it would be if the sum were normal, but keep clear of both ends.
    a = np.maximum(0.8 * np.tanh(if_normal / 0.8), 1 / (m.sum(axis=-1) + 1))
    low, high = 0 * a, 0 * a + (1 - 4 * EPS)
    for _ in range(_MAX_SADDLE_STEPS):
        d = c / (1 - a[..., None] * c)
        gradient, curvature = np.vecdot(m, d) - 1 / a, np.vecdot(m, d * d) + 1 / a**2
        close = gradient**2 <= _NEAR_SADDLE**2 * curvature
        if close.all():
            break
        low, high = np.where(gradient < 0, a, low), np.where(gradient < 0, high, a)
        newton = a - gradient / curvature
        inside = (low < newton) & (newton < high)
        a = np.where(close, a, np.where(inside, newton, (low + high) / 2))
    return a

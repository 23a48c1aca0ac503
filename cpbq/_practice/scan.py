"""How strict a scan of every threshold must be, when each loss is 0 or 1.

Chapter 16 proves that the worst case is a model that errs with chance alpha whatever its
confidence. Its errors, from the surest case down, are tosses of a coin, so the chance that it
passes anywhere can be computed.
"""

import math
from functools import lru_cache

import numpy as np

from cpbq._arrays import Bools, Floats, Ints
from cpbq._law import binomial
from cpbq._rules.search import least_accepted, least_where

_MAX_STEPS = 200
_HALVINGS = 16
_NEGLIGIBLE = 1e-17  # of the level: a smaller chance is dropped
_MARGIN = 1e-6  # of the level: covers what is dropped, and rounding


def scan(errors: Ints, sizes: Ints, n: int, alpha: float, beta: float) -> Bools:
    """Which thresholds are certified, given the errors among the `sizes` answers of each."""
    starts, allowed = boundary(n, alpha, beta)
    return errors <= np.append(-1, allowed)[np.searchsorted(starts, sizes, "right")]


@lru_cache(maxsize=64)
def boundary(n: int, alpha: float, beta: float) -> tuple[Ints, Ints]:
    """From each of these numbers of answers on, this many errors are allowed."""
    budget = (1 - beta) * (1 - _MARGIN)
    safe, unsafe = budget / _MAX_STEPS, 2 * budget  # the first by the union bound
    for _ in range(_HALVINGS):
        level = math.sqrt(safe * unsafe)
        if chance_of_passing(*steps(n, alpha, level), alpha, budget * _NEGLIGIBLE) <= budget:
            safe = level
        else:
            unsafe = level
    return steps(n, alpha, safe)


def steps(n: int, alpha: float, level: float) -> tuple[Ints, Ints]:
    """Where the binomial p-value is at most the level. A long boundary keeps only some steps."""

    def passes(errors: Ints, sizes: Ints) -> Bools:
        return binomial.at_most(errors, sizes, alpha) <= level

    count = least_where(lambda errors: not passes(np.array(errors), np.array(n)), 0, n)
    errors = np.arange(min(count, _MAX_STEPS + 1))
    if count > _MAX_STEPS:
        # A count of errors varies by about its root, so these steps are all alike in its own terms.
        roots = np.linspace(0, math.sqrt(count - 1), _MAX_STEPS)
        errors = np.unique((roots**2).round().astype(np.int64))
    return least_accepted(lambda rows, at: passes(errors[rows], at), 1, n, len(errors)), errors


def chance_of_passing(starts: Ints, allowed: Ints, alpha: float, negligible: float) -> float:
    """Follow the law of the number of errors, and take out the paths that pass at each step."""
    law, least, passed = np.ones(1), 0, 0.0  # law[i] is the chance of least + i errors
    for tosses, limit in zip(np.diff(starts, prepend=0), allowed, strict=True):
        more, fewest = _trimmed(binomial_law(int(tosses), alpha), negligible)
        law, least = np.convolve(law, more), least + fewest
        passing = max(0, limit + 1 - least)
        passed += float(law[:passing].sum())
        law, dropped = _trimmed(law[passing:], negligible)
        least += passing + dropped
        if not law.size:
            break
    return passed


def binomial_law(tosses: int, alpha: float) -> Floats:
    mean = tosses * alpha
    k = np.arange(min(tosses, int(mean + 15 * math.sqrt(mean)) + 80))  # the rest is negligible
    ratios = np.log((tosses - k) / (k + 1) * (alpha / (1 - alpha)))
    return np.exp(tosses * math.log1p(-alpha) + np.append(0.0, ratios.cumsum()))


def _trimmed(law: Floats, negligible: float) -> tuple[Floats, int]:
    """Without its negligible ends, and how many entries went from the front."""
    kept = np.flatnonzero(law > negligible)
    return (law[kept[0] : kept[-1] + 1], int(kept[0])) if kept.size else (law[:0], 0)

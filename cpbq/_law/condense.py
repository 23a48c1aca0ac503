"""Let six weighted values stand in for the bulk of a large sample.

Near the bulk's centre, log M(s) is a fast series in the power sums of the losses, so any values
with the same first power sums give the same L+. The six nodes of the Gauss quadrature rule for the
bulk match twelve of them. The few far losses are kept as they are.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from cpbq._arrays import Floats
from cpbq._law.contour import Complexes

_NODES = 6
_ORDER = 2 * _NODES
_BLOCK = 2**15
_SERIES_REACH = 0.75  # the series converges for |x| < 1, but beyond this too slowly to be of use
# The contour reaches |s| of about 12 / (total * std), and radius * |s| must stay small.
_RADII_PER_SPREAD = 80
_MAX_STAND_INS = 12


@dataclass(frozen=True)
class StandIn:
    """Values `anchors + offsets`, with counts. Take b from the anchors first, to keep digits."""

    anchors: Floats
    offsets: Floats
    counts: Floats
    centre: float
    radius: float
    mismatch: Floats  # [k]: how far the bulk's k-th power sum may be off, in units of radius^k

    def bias(self, b: float, s: Complexes) -> Floats:
        """A bound on the relative error of M(s), for the law at b."""
        x = np.abs(self.radius * s / (1 - s * (self.centre - b)))
        k = np.arange(1, _ORDER + 1)
        terms = np.minimum(x, 1)[..., None] ** k @ (self.mismatch[1:] / k)
        return np.where(x < _SERIES_REACH, terms / (1 - np.minimum(x, _SERIES_REACH)), np.inf)


def stand_ins(values: Floats, counts: Floats, centre: float, std: float) -> Iterator[StandIn]:
    """Yield ever finer stand-ins, each with a narrower bulk, while there is a bulk to condense."""
    total = counts.sum()
    radius = total * std / _RADII_PER_SPREAD
    x = values - centre
    for _ in range(_MAX_STAND_INS):
        near = (-radius <= x) & (x <= radius)
        far = ~near
        if np.count_nonzero(near) < len(values) / 2:
            return
        bulk, weights = (x[near], counts[near]) if far.any() else (x, counts)
        low, high = bulk.min(), bulk.max()
        reach = max(high, -low)
        unit = math.ldexp(1.0, math.frexp(reach)[1])  # a power of two divides without rounding
        sums = _power_sums(bulk, weights, unit)
        nodes, masses, mismatch = _gauss_rule(sums, low / unit, high / unit)
        if reach > 0:
            mismatch *= (unit / reach) ** np.arange(_ORDER + 1)
        kept, kept_counts = merge(values[far], counts[far])
        yield StandIn(
            np.concatenate([np.full(len(nodes), centre), kept]),
            np.concatenate([nodes * unit, np.zeros(len(kept))]),
            np.concatenate([masses, kept_counts]),
            centre,
            reach,
            mismatch,
        )
        # The median finds a tight cluster that a few far losses have pulled the mean away from.
        centre = float(np.median(values[near]))
        x = values - centre
        spread = math.sqrt(weights @ (x[near] / unit) ** 2) * unit
        radius = min(reach / 4, spread / _RADII_PER_SPREAD)


def merge(values: Floats, counts: Floats) -> tuple[Floats, Floats]:
    """Sort the values, and add up the counts of equal ones."""
    distinct, position = np.unique(values, return_inverse=True)
    return distinct, np.bincount(position, counts, len(distinct)).astype(float)


def _power_sums(x: Floats, counts: Floats, unit: float) -> Floats:
    blocks = []
    for start in range(0, len(x), _BLOCK):
        scaled, power = x[start : start + _BLOCK] / unit, counts[start : start + _BLOCK].copy()
        sums = []
        for _ in range(_ORDER + 1):
            sums.append(power.sum())
            power *= scaled
        blocks.append(sums)
    return np.array([math.fsum(column) for column in zip(*blocks, strict=True)])


def _gauss_rule(sums: Floats, low: float, high: float) -> tuple[Floats, Floats, Floats]:
    """Nodes in [low, high] and masses with these power sums, and how far off they are.

    A bulk with few distinct values has no six-node rule, so try each size and keep the best.
    """
    rules = []
    for size in range(1, _NODES + 1):
        index = np.add.outer(np.arange(size), np.arange(size))
        try:
            inverse = np.linalg.inv(np.linalg.cholesky(sums[index]))
            nodes, vectors = np.linalg.eigh(inverse @ sums[index + 1] @ inverse.T)
        except np.linalg.LinAlgError:
            break
        masses = sums[0] * vectors[0] ** 2
        # Shift the nodes to match the mean exactly: an error there moves the whole law.
        nodes = np.clip(nodes + (sums[1] - masses @ nodes) / sums[0], low, high)
        matched = masses @ np.vander(nodes, _ORDER + 1, increasing=True)
        # The last entry bounds the mismatch of every higher power too, because |x| <= 1.
        mismatch = np.append(np.abs(matched - sums)[:-1], matched[-1] + sums[-1])
        rules.append((nodes, masses, mismatch))
    return min(rules, key=lambda rule: rule[2][1:-1].max())

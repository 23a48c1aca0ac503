"""The thresholds among which a rule chooses."""

from dataclasses import dataclass

import numpy as np

from cpbq._arrays import Floats


@dataclass(frozen=True)
class Candidates:
    """Thresholds at positions first..last, ascending: the `points`, or else every float64.

    Among `points`, position -1 is minus infinity. A float's position is its rank, which its bits
    give, so a search over positions ends on the very float at which a loss steps down.
    """

    first: int
    last: int
    points: Floats | None = None

    @classmethod
    def between(cls, lower: float, upper: float) -> "Candidates":
        ends = np.array([lower, upper], dtype=float)
        ranks = np.sign(ends).astype(np.int64) * np.abs(ends).view(np.int64)
        return cls(*ranks.tolist())

    @classmethod
    def among(cls, points: Floats, from_minus_infinity: bool = True) -> "Candidates":
        """The finite ones of the sorted points: no rule may accept an infinite threshold."""
        finite = points[np.searchsorted(points, -np.inf, "right") : np.searchsorted(points, np.inf)]
        return cls(-1 if from_minus_infinity else 0, len(finite) - 1, finite)

    def __getitem__(self, position: int) -> float:
        if position > self.last:
            return np.inf
        if self.points is None:
            return float(np.sign(position) * np.int64(abs(position)).view(np.float64))
        return float(self.points[position]) if position >= 0 else -np.inf

    def after(self, lam: float) -> float:
        """The next of the `points` above lam; inf if there is none."""
        if self.points is None:
            return np.inf
        return self[int(np.searchsorted(self.points, lam, "right"))]

    def __or__(self, other: "Candidates") -> "Candidates":
        if self.points is None or other.points is None:
            ends = [self[self.first], self[self.last], other[other.first], other[other.last]]
            return Candidates.between(min(ends), max(ends))
        both = np.union1d(self.points, other.points)
        return Candidates.among(both, min(self.first, other.first) < 0)

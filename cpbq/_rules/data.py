"""What a rule is shown at each threshold: the losses alone, with a prior, or with weights."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from cpbq._arrays import Floats
from cpbq._law.lplus import LPlus
from cpbq._losses.candidates import Candidates
from cpbq._losses.curves import Curves


@dataclass(frozen=True)
class CalibrationData:
    curves: Curves

    def candidates(self) -> Candidates:
        return self.curves.candidates()

    def losses(self, lam: float) -> Floats:
        """The calibration examples' own losses, as the test sees them."""
        return self.curves.at(lam)

    def tally(self, lam: float) -> tuple[Floats, Floats]:
        """All the losses that the test sees, and how often each counts."""
        return self.curves.tally(lam)

    def least_loss(self) -> float:
        return float(self.tally(np.inf)[0].min())

    def risk(self, lam: float) -> float:
        """The calibration set's estimate of the risk."""
        values, counts = self.curves.tally(lam)
        return float(values @ (counts / len(self.curves)))  # a plain mean can overflow

    def posterior(self, lam: float) -> LPlus:
        values, counts = self.tally(lam)
        return LPlus(values, self.curves.bound, counts)

    def arrays(self) -> Iterator[ArrayLike]:
        """All the numbers, for a digest."""
        for part in vars(self).values():
            yield from part.arrays() if isinstance(part, Curves) else [part]


@dataclass(frozen=True)
class OnGrid(CalibrationData):
    """With thresholds fixed in advance, in place of the curves' own."""

    grid: Candidates

    def candidates(self) -> Candidates:
        return self.grid


@dataclass(frozen=True)
class WithPrior(CalibrationData):
    earlier: Curves
    strength: float

    def candidates(self) -> Candidates:
        return self.curves.candidates() | self.earlier.candidates()

    def tally(self, lam: float) -> tuple[Floats, Floats]:
        (values, counts), (earlier, times) = self.curves.tally(lam), self.earlier.tally(lam)
        earlier_counts = times * self.strength / len(self.earlier)
        return np.concatenate([values, earlier]), np.concatenate([counts, earlier_counts])


@dataclass(frozen=True)
class Weighted(CalibrationData):
    """Weights between 0 and 1.

    The weighted risk is at most alpha just when the plain mean of alpha + w (loss - alpha) is.
    That is a loss too, falling with lambda and at most the bound, so the plain test serves.
    """

    weights: Floats
    alpha: float

    def losses(self, lam: float) -> Floats:
        """Each loss, moved towards alpha as far as its weight is below 1."""
        pulled = self.alpha + self.weights * (self.curves.at(lam) - self.alpha)
        return np.minimum(pulled, self.curves.bound)

    def tally(self, lam: float) -> tuple[Floats, Floats]:
        values, counts = np.unique(self.losses(lam)[self.weights > 0], return_counts=True)
        return values, counts.astype(float)

    def risk(self, lam: float) -> float:
        return float(self.curves.at(lam) @ (self.weights / self.weights.sum()))

    def posterior(self, lam: float) -> LPlus:
        return LPlus(self.curves.at(lam), self.curves.bound, weights=self.weights, max_weight=1)

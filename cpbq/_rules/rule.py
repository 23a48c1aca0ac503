"""What a rule is: one object that holds its key, its label and its test."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from cpbq._arrays import Bools, Floats
from cpbq._rules.by_rule import ByRule
from cpbq._rules.data import CalibrationData
from cpbq._rules.search import least_where

# A test takes `values`, shape (V,), and `counts`, shape (trials, V), which say how often each loss
# occurs in each trial. It returns one verdict a trial.
Verdicts = Callable[[Floats, Floats], Bools]

TIE = 1e-11  # a computed probability within this share of its limit is on the limit
MAX_SIZE = 10**15
_GRID = 1000  # advice on a size tells apart this many losses
RULES: ByRule[type["Rule"]] = ByRule()


@dataclass(frozen=True)
class Rule(ABC):
    """A rule at a target, a confidence and a bound. A subclass with a `key` is put in RULES."""

    alpha: float
    beta: float  # NaN for a rule that promises only an average
    bound: float

    key: ClassVar[str]
    label: ClassVar[str]

    def __init_subclass__(cls) -> None:
        if "key" in vars(cls):
            RULES[cls.key] = cls

    @abstractmethod
    def choose(self, data: CalibrationData) -> float:
        """The threshold, or inf."""

    @abstractmethod
    def size_needed(self, losses: Floats) -> int | None:
        """How many examples with losses like these it takes to pass; None if out of reach."""


class TallyRule(Rule):
    """A rule that needs only a tally of the losses: their values, and how often each occurs.

    If it accepts some losses, it must also accept smaller ones. Every threshold above an accepted
    one is then accepted too, so bisection finds the least.
    """

    accepts_roughly: Verdicts | None = None  # a cheap approximation, from which a search starts

    @abstractmethod
    def accepts(self, values: Floats, counts: Floats) -> Bools:
        """The test. A loss exactly on its boundary is accepted: it allows for rounding, no more."""

    def choose(self, data: CalibrationData) -> float:
        lambdas = data.candidates()

        def search(verdicts: Verdicts, guess: int | None = None) -> int:
            def accepts(position: int) -> bool:
                values, counts = data.tally(lambdas[position])
                return bool(verdicts(values, counts[None])[0])

            return least_where(accepts, lambdas.first, lambdas.last, guess)

        # A loss_function offers every float, and then even a good guess is too far off to help.
        rough = None if lambdas.points is None else self.accepts_roughly
        # If none is accepted, the search ends one past the last, where the threshold is inf.
        return lambdas[search(self.accepts, guess=search(rough) if rough else None)]

    def size_needed(self, losses: Floats) -> int | None:
        values, frequencies = _coarse_tally(losses)

        def search(verdicts: Verdicts, guess: int) -> int:
            return least_where(
                lambda n: verdicts(values, n * frequencies[None])[0], 1, MAX_SIZE, guess
            )

        guess = search(self.accepts_roughly, 1) if self.accepts_roughly else 1
        needed = search(self.accepts, guess)
        return needed if needed <= MAX_SIZE else None

    def misses_allowed(self, n: int) -> int:
        """The most losses of 1 among n that are accepted when the others are 0; -1 if none."""
        values = np.array([0.0, 1.0])

        def rejects(k: int) -> bool:
            return not self.accepts(values, np.array([[n - k, k]], float))[0]

        return least_where(rejects, 0, n) - 1


def _coarse_tally(losses: Floats) -> tuple[Floats, Floats]:
    """Values and their frequencies. If there are many, each is split between two points of a grid.

    That keeps the mean and widens the spread a little, so a size errs on the large side.
    """
    values, counts = np.unique(losses, return_counts=True)
    if len(values) <= _GRID:
        return values, counts / len(losses)
    grid = np.unique(values[np.linspace(0, len(values) - 1, _GRID).astype(int)])
    cell, upper = np.divmod(np.interp(values, grid, np.arange(len(grid))), 1)
    cells = np.concatenate([cell, np.ceil(cell + upper)]).astype(int)
    return grid, np.bincount(cells, np.append(counts * (1 - upper), counts * upper)) / len(losses)

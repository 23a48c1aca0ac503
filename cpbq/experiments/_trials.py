"""Run the rules on many trials at once, with the rules' own tests and search."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable
from functools import partial

import numpy as np
from numpy.typing import ArrayLike
from tqdm import tqdm

from cpbq._arrays import Bools, Floats, Ints
from cpbq._input.numbers import as_alpha, as_confidence, as_count, as_floats
from cpbq._losses.candidates import Candidates
from cpbq._losses.curves import Curves
from cpbq._rules.data import CalibrationData, OnGrid
from cpbq._rules.rule import RULES, Rule, TallyRule, Verdicts
from cpbq._rules.search import least_accepted
from cpbq.experiments._results import Run

PAPER_RULES = ("crc", "rcps", "hpd")
MAX_N = 10**6
_MAX_TRIALS = 10**7


class Batch(ABC):
    """The calibration sets of some trials. A position is a place among a trial's breakpoints."""

    values: Floats  # every loss that can occur
    lambdas: Floats  # [trial, position]: the breakpoints, in order

    @abstractmethod
    def counts(self, rows: Ints, positions: Ints) -> Floats:
        """How often each value occurs in each of these trials, at its position."""

    @abstractmethod
    def curves(self, row: int) -> Curves:
        """One trial's loss curves, in the order drawn."""

    @abstractmethod
    def judge(self, thresholds: Floats) -> tuple[Floats, ...]:
        """The risk of each trial's threshold, and then its size, if it has one."""

    def choose(self, rule: Rule, grid: Candidates | None) -> Floats:
        """Each trial's threshold. A rule that needs more than a tally takes them one by one."""
        trials, end = self.lambdas.shape
        if not isinstance(rule, TallyRule):
            sets = map(self.curves, range(trials))
            data = (OnGrid(one, grid) if grid else CalibrationData(one) for one in sets)
            return np.array([rule.choose(one) for one in data])

        def search(test: Verdicts, guess: Ints | None = None) -> Ints:
            # Every loss is 1 before the first breakpoint, and no rule accepts that.
            return least_accepted(partial(self.verdicts, test), 0, end - 1, trials, guess)

        at = search(rule.accepts, search(rule.accepts_roughly) if rule.accepts_roughly else None)
        return np.where(at < end, self.lambdas[np.arange(trials), np.minimum(at, end - 1)], np.inf)

    def verdicts(self, test: Verdicts, rows: Ints, positions: Ints) -> Bools:
        return test(self.values, self.counts(rows, positions))


def rules_for(keys: Iterable[str], alpha: float, beta: float) -> list[Rule]:
    keys = [keys] if isinstance(keys, str) else list(keys)
    if not keys or not all(key in RULES for key in keys):
        raise ValueError(f"rules must be one or more of {list(RULES)}, not {keys}")
    settings = as_alpha(alpha, 1.0), as_confidence(beta), 1.0
    return [kind(*settings) for kind in dict.fromkeys(RULES[key] for key in keys)]


class Plan:
    """The checked settings that every experiment has."""

    def __init__(self, trials: int, n: int, rules: list[Rule], wsr_grid: ArrayLike | None) -> None:
        self.trials = as_count("trials", trials, _MAX_TRIALS)
        self.n = as_count("n", n, MAX_N)
        self.rules, self.grid = rules, None
        if wsr_grid is not None:
            self.grid = Candidates.among(np.unique(as_floats("wsr_grid", wsr_grid, "(m,)")), False)

    def run(self, draw: Callable[[int], Batch], chunk: int, progress: bool) -> Run:
        """`draw(size)` gives the next trials, at most `chunk` at a time."""
        chunk = max(chunk, 1)
        found: dict[str, list[Floats]] = {rule.key: [] for rule in self.rules}
        hidden = None if progress else True  # None shows the bar on a terminal only
        with tqdm(total=self.trials, unit="trial", leave=False, disable=hidden) as bar:
            for start in range(0, self.trials, chunk):
                batch = draw(min(chunk, self.trials - start))
                for rule in self.rules:
                    thresholds = batch.choose(rule, self.grid)
                    found[rule.key].append(np.array([thresholds, *batch.judge(thresholds)]))
                bar.update(len(batch.lambdas))
                del batch  # so that two are never in memory
        tables = {key: np.hstack(found.pop(key)) for key in list(found)}
        return Run(
            trials=self.trials,
            n=self.n,
            alpha=self.rules[0].alpha,
            beta=self.rules[0].beta,
            thresholds={key: table[0] for key, table in tables.items()},
            risks={key: table[1] for key, table in tables.items()},
            sizes={key: table[2] for key, table in tables.items() if len(table) > 2},
        )

"""What an experiment returns, and its table."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import special

from cpbq import display
from cpbq._arrays import Floats
from cpbq._pickles.format import Stored
from cpbq._rules.by_rule import ByRule
from cpbq._rules.rule import RULES

_ROUNDING = 1e-12  # a test split's risk can equal alpha exactly, which is no failure
_SHOWS_AS_ZERO = 5e-5  # as a percentage with two decimals


@dataclass(frozen=True, kw_only=True)
class Summary(Stored, kind="experiments.Summary"):
    """One rule's results in one experiment. A figure that is not known, or has no meaning, is None.

    Attributes
    ----------
    failure_rate : float
        The share of trials whose risk exceeds alpha.
    interval : (float, float) or None
        The 95% Clopper-Pearson interval for that rate.
    mean_risk : float or None
        The risk, averaged over trials.
    mean_size : float or None
        The interval length or set size, averaged over trials.
    infeasible_rate : float or None
        The share of trials in which no lambda is accepted. The threshold is then ``inf``: there
        is no risk, and the interval is the whole line or the set holds every label.
    """

    failure_rate: float
    interval: tuple[float, float] | None = None
    mean_risk: float | None = None
    mean_size: float | None = None
    infeasible_rate: float | None = None


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Run(Stored, kind="experiments.Run"):
    """The trials of one experiment. Experiments make these.

    Attributes
    ----------
    trials : int
        The number of trials.
    n : int
        The number of calibration examples in each.
    alpha : float
        The target.
    beta : float
        The confidence.
    thresholds : dict
        For each rule, an array of each trial's threshold.
    risks : dict
        Likewise, the risk of that threshold.
    sizes : dict
        Likewise, its interval length or mean set size. Empty for the binomial experiment.
    """

    trials: int
    n: int
    alpha: float
    beta: float
    thresholds: dict[str, Floats]
    risks: dict[str, Floats]
    sizes: dict[str, Floats]

    def __post_init__(self) -> None:
        for name in ("thresholds", "risks", "sizes"):
            object.__setattr__(self, name, ByRule(getattr(self, name)))

    @cached_property
    def summary(self) -> dict[str, Summary]:
        """A :class:`Summary` for each rule."""
        summaries: ByRule[Summary] = ByRule()
        for rule, risks in self.risks.items():
            failures = int(np.count_nonzero(risks > self.alpha + _ROUNDING))
            summaries[rule] = Summary(
                failure_rate=failures / self.trials,
                interval=_clopper_pearson(failures, self.trials),
                mean_risk=float(risks.mean()),
                mean_size=float(self.sizes[rule].mean()) if self.sizes else None,
                infeasible_rate=float(np.mean(self.thresholds[rule] == np.inf)),
            )
        return summaries

    def table(self, *, beside: Mapping[str, Mapping[str, Summary]] | None = None) -> display.Table:
        """The summaries as a table, for a notebook or for ``print``.

        Parameters
        ----------
        beside : dict, optional
            Other results to show with each rule's, by name: ``{"paper": PAPER["binomial"]}``.

        Returns
        -------
        cpbq.display.Table
        """
        sources = {"this run": self.summary} | {
            source: ByRule(summaries) for source, summaries in (beside or {}).items()
        }
        header = ["Rule", "Source", "Failures", "95% interval", "Mean risk", "Mean size"]
        rows = [
            [RULES[rule].label if source == "this run" else "", source, *_cells(summaries[rule])]
            for rule in self.summary
            for source, summaries in sources.items()
            if rule in summaries
        ]
        optional = {"Source": beside, "Mean size": self.sizes}
        shown = [i for i, name in enumerate(header) if optional.get(name, True)]
        return display.table([header[i] for i in shown], [[row[i] for i in shown] for row in rows])

    def __repr__(self) -> str:
        settings = f"n = {self.n:,}, alpha = {self.alpha:g}, beta = {self.beta:g}"
        return f"{self.trials:,} trials, {settings}\n{self.table()}"


def _clopper_pearson(k: int, n: int) -> tuple[float, float]:
    low = special.betaincinv(k, n - k + 1, 0.025) if k > 0 else 0.0
    high = special.betaincinv(k + 1, n - k, 0.975) if k < n else 1.0
    return float(low), float(high)


def _cells(summary: Summary) -> list[str]:
    rate = summary.failure_rate
    return [
        "<0.01%" if 0 < rate < _SHOWS_AS_ZERO else f"{rate:.2%}",
        "" if summary.interval is None else "{:.2%} to {:.2%}".format(*summary.interval),
        "" if summary.mean_risk is None else f"{summary.mean_risk:.4f}",
        "" if summary.mean_size is None else f"{summary.mean_size:.2f}",
    ]

"""What `abstain` returns: how its threshold is applied, and how it is put into words."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from cpbq._arrays import Bools, Reals
from cpbq._input.numbers import as_reals, with_shape
from cpbq._losses.outputs import SeenOutputs
from cpbq._losses.predictor import Predictor, Record, comparison
from cpbq._rules.result import Calibration
from cpbq._warnings import warn


def as_confidences(confidences: ArrayLike) -> Reals:
    advice = "; for class probabilities, pass their .max(axis=1)"
    return with_shape(
        "confidences", confidences, as_reals("confidences", confidences), "(n,)", advice
    )


@dataclass(frozen=True, eq=False)
class AnswerPredictor(Predictor, kind="AnswerUsage", stored_as={"seen": "profile"}):
    seen: SeenOutputs
    threshold: float
    cut: float | None  # the calibration confidence that the threshold lies just above, if one
    # The calibration confidences on each side: the highest not answered, and the lowest answered.
    neighbours: tuple[float, float] = (-math.inf, math.inf)

    def words(self) -> str:
        if math.isinf(self.threshold):
            return "answer every case" if self.threshold < 0 else "answer nothing"
        ties = "" if self.cut is None else f" (that is, strictly above {self.cut!r})"
        return f"answer just when the confidence is >= the threshold{ties}"

    def predict(self, threshold: float, predictions: ArrayLike, scale: ArrayLike | None) -> Bools:
        if scale is not None:
            raise ValueError("scale is for intervals; abstain needs only the confidences")
        values = self.seen.matched("confidences", predictions, as_confidences(predictions))
        answered = values >= np.float64(threshold)
        if math.isinf(threshold) or not self.seen.is_finer_than(values):
            return answered
        # Rounding must not carry either neighbour, with all that are tied to it, across.
        with np.errstate(over="ignore"):
            below, above = np.array(self.neighbours).astype(values.dtype)
        if below == above:
            warn(
                f"do not rely on these answers: {values.dtype} cannot tell apart the confidences "
                f"on the two sides of the threshold. Pass {self.seen.precision}, as at calibration"
            )
        return (answered | (values >= above)) & (values > below)

    def instructions(self, threshold: float) -> Record:
        when, words = comparison("the confidence", ">=", threshold)
        precision = self.seen.precision
        return {"kind": "answer", "when": when, "precision": precision, "words": f"answer {words}"}


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Abstention(Calibration[Bools], kind="Abstention"):
    """What :func:`abstain` returns: a :class:`Calibration` whose ``predict`` says when to answer.

    The threshold is always shown in full. The loss among answers need not fall as the threshold
    rises, so no rounding of it is safe.
    """

    _answered: int
    _mean_losses: tuple[float, float] | None = None  # among the answers, and of all examples

    def __repr__(self) -> str:
        rows = {
            "threshold": repr(self.threshold) + " (none is certified)" * (not self.feasible),
            "to apply": self._predictor.words(),
        }
        if self.feasible:
            rows["answers"] = f"{self._share} of the calibration examples"
            if self._mean_losses:
                among, overall = self._mean_losses
                rows["mean loss"] = f"{among:.3g} among them; {overall:.3g} with no abstention"
            rows["promise"] = f"mean loss among answers <= {self.alpha:.12g}"
        return self._printed("Abstention", rows)

    def report(self) -> str:
        opening = f"On {self.n:,} calibration examples,"
        target = f"a mean loss among answers of at most {self.alpha:.12g}"
        if not self.feasible:
            return f"{opening} no threshold could be certified to give {target}. Answer nothing."
        means = ""
        if self._mean_losses:
            means = " The mean loss seen was {:.3g} among answers, and {:.3g} with no abstention."
            means = means.format(*self._mean_losses)
        return (
            f"{opening} the threshold {self.threshold!r} was chosen, which answers {self._share} "
            f"of them. It gives {target} {self._guarantee(', as were any thresholds given', means)}"
        )

    @property
    def _share(self) -> str:
        return f"{self._answered:,} ({self._answered / self.n:.1%})"

"""What a rule returns, and how it is put into words."""

import copy
import pickle
from dataclasses import dataclass, field, replace
from decimal import ROUND_CEILING, Context
from typing import Generic

import numpy as np
from numpy.typing import ArrayLike

from cpbq._law.lplus import LPlus
from cpbq._losses.curves import Curves, Prediction
from cpbq._losses.predictor import Predictor, Record
from cpbq._pickles.format import Fields, Stored
from cpbq._rules.certificate import certificate, digest
from cpbq._rules.data import CalibrationData
from cpbq._rules.prior import Prior
from cpbq._rules.rule import RULES
from cpbq._rules.wording import gains, printed, provided

_SELECTIONS = {
    "subset": "Only some rows were used, so the promise is only for new rows chosen the same way.",
    "groups": "Each example is a group of rows, so the promise is for a new group's mean loss.",
}
_DIGITS = range(6, 18)  # 17 give any float64 exactly
_NEAR_ONE = 1e-3  # rounding may use up this share of the gap between a threshold and 1


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Calibration(
    Stored, Generic[Prediction], kind="Calibration", stored_as={"_predictor": "_usage"}
):
    """The threshold that a rule chose, and what is known of its risk. Rules make these.

    A result can be pickled. If its prior holds a :func:`loss_function` that cannot be, such as a
    ``lambda``, that is saved as a table of the losses at the threshold and at a few other points.

    Attributes
    ----------
    threshold : float
        The least accepted lambda, or ``inf`` if none is.
    feasible : bool
        Whether any lambda is accepted.
    posterior : LPlus
        L+ at the threshold, whichever rule chose it.
    rule : str
        "split_conformal", "crc", "hpd", "rcps" (Hoeffding), "hoeffding_bentkus", "wsr" or
        "abstain".
    alpha : float
        The target for the expected loss.
    beta : float or None
        The confidence; None for the rules that promise only an average.
    n : int
        The number of calibration examples.
    prior : Prior or None
        The prior, if one of positive strength was used.

    Examples
    --------
    >>> import cpbq
    >>> cpbq.hpd(cpbq.miscoverage(range(1, 101)), alpha=0.1)
    HPD, n = 100, alpha = 0.1, beta = 0.95
      threshold  96.0
      to apply   keep each outcome whose score is <= the threshold
                 (a larger score is worse)
      L+ there   mean 0.0495, P(L+ <= 0.1) = 0.9763
    """

    threshold: float
    feasible: bool
    posterior: LPlus
    rule: str
    alpha: float
    beta: float | None
    n: int
    prior: Prior | None = None
    _predictor: Predictor = Predictor()
    _weighted: bool = False
    _next_breakpoint: float = np.inf  # a printed threshold must stay below it
    _frozen_prior: Prior | None = None  # pickled in place of a prior that cannot be
    _options: Record = field(default_factory=dict)  # the certificate's, that were used
    _data: CalibrationData | None = None  # a pickle holds its digest instead
    _digest: str | None = None

    def predict(self, predictions: ArrayLike, scale: ArrayLike | None = None) -> Prediction:
        """Apply the threshold to new examples, by the very comparison that was calibrated.

        If the outputs come in another precision than at calibration, such as float32 for float64,
        a value that was tied with the threshold then is still treated as it was.

        Parameters
        ----------
        predictions : array_like
            The same output of the same model as at calibration, with a row for each example.
        scale : array_like, optional
            Needed just when :func:`interval_miscoverage` was given one.

        Returns
        -------
        lower, upper : ndarray
            For :func:`interval_miscoverage`: the ends, shaped like the outcomes. Both are NaN
            where a band has shrunk to nothing. If no threshold was accepted, they are infinite.
        sets : ndarray of bool, shape (n, K)
            For :func:`class_miscoverage` and :func:`false_negative_rate`: whether each label is
            kept. If no threshold was accepted, all are.
        answer : ndarray of bool, shape (n,)
            For :func:`abstain`, given confidences: whether to answer each case. If no threshold
            was certified, none is answered.

        Raises
        ------
        ValueError
            If a row has another shape than at calibration, or its columns another order.
        TypeError
            For any other loss. The message says what to compare with the threshold.

        Warns
        -----
        InputWarning
            If the input seems to be on another scale, such as logits for probabilities. Not every
            such slip can be noticed.
        """
        return self._predictor.predict(self.threshold, predictions, scale)

    def __repr__(self) -> str:
        rows = {"threshold": "inf (not feasible: no lambda is accepted)"}
        if self.feasible:
            rows = {
                "threshold": self._shown_threshold,
                "to apply": self._predictor.words(),
                "L+ there": f"mean {self.posterior.mean():.4g}, "
                f"P(L+ <= {self.alpha:.12g}) = {self.posterior.cdf(self.alpha):.4f}",
            }
        if self.prior is not None:
            rows["prior"] = (
                f"the distribution-free guarantee is given up (strength {self.prior.strength:g})"
            )
        if self._weighted:
            rows["weights"] = "the guarantee is for the weighted risk"
        return self._printed(self._name, rows)

    def report(self) -> str:
        """A paragraph: what was chosen, what is promised on what assumption, and how to use it.

        Returns
        -------
        str
        """
        opening = f"On {self.n:,} calibration examples, {self._name}"
        loss = "a weighted expected loss" if self._weighted else "an expected loss"
        target = f"{loss} of at most {self.alpha:.12g}"
        if not self.feasible:
            return f"{opening} could not certify {target} at any threshold."
        chosen = f"{opening} chose the threshold {self._shown_threshold}"
        return f"{chosen}, which gives {target} {self._guarantee()}"

    def certificate(self) -> Record:
        """What was promised and how to apply it, for a service or an auditor that has no Python.

        Returns
        -------
        dict
            Strict JSON, in the :ref:`format of certificates <sec-certificates>`. Its ``"apply"``
            makes the same decisions as :meth:`predict`, in the units of the model's own outputs.

        Examples
        --------
        >>> import cpbq
        >>> curves = cpbq.class_miscoverage([[0.75, 0.25]] * 40, [0] * 40)
        >>> record = cpbq.hpd(curves, alpha=0.1).certificate()
        >>> record["threshold"], record["apply"]["words"]
        (0.25, 'keep a label if the score is at least 0.75')
        """
        prior = self.prior and {
            "strength": self.prior.strength,
            "n": len(self.prior.earlier_curves),
        }
        weights = {"max_weight": None} if self._weighted else None  # as a pickle of 1.1.0 has it
        return certificate(
            rule=self.rule,
            alpha=self.alpha,
            beta=self.beta,
            n=self.n,
            bound=self.posterior.support()[1],
            feasible=self.feasible,
            threshold=self.threshold if np.isfinite(self.threshold) else None,
            report=self.report(),
            apply=self._predictor.instructions(self.threshold),
            digest=self._data_digest(),
            **{"prior": prior, "weights": weights} | copy.deepcopy(self._options),
        )

    def _data_digest(self) -> str | None:
        """Worked out only when it is wanted, since it can take as long as calibrating."""
        return self._digest if self._data is None else digest(self._data.arrays())

    def _fields(self) -> Fields:
        fields = super()._fields() | {"_digest": self._data_digest()}
        del fields["_data"]
        try:
            pickle.dumps(self.prior)
        except (pickle.PicklingError, AttributeError, TypeError):
            fields["prior"] = self._frozen_prior
        return fields

    def _printed(self, name: str, rows: dict[str, str]) -> str:
        return printed(name, self.n, self.alpha, self.beta, rows, self.posterior.support()[0])

    def _guarantee(self, also: str = "", notes: str = "") -> str:
        """How a report ends: the promise, its conditions, any caveats, and what to do."""
        least, bound = self.posterior.support()
        for step in dict.fromkeys(self._options.get("selection") or ()):
            notes += f" {_SELECTIONS[step]}"
        promise = f"{self._promise}, {provided(self._weighted, also, bound)}"
        return f"{promise}{notes}{gains(least)} To apply it, {self._predictor.words()}."

    @property
    def _name(self) -> str:
        return "split conformal" if self.rule == "split_conformal" else RULES[self.rule].label

    @property
    def _promise(self) -> str:
        """In what sense the expected loss is at most alpha."""
        if self.beta is None:
            return "on average over calibration sets, though not necessarily for this one"
        level = f"{100 * self.beta:.12g}%"
        if self.rule == "wsr":
            return f"with {level} confidence (if the examples were in random order)"
        if self.prior is None:
            return f"with {level} confidence"
        return (
            f"with {level} posterior probability under a prior worth {self.prior.strength:g} "
            "examples (the distribution-free guarantee is given up)"
        )

    @property
    def _shown_threshold(self) -> str:
        """Rounded up, so that a reader who copies it is safe, but not so far as to change sets."""
        exact, limit = self.threshold, self._next_breakpoint
        if exact < 1:  # 1 - score crowds confident classifiers' thresholds against 1
            limit = min(limit, exact + _NEAR_ONE * (1 - exact))
        for digits in _DIGITS:
            shown = float(Context(digits, ROUND_CEILING).create_decimal(repr(exact)))
            if shown < limit:
                return repr(shown)
        return repr(exact)


def data_behind(result: Calibration, curves: Curves) -> CalibrationData:
    """The curves, with the weights or the prior that the result was calibrated with."""
    if len(curves) != result.n:
        raise ValueError(f"curves has {len(curves)} examples, but the result has {result.n}")
    data = CalibrationData(curves) if result._data is None else replace(result._data, curves=curves)
    if result._data is None and (result._weighted or result.prior is not None):
        raise ValueError("a pickle keeps too little of weights or a prior; calibrate again")
    if result._data_digest() not in (None, digest(data.arrays())):
        raise ValueError("these are not the curves that the result was calibrated on")
    return data

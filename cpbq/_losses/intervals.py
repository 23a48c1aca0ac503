"""Intervals round a regression model's predictions."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from cpbq._arrays import EPS, Floats, Reals
from cpbq._input.guesses import warn_if_reordered
from cpbq._input.numbers import PARTS, as_floats, as_number, as_reals, refuse
from cpbq._losses.curves import LossCurves
from cpbq._losses.outputs import SeenOutputs
from cpbq._losses.predictor import Predictor, Record
from cpbq._losses.scores import Miscoverage

_CROSSINGS = 5  # fitted quantiles do cross now and then


@dataclass(frozen=True, eq=False)
class IntervalPredictor(Predictor, kind="IntervalUsage"):
    outcome_shape: tuple[int, ...]  # of one example
    band: bool
    predictions: SeenOutputs
    scale: SeenOutputs | None

    misses = True

    def words(self) -> str:
        margin = "the threshold" if self.scale is None else "the threshold times the scale"
        if self.band:
            return f"move each end of the band outwards by {margin}, as predict does"
        return f"take the prediction plus or minus {margin}, as predict does"

    def predict(
        self, threshold: float, predictions: ArrayLike, scale: ArrayLike | None
    ) -> tuple[Floats, Floats]:
        if (scale is None) != (self.scale is None):
            given = "no scale, so predict takes none" if self.scale is None else "a scale: pass one"
            raise ValueError(f"the threshold was calibrated with {given}")
        values = as_reals("predictions", predictions)
        values = self.predictions.matched("predictions", predictions, values)
        lower, upper = _ends(values, self.band)
        if self.predictions.is_finer_than(values):
            lower, upper = np.nextafter(lower, -np.inf), np.nextafter(upper, np.inf)
        margin: Any = np.float64(self._margin(threshold))
        if scale is not None and self.scale is not None:
            warn_if_reordered("scale", scale, "predictions", predictions)
            scales = self.scale.matched("scale", scale, _as_scale(scale, lower.shape), factor=True)
            if self.scale.is_finer_than(scales):
                scales = np.nextafter(scales, np.inf if threshold >= 0 else 0.0)
            margin = margin * scales
        lower, upper = lower - margin, upper + margin
        empty = lower > upper
        lower[empty] = upper[empty] = np.nan
        shape = (len(values), *self.outcome_shape)
        return lower.reshape(shape), upper.reshape(shape)

    def instructions(self, threshold: float) -> Record:
        margin = self._margin(threshold) if threshold < np.inf else None
        words = self.words().removesuffix(", as predict does").replace("the threshold", str(margin))
        return {
            "kind": "interval",
            "band": self.band,
            "margin": margin,
            "scaled": self.scale is not None,
            "precision": self.predictions.precision,
            "scale_precision": self.scale and self.scale.precision,
            "words": "take the whole line" if margin is None else words,
        }

    def _margin(self, threshold: float) -> float:
        """Enough to hold every outcome whose score rounds to the threshold."""
        # A scale brings two more roundings: the division at calibration, and the product here.
        return math.nextafter(threshold + (4 * EPS * abs(threshold) if self.scale else 0), math.inf)


def interval_miscoverage(
    predictions: ArrayLike, outcomes: ArrayLike, scale: ArrayLike | None = None
) -> LossCurves[tuple[Floats, Floats]]:
    """The loss of intervals: 1 if an outcome lies more than lambda from its prediction.

    The result of a rule then gives the intervals, with :meth:`Calibration.predict`.

    Parameters
    ----------
    predictions : array_like, shape (n,), (n, 2), (n, d) or (n, d, 2)
        One for each outcome; or two, the lower and the upper end of a band, as in quantile
        regression. A band's threshold is negative if the band is wider than it need be.
    outcomes : array_like, shape (n,) or (n, d)
        The true values. With d outputs, a miss in any of them is a miss. A column, shape (n, 1),
        is one output. Rows and columns are matched by position, not by any index.
    scale : array_like, shape (n,), (1, d) or (n, d), optional
        Positive numbers by which distances are divided, such as a second model's forecast of the
        error. Like the predictions, they must be made without the calibration outcomes.

    Returns
    -------
    LossCurves
        To give to a rule, such as :func:`hpd`.

    Examples
    --------
    >>> import numpy as np
    >>> import cpbq
    >>> predictions = np.arange(100.0)
    >>> outcomes = predictions + np.linspace(-4.95, 4.95, 100)
    >>> result = cpbq.hpd(cpbq.interval_miscoverage(predictions, outcomes), alpha=0.1)
    >>> np.round(result.predict([10, 20]), 2)
    array([[ 5.25, 15.25],
           [14.75, 24.75]])
    """
    values = as_reals("predictions", predictions)
    truth = as_floats("outcomes", outcomes, "(n,) or (n, d)")
    band = _is_band(values.shape, truth.shape)
    warn_if_reordered("predictions", predictions, "outcomes", outcomes)
    seen = SeenOutputs.of(predictions, values)
    lower, upper = _ends(values, band)
    columns = truth.reshape(lower.shape)
    with np.errstate(over="ignore"):
        outside = np.maximum(lower - columns, columns - upper)
        seen_scale = None
        if scale is not None:
            warn_if_reordered("scale", scale, "outcomes", outcomes)
            scales = _as_scale(scale, lower.shape)
            outside, seen_scale = outside / scales, SeenOutputs.of(scale, scales)
    predictor = IntervalPredictor(truth.shape[1:], band, seen, seen_scale)
    return Miscoverage(outside.max(axis=1), predictor).labelled_like(outcomes, predictions)


def intervals(predictions: ArrayLike, lam: float) -> tuple[Floats, Floats]:
    """The lower and upper ends of the intervals, prediction plus or minus a threshold.

    They hold every outcome y whose score ``abs(y - prediction)``, worked out in float64, is at
    most ``lam``. Adding and subtracting ``lam`` by hand can lose, to rounding, an outcome that lies
    on an end. For curves from :func:`interval_miscoverage`, use :meth:`Calibration.predict`.

    Parameters
    ----------
    predictions : array_like, shape (n,)
        The model's predictions.
    lam : float
        The threshold. ``inf`` gives the whole line.

    Returns
    -------
    lower, upper : ndarray, shape (n,)

    Examples
    --------
    >>> import cpbq
    >>> lower, upper = cpbq.intervals([1.1], abs(0.1 - 1.1))
    >>> bool(lower[0] <= 0.1), 1.1 - abs(0.1 - 1.1) <= 0.1
    (True, False)
    """
    centres = as_floats("predictions", predictions, "(n,)")
    # A difference that rounds to lam is less than the next float.
    half_width = math.nextafter(as_number("lam", lam, finite=False), math.inf)
    return centres - half_width, centres + half_width


def _is_band(predictions: tuple[int, ...], outcomes: tuple[int, ...]) -> bool:
    """Whether predictions of this shape hold two ends for each outcome, or else one centre."""
    n, one_output = outcomes[0], outcomes[1:] in [(), (1,)]
    if predictions in ([(n,), (n, 1)] if one_output else [outcomes]):
        return False
    if predictions in ([(n, 2), (n, 1, 2)] if one_output else [(*outcomes, 2)]):
        return True
    advice = PARTS if len(predictions) > 2 else ""
    raise ValueError(
        f"predictions has shape {predictions}, but outcomes has {outcomes}: give one prediction "
        f"for each outcome, or for a band np.stack([lower, upper], axis=-1){advice}"
    )


def _ends(values: Reals, band: bool) -> tuple[Reals, Reals]:
    """The two ends, each of shape (n, d). A single prediction is both."""
    cells = math.prod(values.shape[1:])
    ends = values.reshape(len(values), cells // 2 if band else cells, 2 if band else 1)
    lower, upper = ends[..., 0], ends[..., -1]
    crossed = np.count_nonzero(lower > upper)
    if crossed > max(_CROSSINGS, lower.size / 2):
        raise ValueError("predictions must give a band's lower end first, but most rows do not")
    return lower, upper


def _as_scale(scale: ArrayLike, shape: tuple[int, ...]) -> Reals:
    """Positive scales for ends of this shape, as shape (n, 1) or (n, d)."""
    scales = as_reals("scale", scale)
    n, d = shape
    if scales.shape not in [(), (n,), (n, 1), (1, d), (n, d)]:
        raise ValueError(
            f"scale has shape {scales.shape}, but needs {(n,)} for one to each example, {(1, d)} "
            f"for one to each output, or {(n, d)}"
        )
    refuse("scale", scales <= 0, "is not above 0", "; give it a floor, the same at prediction")
    scales = scales if scales.ndim == 2 else scales.reshape(-1, 1)
    return np.broadcast_to(scales, (n, scales.shape[1]))

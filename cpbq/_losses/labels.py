"""Sets of labels from a classifier's scores."""

import math
import sys
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from cpbq._arrays import Bools, Floats, Ints, Reals
from cpbq._input import guesses
from cpbq._input.names import as_names
from cpbq._input.numbers import as_array, as_floats, as_number, as_reals, refuse, with_shape
from cpbq._losses.curves import LossCurves
from cpbq._losses.outputs import SeenOutputs
from cpbq._losses.predictor import Predictor, Record, comparison
from cpbq._losses.scores import Miscoverage, ShareAbove
from cpbq._warnings import warn

_BLURRED = 1e-15  # 1 - score cannot tell scores below this apart
_DILUTED = 1.5  # this many times alpha is more than a user who asks for alpha would expect
_ROWS_NAMED = 5
_MISSED_OR_NONE = (
    "If an example has a true label that is not among its columns, such as a relevant document "
    "that was not retrieved, that is a miss: add a column for each, with the score -inf and the "
    'label 1. Only if they truly have none, pass empty="drop", to control the loss of the others'
)


@dataclass(frozen=True, eq=False)
class SetPredictor(Predictor, kind="SetUsage"):
    scores: SeenOutputs
    binary: bool = False  # whether one score stands for two classes
    blurred: bool = False  # whether some true label's score is lost in 1 - score
    labelled: float = 1.0  # the share of examples that have a true label

    misses = True

    def words(self) -> str:
        first = " (the first class scores 1 - the second's)" if self.binary else ""
        return f"keep each label with 1 - score <= the threshold{first}, as predict does"

    def predict(self, threshold: float, predictions: ArrayLike, scale: ArrayLike | None) -> Bools:
        if scale is not None:
            raise ValueError("scale is for intervals; label sets take none")
        scores = _as_scores("predictions", predictions)
        scores = self.scores.matched("predictions", predictions, scores)
        scores = scores if scores.ndim == 2 else scores[:, None]
        # Rounding never reverses an order, so cuts that are rounded like the scores lose no label.
        with np.errstate(over="ignore"):
            kind = scores.dtype if self.scores.is_finer_than(scores) else np.float64
            least, most = np.array(self._cuts(threshold)).astype(kind)
        return np.hstack([scores <= most, scores >= least]) if self.binary else scores >= least

    def instructions(self, threshold: float) -> Record:
        least, most = self._cuts(threshold)
        when, words = comparison("the score", ">=", least)
        record: Record = {"kind": "labels", "when": when, "first_when": None}
        if self.binary:
            record["first_when"], first = comparison("the score", "<=", most)
            words = f"keep the second class {words}, and the first {first}"
        else:
            words = f"keep a label {words}"
        return record | {"precision": self.scores.precision, "words": words}

    def _cuts(self, threshold: float) -> tuple[float, float]:
        """The least score that is kept; and the most at which the first of two classes is."""
        least = _least_kept(threshold)
        if math.isinf(threshold):
            return least, -least
        # The first class is dropped when 1 - score is below `least`.
        return least, math.nextafter(_least_kept(math.nextafter(least, -math.inf)), -math.inf)

    def warning(self, threshold: float, alpha: float, risk: float) -> str | None:
        if self.blurred and abs(1 - threshold) < _BLURRED:
            return (
                "the threshold lies among scores so small that 1 - score rounds to 1, so the sets "
                "are needlessly large; pass log-probabilities, here and to predict"
            )
        if self.labelled < 1 and risk / self.labelled > _DILUTED * alpha:
            return (
                f'with empty="zero", the {1 - self.labelled:.0%} of examples that have no true '
                f"label count as successes; the others lose about {risk / self.labelled:.0%} of "
                f"their labels. {_MISSED_OR_NONE}"
            )
        return None


def class_miscoverage(
    scores: ArrayLike, labels: ArrayLike, classes: ArrayLike | None = None
) -> LossCurves[Bools]:
    """The loss of a classifier's sets: 1 if the true class has ``1 - score`` above lambda.

    The result of a rule then gives the sets, with :meth:`Calibration.predict`.

    Parameters
    ----------
    scores : array_like, shape (n, K), (n,) or (n, 1)
        The model's score for each class, such as ``predict_proba`` gives: larger is more likely.
        A single score is that of the second of two classes, and the first gets one minus it.
    labels : array_like, shape (n,)
        The true classes, of any type; or shape (n, K) with one 1 in each row. Rows are matched by
        position, not by any index.
    classes : array_like, shape (K,), optional
        The class of each column, such as a scikit-learn model's ``classes_``. By default, 0 to
        K - 1. The columns of the sets are in this order too.

    Returns
    -------
    LossCurves
        To give to a rule, such as :func:`hpd`.

    Examples
    --------
    >>> import cpbq
    >>> scores = [[0.9, 0.1], [0.6, 0.4], [0.3, 0.7], [0.2, 0.8]]
    >>> curves = cpbq.class_miscoverage(scores, ["cat", "dog", "dog", "dog"], ["cat", "dog"])
    >>> cpbq.crc(curves, alpha=0.2).predict([[0.8, 0.2], [0.5, 0.5]])
    array([[ True, False],
           [ True,  True]])
    """
    given = _as_scores("scores", scores)
    seen = SeenOutputs.of(scores, given)
    if binary := not seen.shape:
        guesses.warn_if_no_probability(given)
    table = given.reshape(len(given), -1).astype(float, copy=False)
    table = np.hstack([1 - table, table]) if binary else table
    columns = _true_columns(labels, _as_classes(classes, table.shape[1], scores))
    if len(columns) != len(table):
        raise ValueError(f"scores has {len(table)} rows, but labels has {len(columns)}")
    guesses.warn_if_reordered("scores", scores, "labels", labels)
    true = table[np.arange(len(table)), columns]
    predictor = SetPredictor(seen, binary, _blurred(true))
    return Miscoverage(entry_points(true), predictor).labelled_like(scores, labels)


def false_negative_rate(
    scores: ArrayLike, labels: ArrayLike, *, empty: Literal["raise", "drop", "zero"] = "raise"
) -> LossCurves[Bools]:
    """The share of an example's true labels that its set leaves out.

    The result of a rule then gives the sets, with :meth:`Calibration.predict`. For one true
    class in each row, use :func:`class_miscoverage`.

    Parameters
    ----------
    scores : array_like, shape (n, K)
        The model's score for each label: larger is more likely. Shape (n,) is one label.
    labels : array_like, shape (n, K)
        1 for a true label, else 0. Every true label needs a column: give one that the model
        did not score, such as a relevant document beyond a retriever's list, the score ``-inf``.
        Rows and columns are matched by position, not by any index.
    empty : {"raise", "drop", "zero"}
        For an example with no true label: refuse it, leave it out (the guarantee is then about
        examples that have a label), or give it no loss (so that many such examples hide the
        misses on the others).

    Returns
    -------
    LossCurves
        To give to a rule, such as :func:`hpd`.

    Examples
    --------
    >>> import cpbq
    >>> cpbq.false_negative_rate([[0.9, 0.4, 0.2]], [[1, 1, 0]])(0.5)
    array([0.5])
    """
    if empty not in ("raise", "drop", "zero"):
        raise ValueError(f'empty must be "raise", "drop" or "zero", not {empty!r}')
    given = _as_scores("scores", scores)
    seen = SeenOutputs.of(scores, given)
    table = given.reshape(len(given), -1).astype(float, copy=False)
    true = _true_labels(labels, table.shape)
    guesses.warn_if_reordered("scores", scores, "labels", labels)
    labelled = true.any(axis=1)
    if not labelled.any():
        raise ValueError("labels has no true label at all, so there is nothing to calibrate on")
    if empty == "raise" and not labelled.all():
        raise ValueError(_why_unlabelled(np.flatnonzero(~labelled), table.shape[1]))
    rows = true[labelled] if empty == "drop" else true
    owners, wanted = np.flatnonzero(rows) // rows.shape[1], table[true]
    share = float(labelled.sum() / len(rows))
    predictor = SetPredictor(seen, blurred=_blurred(wanted), labelled=share)
    curves = ShareAbove(entry_points(wanted), owners, len(rows), predictor)
    index = curves.labelled_like(scores, labels).index
    if len(rows) < len(true):
        curves.index = None if index is None else index[labelled]
    return curves


def label_sets(scores: ArrayLike, lam: float) -> Bools:
    """The prediction sets at a threshold: the labels with ``1 - score <= lam``.

    The test is made in float64, exactly as :func:`false_negative_rate` makes it. Writing
    ``score >= 1 - lam`` instead can lose the label that lies on the threshold.
    :meth:`Calibration.predict` does the same, and checks the scores first.

    Parameters
    ----------
    scores : array_like, shape (n, K)
        The model's score for each label.
    lam : float
        The threshold. ``inf`` keeps every label.

    Returns
    -------
    ndarray of bool, shape (n, K)

    Examples
    --------
    >>> import cpbq
    >>> cpbq.label_sets([[0.9, 0.4, 0.2]], 0.6)
    array([[ True,  True, False]])
    """
    table = with_shape("scores", scores, as_reals("scores", scores, finite=False), "(n, K)")
    return table >= np.float64(_least_kept(as_number("lam", lam, finite=False)))


def entry_points(scores: Floats) -> Floats:
    """The lambda at which each label joins the set."""
    return 1 - scores


def _least_kept(lam: float) -> float:
    """The least float64 score whose entry point, rounded as it is, is at most lam."""
    if math.isinf(lam):
        return min(-lam, sys.float_info.max)
    # 1 - score rounds to lam up to half way to the next float.
    score = math.fsum([1, -lam, (lam - math.nextafter(lam, math.inf)) / 2])
    return score if 1 - score <= lam else math.nextafter(score, math.inf)


def _blurred(scores: Floats) -> bool:
    return bool(((scores > 0) & (scores < _BLURRED)).any())


def _as_scores(name: str, scores: ArrayLike) -> Reals:
    ragged = (
        ". If examples have different numbers of labels, fill each row up with -inf: "
        f"[[*row] + [-np.inf] * (max(map(len, {name})) - len(row)) for row in {name}]. If it is a "
        f"list of batches, pass np.concatenate({name})"
    )
    given = as_reals(name, scores, finite=False, ragged=ragged)
    return with_shape(name, scores, given, "(n, K) or (n,)")


def _as_classes(classes: ArrayLike | None, width: int, scores: object) -> dict[object, int]:
    """The column of each class."""
    names = list(range(width)) if classes is None else as_names("classes", classes)
    if len(names) != width:
        raise ValueError(
            f"scores are for {width} classes, but classes names {len(names)}; pass the class of "
            "each column, such as model.classes_"
        )
    columns = {name: column for column, name in enumerate(names)}
    if len(columns) < width:
        raise ValueError(f"classes names a class more than once: {names}")
    if guesses.is_reordered(getattr(scores, "columns", ()), names):
        warn(
            "scores names its columns in another order than classes, but columns are matched by "
            "position; pass classes=scores.columns"
        )
    return columns


def _true_columns(labels: ArrayLike, columns: dict[object, int]) -> Ints:
    """The column of each example's class."""
    array = as_array("labels", labels)
    if array.shape[1:] == (len(columns),):
        true = _true_labels(labels, array.shape)
        advice = "; for any number of true labels, use false_negative_rate"
        refuse("labels", true.sum(axis=1) != 1, "does not have exactly one 1", advice)
        return true.argmax(axis=1)
    names = as_names("labels", labels)
    for row, name in enumerate(names):
        if name not in columns:
            known = ", ".join(map(repr, list(columns)[:_ROWS_NAMED]))
            raise ValueError(
                f"labels has {name!r} in row {row}, which is not among the {len(columns)} classes "
                f"({known}{', ...' if len(columns) > _ROWS_NAMED else ''}). Pass the class of each "
                "column, as in classes=model.classes_. If the model lacks this class, its rows "
                "are misses, so keep them: add it to classes, with a column of -inf in scores"
            )
    return np.array([columns[name] for name in names], dtype=np.int64)


def _true_labels(labels: ArrayLike, shape: tuple[int, ...]) -> Bools:
    """A table of 0 and 1, as false and true."""
    found = as_array("labels", labels).shape
    if found != shape and (*found, 1) != shape:
        one_each = found in [shape[:1], (shape[0], 1)]
        hint = "; for one class in each row, use class_miscoverage" if one_each else ""
        raise ValueError(f"scores has shape {shape}, but labels has {found}{hint}")
    table = as_floats("labels", labels).reshape(shape)
    true = table == 1
    refuse("labels", ~true & (table != 0), "has a value other than 0 or 1")
    return true


def _why_unlabelled(rows: Ints, width: int) -> str:
    shown = ", ".join(map(str, rows[:_ROWS_NAMED]))
    more = f" and {len(rows) - _ROWS_NAMED} more" if len(rows) > _ROWS_NAMED else ""
    return (
        f"labels has no true label in {'rows' if len(rows) > 1 else 'row'} {shown}{more}. "
        f"{_MISSED_OR_NONE}" + ". For sets of two classes, use class_miscoverage" * (width == 1)
    )

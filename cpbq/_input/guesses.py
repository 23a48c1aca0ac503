"""Every guess that an allowed input is a slip.

A guess belongs here only if the slip is unsafe, and if it fires on under 1% of correct calls.
tests/input/test_false_alarms.py measures that.
"""

from collections.abc import Iterable
from typing import Any

import numpy as np

from cpbq._arrays import Floats, Ints, Reals
from cpbq._warnings import warn

_EVEN_STEPS = 8  # this many equal steps are no accident
_PADDED_ROWS = 5  # fewer rows than this can end in zeros by chance
_SUM_ROUNDING = 0.02  # probabilities may have been stored to two digits
_COINCIDENCE = 1e-6  # a likeness with less chance than this is no accident
_FAR = 10  # a sorted batch can lie outside the range seen before, but not by this many widths
_SAMPLED_ROWS = 1000
_COMMON = 100
_PRECISIONS = 2.0 ** np.array([8, 11, 24])  # of bfloat16, float16 and float32


def warn_if_coverage(alpha: float, bound: float, misses: bool) -> None:
    """Notice an alpha that was meant as 1 - alpha. For a share of misses, any above half is odd."""
    if bound == 1 and (alpha > 0.5 if misses else alpha >= 0.8):
        warn(
            f"alpha is the loss allowed, so alpha={alpha:g} allows {100 * alpha:g}% of misses or "
            f"errors; for {100 * alpha:g}% coverage or accuracy, write alpha={1 - alpha:g}"
        )


def warn_if_delta(beta: float) -> None:
    """Other libraries ask for delta, which is 1 - beta."""
    if beta < 0.5:
        warn(
            f"beta is the confidence, so beta={beta:g} lets the guarantee fail "
            f"{100 * (1 - beta):g}% of the time; for delta={beta:g}, write beta={1 - beta:g}"
        )


def warn_if_inverted(losses: Floats, bound: float, whole: bool) -> None:
    """On integers, ~1 is -2 and ~0 is -1. `whole` says that the losses came as integers."""
    if bound == 1 and (whole or losses.min() == -2) and np.isin(losses, (-2, -1)).all():
        warn(
            "the losses are all -2 or -1, which count as gains. That is what ~ makes of integers, "
            "and of bools of dtype object; in place of ~correct, write correct == 0"
        )


def warn_if_unmarked(losses: Floats, alpha: float, bound: float) -> None:
    """Notice a code for "not marked", such as -1 or -999, among losses from 0 to 1."""
    codes = np.unique(losses[losses < 0])
    like_codes = 0 < len(codes) <= 3 and not (codes % 1).any()
    if like_codes and bound == 1 and alpha > 0 and losses.max() >= 0:
        warn(
            f'a loss of {codes[0]:g} counts as a gain. If it is a code for "not marked", give '
            "those examples the loss 1: dropping them is not safe"
        )


def warn_if_read_off(name: str, limit: float, sample: Floats, advice: str) -> None:
    """A limit that was chosen in advance is a short number, or the root or logarithm of one.

    One that came from other data is not, and if just one value was capped at it, nothing in the
    numbers tells it from the largest value seen. So the message says when it may be ignored.
    """
    if np.count_nonzero(sample == limit) != 1:
        return
    x = np.float64(abs(limit))
    with np.errstate(all="ignore"):
        forms = np.array([x, x * x, x / np.pi, np.log(x), *np.power([np.e, 2, 10], x)])
        forms = np.concatenate([forms, 1 / forms])
        short = np.array([float(f"{form:.3g}") for form in forms])
        if limit != round(limit, 2) and not (abs(short / forms - 1) < 1e-12).any():
            warn(
                f"{name}={limit:g} looks as if it was taken from these values. {advice}. If it "
                "was fixed without them, and every value is capped at it, ignore this"
            )


def warn_if_quantiles(sizes: Ints, n: int) -> None:
    """`sizes` says how many of the n examples each given threshold answers."""
    steps = np.diff(sizes[(sizes > 0) & (sizes < n)])
    if len(steps) >= _EVEN_STEPS and steps.min() >= 1 and np.ptp(steps) <= 1:
        warn(
            "thresholds cut these confidences into equal parts, as if they were taken from them. "
            "The guarantee needs thresholds that were fixed without the calibration examples; "
            "leave thresholds out, and they are taken from these in a way that is safe"
        )


def warn_if_padded(values: Floats) -> None:
    """Notice a least value, such as 0 or -1, that occurs only at the ends of unsorted rows."""
    pads = values == values.min(initial=0.0)
    only_at_ends = not pads[:, 0].any() and (pads[:, 1:] >= pads[:, :-1]).all()
    unsorted = only_at_ends and (values[:, 1:] > values[:, :-1]).any()
    if unsorted and pads[:, -1].sum() >= _PADDED_ROWS:
        warn(
            f"values looks padded: {values.min():g} occurs only at the ends of rows. Padding "
            "counts as covered, and hides misses. Pass miscoverage the real values, one to a row, "
            "and then use curves.mean_by(ids)"
        )


def warn_if_no_probability(scores: Reals) -> None:
    """One score stands for two classes only if it is a probability."""
    if ((scores < 0) | (scores > 1)).any():
        warn(
            "a single score is taken as the probability of the second class, and the first gets 1 "
            "minus it, but these are not all from 0 to 1. Pass probabilities, or a column for "
            "each class"
        )


def row_labels(data: object) -> Any:
    """The index of a pandas object, or that which curves have kept; else None."""
    index = getattr(data, "index", None)
    return None if callable(index) else index  # a list's index is a method


def is_reordered(names: Iterable[Any], others: Iterable[Any]) -> bool:
    names, others = list(names), list(others)
    return names != others and len(names) == len(others) and set(names) == set(others)


def warn_if_reordered(name: str, data: object, other_name: str, other: object) -> None:
    """Notice two data frames whose names show that matching by position is wrong."""
    pairs = {"columns": (getattr(data, "columns", ()), getattr(other, "columns", ()))}
    rows, others = row_labels(data), row_labels(other)
    same = hasattr(rows, "equals") and rows.equals(others)  # quick, however long the index
    if rows is not None and others is not None and not same:
        pairs["rows"] = rows, others
    for parts, both in pairs.items():
        if is_reordered(*both):
            warn(
                f"{name} and {other_name} name the same {parts} in different orders, but "
                f"{parts} are matched by position; put them in one order"
            )


def warn_if_repeated(name: str, data: object) -> None:
    """An index without a name only numbers the rows, so its repeats mean nothing."""
    index = row_labels(data)
    if all(getattr(index, "names", [None])) and not index.is_unique:
        warn(
            f"{name} has several rows for one {' and '.join(map(str, index.names))}, but each row "
            "counts as an independent example. Make one row of each item, by its mean or by "
            "curves.mean_by(ids); if the rows are independent, use reset_index(drop=True)"
        )


# The forms that a model's outputs often take. Pickles list their frequencies in this order.
FORMS = (
    "values from 0 to 1, like probabilities",
    "probabilities that add up to 1",
    "no value above 0, like log-probabilities",
    "log-probabilities whose exponentials add up to 1",
)


def _some_rows(values: Reals) -> Floats:
    sampled = values[:: 1 + len(values) // _SAMPLED_ROWS]
    return sampled.reshape(len(sampled), -1).astype(float)


def common_values(values: Reals) -> tuple[float, ...]:
    """The commonest values, if each occurs several times, and once in a hundred rows."""
    rows = _some_rows(values)
    distinct, counts = np.unique(rows[np.isfinite(rows)], return_counts=True)
    order = np.argsort(-counts, kind="stable")[:_COMMON]
    return tuple(distinct[order][counts[order] >= max(3, len(rows) / 100)].tolist())


def warn_if_rounded(name: str, values: Reals, common: tuple[float, ...]) -> None:
    """Notice that a common value has been rounded in a way that the type does not show."""
    if not common:
        return
    with np.errstate(over="ignore"):
        now, then = np.unique(_some_rows(values)), np.array(common).astype(values.dtype)
    strangers = np.setdiff1d(now, then)
    for value in np.array(common)[~np.isin(then, now)] if strangers.size else ():
        mantissa, exponent = np.frexp(value)
        shorter = np.ldexp(np.round(mantissa * _PRECISIONS) / _PRECISIONS, exponent)
        found = np.isin(strangers, shorter) | (abs(strangers - value) < 1e-13 * abs(value))
        if (found | (strangers.astype(np.float32) == value)).any():
            warn(
                f"{name} seems to be rounded otherwise than at calibration, where many were "
                f"exactly {float(value)!r}. That can carry them all across the threshold: "
                "calibrate on numbers that are computed and stored just as these are"
            )
            return


def describe(values: Reals) -> tuple[Floats, Floats]:
    """For rows spread through the array: each one's largest value, and how often each form is."""
    rows = _some_rows(values)
    finite = np.isfinite(rows)  # a label that is ruled out, or in, says nothing of the scale
    rows = np.where(finite, rows, 0.0)
    tops, several = rows.max(axis=1), rows.shape[1] > 1
    in_unit = (rows.min(axis=1) >= 0) & (tops <= 1)
    sums = np.array([rows, np.exp(np.minimum(rows, 1)) * finite]).sum(axis=2)
    adds_up, exp_adds_up = (abs(sums - 1) <= _SUM_ROUNDING) & several
    return tops, np.mean([in_unit, in_unit & adds_up, tops <= 0, exp_adds_up], axis=1)


def warn_if_rescaled(
    name: str, values: Reals, forms_then: tuple[float, ...], low: float, high: float, factor: bool
) -> None:
    """Notice logits for probabilities, and the like. This is no test of distribution shift.

    A `factor` is positive, so it is far too small by its ratio to `low`, not by its distance.
    """
    tops, forms_now = describe(values)
    reach = _FAR * max(high - low, abs(high) / 20)  # outputs that were all alike have no width
    floor = low / _FAR if factor else low - reach
    found = []
    for form, then, now in zip(FORMS, forms_then, forms_now, strict=False):
        if then == 1 and now < 0.5:
            found.append(f"every row then had {form}, and most of these do not")
        # Sorting can gather rows of one range, but only rescaling gathers so rare a form.
        rare = then < (0.1 if "add up" in form else 0.001) and values[0].size > 1
        if now == 1 and rare and then ** len(tops) < _COINCIDENCE:
            found.append(f"all these rows have {form}, and {then:.0%} did then")
    if np.mean((tops < floor) | (tops > high + reach)) > 0.5:
        found.append(f"most rows lie far outside the range seen then, {low:g} to {high:g}")
    if found:
        warn(
            f"{name} may be on another scale than at calibration: {found[0]}. The guarantee "
            "needs the same output of the same model, on data like the calibration data"
        )

"""The package's edge: whatever numbers a caller passes become floats here, or are refused."""

import math
from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from cpbq._arrays import Bools, Floats, Reals
from cpbq._input import guesses

_FLOAT64_NOISE = 1e-12  # the relative error that a long float64 calculation may leave
_NEARLY = 1e-5  # an excess of this share of the range is more than rounding, but no real value

# Flattening or padding would count the parts of one example as independent examples.
PARTS = (
    ". If a row holds the parts of one example (pixels, outputs, visits), they are not "
    "independent, so neither flatten nor pad them: make curves with a row for each part, and "
    "then use curves.mean_by(ids)"
)
KNOWN_RANGE = (
    "The range must hold every value that could ever occur, and be known without these data: the "
    "least and the largest seen are not safe"
)
# For an object that is not numbers, by an attribute that shows what it is.
_REMEDIES = {
    "toarray": "; pass its .toarray()",
    "threshold": "; pass its .threshold",
    "__iter__": "; make a list of it",
}


def as_array(name: str, data: Any, ragged: str = "") -> NDArray[Any]:
    """Any container as a NumPy array, of whatever type. `ragged` is advice on unequal rows."""
    try:
        if isinstance(data, list | tuple) and _holds_masked_arrays(data):
            return np.ma.stack(data)
        if hasattr(data, "detach"):  # a tensor may have gradients, or be on a GPU, or be bfloat16
            data = data.detach().cpu()
            data = data.float() if "bfloat16" in str(data.dtype) else data
        array = data if np.ma.isMaskedArray(data) else np.asarray(data)
    except (ValueError, TypeError, RuntimeError) as error:
        advice = ragged or _list_advice(name, data) or f": {error}"
        raise ValueError(f"{name} cannot be read as a rectangular array{advice}") from error
    if array.dtype == object and (types := set(map(type, array.flat))):
        if types <= {bool, np.bool_}:
            return array.astype(bool)
        if types <= {list, np.ndarray}:  # a data frame's column of lists
            return as_array(name, array.tolist(), ragged)
    return array.astype(np.float32) if array.dtype.name == "bfloat16" else array


def _holds_masked_arrays(items: Iterable[object]) -> bool:
    return any(issubclass(kind, np.ma.MaskedArray) for kind in set(map(type, items)))


def as_reals(name: str, data: ArrayLike, finite: bool = True, ragged: str = "") -> Reals:
    """Return `data` as floats with no missing value. A float32 or float16 stays as it is."""
    given = as_array(name, data, ragged)
    array = np.asarray(given)
    if array.dtype.kind in "OUS":
        array = _from_objects(name, np.asarray(data, dtype=object))
    elif array.dtype.kind not in "biuf":
        raise TypeError(f"{name} must hold real numbers, not {array.dtype}")
    if array.dtype.kind != "f" or array.itemsize > 4:
        array = array.astype(float, copy=False)
    if np.ma.isMaskedArray(given):
        array = np.where(np.ma.getmaskarray(given), np.nan, array)
    if not np.isfinite(array).all():
        refuse(name, np.isnan(array), "has a missing value (NaN)")
        if finite:
            refuse(name, np.isinf(array), "must be finite, but has an infinite value")
    return array


def as_floats(name: str, data: ArrayLike, shape: str | None = None, finite: bool = True) -> Floats:
    """Return `data` as float64 with no missing value. It may be a view: never write to it.

    `shape` is the expected shape in words, such as "(n, K)" or "(n,) or (n, K)".
    """
    array = as_reals(name, data, finite).astype(float, copy=False)
    return array if shape is None else with_shape(name, data, array, shape)


def with_shape(
    name: str, data: object, array: NDArray[Any], shape: str, advice: str = ""
) -> NDArray[Any]:
    """Refuse an array, made from `data`, with the wrong number of axes. A column is a vector."""
    axes = [len(option.strip("(,)").split(",")) for option in shape.split(" or ")]
    if axes == [1] and array.shape[1:] == (1,):
        return array[:, 0]
    if array.ndim in axes:
        return array
    several_each = array.ndim > max(axes) and shape.startswith("(n")
    advice = (advice or _list_advice(name, data) or PARTS) if several_each else ""
    raise ValueError(f"{name} must have shape {shape}, not {array.shape}{advice}")


def _list_advice(name: str, data: object) -> str:
    """How to mend a list of arrays, whose meaning only the caller knows."""
    if not isinstance(data, list | tuple) or not data or not hasattr(data[0], "__len__"):
        return ""
    advice = (
        f". If it is a list of batches of independent examples, pass np.concatenate({name}). If "
        "each item holds the parts of one example, do not pad them: concatenate them, and then "
        "use curves.mean_by(ids)"
    )
    if len(getattr(data[0], "shape", ())) == 2:
        advice += (
            ". If it has an array for each label, as a MultiOutputClassifier gives, pass "
            f"np.column_stack([p[:, 1] for p in {name}])"
        )
    return advice


def _from_objects(name: str, array: NDArray[Any]) -> Floats:
    floats = np.empty(array.shape)
    for index, item in np.ndenumerate(array):
        try:
            if isinstance(item, str | bytes):
                raise TypeError
            floats[index] = float(item)
        except OverflowError:
            raise ValueError(f"{name} has a value too large for float64") from None
        except (TypeError, ValueError):
            raise _not_a_number(name, item, index) from None
    return floats


def _not_a_number(name: str, item: object, index: tuple[int, ...]) -> Exception:
    """Without an index, the item is the whole argument, which NumPy could not look into."""
    if index or isinstance(item, str | bytes | None):
        place = f" in row {index[0]}" if index else ""
        return ValueError(f"{name} has a missing or non-numeric value{place}: {item!r}")
    remedy = next((text for sign, text in _REMEDIES.items() if hasattr(item, sign)), "")
    return TypeError(f"{name} must be numbers, not a {type(item).__name__}{remedy}")


def refuse(name: str, bad: Bools, problem: str, advice: str = "") -> None:
    """Raise a ValueError that names the first bad row, if there is one."""
    if bad.any():
        place = f" in row {np.argwhere(bad)[0][0]}" if bad.ndim else ""
        raise ValueError(f"{name} {problem}{place}{advice}")


def as_number(name: str, value: Any, finite: bool = True) -> float:
    if type(value) is float and math.isfinite(value):
        return value
    number = as_floats(name, value, finite=finite)
    if number.ndim:
        raise ValueError(f"{name} must be a single number, not an array of shape {number.shape}")
    return float(number)


def as_count(name: str, value: Any, limit: int, least: int = 1) -> int:
    """Return a whole number in [least, limit]; a float such as 1e4 will do."""
    whole = isinstance(value, int | float | np.integer | np.floating) and value % 1 == 0
    if not whole or value < least:
        raise ValueError(f"{name} must be a whole number of at least {least}, not {value!r}")
    count = int(value)
    if count > limit:
        raise ValueError(f"{name}={count:,} is too large: the limit is {limit:,}")
    return count


def as_losses(name: str, data: ArrayLike, bound: float, shape: str) -> Floats:
    """Return a copy of the losses, none above the bound. An excess that is rounding is cut off."""
    losses = as_floats(name, data, shape)
    largest = float(losses.max(initial=-np.inf))
    if largest > bound:
        size = abs(bound) or min(1.0, -losses.min())
        with np.errstate(over="ignore"):
            in_float32 = float(np.float32(bound))  # a list or a data frame can hide that type
        advice = (
            f"If that is rounding in your own arithmetic, use np.minimum(losses, {bound!r})"
            if largest - bound < _NEARLY * size
            else "bound must be the largest loss that could ever occur, never the largest seen. If "
            "there is no such limit, cap the loss at a value chosen without these data; the "
            "guarantee is then for the capped loss"
        )
        above = (losses > bound + rounding(data) * size) & (losses != in_float32)
        problem = f"exceeds the bound {bound:g}"
        refuse(name, above, problem, f" (the largest is {largest!r}). {advice}")
    if -2 <= largest < 0:
        guesses.warn_if_inverted(losses, bound, whole=as_array(name, data).dtype.kind in "iO")
    return np.minimum(losses, bound)


def within(name: str, data: ArrayLike, values: Floats, low: float, high: float) -> Floats:
    """Refuse values, made from `data`, outside the range. An excess that is rounding is cut off."""
    slack = min(rounding(data) * max(abs(low), abs(high)), (high - low) / 100)
    excess = np.maximum(low - values, values - high)
    if (outside := np.flatnonzero(excess > slack)).size:
        row = outside[0]
        advice = (
            f"If that is rounding in your own arithmetic, use np.clip({name}, {low!r}, {high!r})"
            if excess.max() < _NEARLY * (high - low)
            else KNOWN_RANGE
        )
        raise ValueError(
            f"{name} has {float(values[row])!r} in row {row}, outside the range from {low!r} to "
            f"{high!r}. {advice}"
        )
    return values.clip(low, high)


def rounding(data: ArrayLike) -> float:
    """The relative error that a few operations leave in numbers stored as `data` is."""
    dtype = as_array("data", data).dtype
    return max(_FLOAT64_NOISE, 4 * float(np.finfo(dtype).eps) if dtype.kind == "f" else 0.0)


def as_weights(
    weights: ArrayLike | None, max_weight: float | None, shape: tuple[int, ...]
) -> Floats | None:
    """The weights over their known limit, so between 0 and 1; None if there are none."""
    if weights is None:
        if max_weight is not None:
            raise ValueError("max_weight was given without weights")
        return None
    known = (
        "max_weight must be the largest weight that could ever occur, known without these data: "
        "the largest seen is not safe"
    )
    if max_weight is None:
        raise ValueError(f"weights need max_weight. {known}")
    limit = as_number("max_weight", max_weight)
    if limit <= 0:
        raise ValueError(f"max_weight must be above 0, not {limit:g}")
    given = as_floats("weights", weights, "(n,)" if len(shape) == 1 else None)
    if given.shape != shape:
        raise ValueError(f"weights has shape {given.shape}, but the losses have {shape}")
    refuse("weights", given < 0, "is negative")
    above = given > limit * (1 + rounding(weights))
    refuse("weights", above, f"exceeds max_weight={limit:g}", f". {known}")
    guesses.warn_if_read_off("max_weight", limit, given, known)
    return np.minimum(given / limit, 1.0)


def as_alpha(alpha: Any, bound: float, least_loss: float = 0.0) -> float:
    alpha = _as_written("alpha", alpha)
    if alpha >= bound:
        hint = _percent_hint(alpha) if bound == 1 else ""
        if hint and alpha > 50:
            hint = f"; for {alpha:g}% coverage, write {1 - alpha / 100:g}"
        raise ValueError(
            f"alpha is the loss allowed, and must be below the bound on the loss, {bound:g}, "
            f"not {alpha:g}{hint}"
        )
    if alpha <= 0 <= least_loss:
        raise ValueError(f"alpha must be above 0 when no loss is negative, not {alpha:g}")
    return alpha


def as_beta(beta: Any) -> float:
    beta = _as_written("beta", beta)
    if not 0 < beta < 1:
        hint = _percent_hint(beta)
        if hint and beta < 50:
            hint = f"; for {100 - beta:g}% confidence, write {1 - beta / 100:g}"
        raise ValueError(f"beta must be strictly between 0 and 1, not {beta:g}{hint}")
    return beta


def as_confidence(beta: Any) -> float:
    """A beta on which a guarantee will rest."""
    beta = as_beta(beta)
    guesses.warn_if_delta(beta)
    return beta


def as_probabilities(name: str, data: ArrayLike) -> Floats:
    q = as_floats(name, data)
    outside = q[(q < 0) | (q > 1)]
    if outside.size:
        first = outside[0]
        raise ValueError(f"{name} must be between 0 and 1, not {first:g}{_percent_hint(first)}")
    return q


def _as_written(name: str, value: Any) -> float:
    """A float32 0.7 means 0.7, not 0.69999999, which could move a rank."""
    number, stored = as_number(name, value), np.asarray(value)
    return float(str(stored[()])) if stored.dtype == np.float32 else number


def _percent_hint(value: float) -> str:
    return f"; for {value:g}%, write {value / 100:g}" if 1 < value < 100 else ""

"""Learn then Test: certify any of many settings, with one guarantee for them all."""

from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from cpbq._arrays import Bools, Floats
from cpbq._input import guesses
from cpbq._input.numbers import (
    as_alpha,
    as_array,
    as_confidence,
    as_floats,
    as_losses,
    as_number,
    as_weights,
)
from cpbq._law.p_values import counted_p_values, p_values, top_gap
from cpbq._practice.tested import METHODS, Tested
from cpbq._rules.advice import FRESH
from cpbq._rules.certificate import digest
from cpbq._rules.rule import TIE
from cpbq._warnings import InfeasibleWarning, warn


def learn_then_test(
    losses: ArrayLike,
    alpha: ArrayLike,
    *,
    beta: float = 0.95,
    bound: ArrayLike = 1.0,
    weights: ArrayLike | None = None,
    max_weight: float | None = None,
    method: Literal["holm", "fixed_sequence"] = "holm",
) -> Tested:
    r"""Certify those of many settings whose risk is at most alpha. No loss need be monotone.

    Each setting gets the p-value :math:`\Pr(L^+ \ge \alpha)`. For a share of at least beta of
    calibration sets, *every* certified setting meets its targets, so you may choose among them in
    any way. Chapter 16 proves this. The settings, their order and the method must be fixed without
    the calibration data.

    Parameters
    ----------
    losses : array_like, shape (n, m) or (n, m, r)
        The loss of each of n independent examples under each of m settings, and for each of r
        risks if there are several.
    alpha : float or array_like, shape (r,)
        The target for each risk.
    beta : float
        The confidence.
    bound : float or array_like, shape (r,)
        The largest loss that could ever occur, for each risk.
    weights : array_like, shape (n,) or that of losses, optional
        Makes each risk a weighted one, as in :class:`LPlus`. With weights of 0 and 1 it is the
        mean loss among the chosen examples, such as one minus the precision.
    max_weight : float
        Required with ``weights``: the largest that could ever occur, not the largest that did.
    method : {"holm", "fixed_sequence"}
        Holm's procedure needs no order. A fixed sequence tests the columns from the first, each at
        the full level ``1 - beta``, and stops at the first that fails: put the surest first.

    Returns
    -------
    Tested
        Its ``certified`` says which settings are.

    Warns
    -----
    InfeasibleWarning
        If none is.

    Examples
    --------
    >>> import numpy as np
    >>> import cpbq
    >>> errors = np.arange(200)[:, None] < [4, 12, 30]  # three settings, with this many errors
    >>> tested = cpbq.learn_then_test(errors, alpha=0.1)
    >>> tested.p_values.round(3), tested.certified
    (array([0.   , 0.032, 0.99 ]), array([ True, False, False]))
    """
    if not isinstance(method, str) or method not in METHODS:
        raise ValueError(f"method must be one of {list(METHODS)}, not {method!r}")
    beta, given = as_confidence(beta), _as_table(losses)
    n, m = given.shape[:2]
    cube = given.reshape(n, m, -1)
    risks = cube.shape[2]
    targets, bounds = _each("alpha", alpha, risks), _each("bound", bound, risks).astype(float)
    max_weight = None if max_weight is None else as_number("max_weight", max_weight)
    scaled = _scaled_weights(weights, max_weight, given.shape)
    guesses.warn_if_reordered("weights", weights, "losses", losses)
    guesses.warn_if_repeated("losses", losses)

    p, least_loss, alphas = np.zeros(m), 0.0, []
    for risk, limit in enumerate(bounds.tolist()):
        table, scales = cube[..., risk], None if scaled is None else scaled[..., risk]
        countable = table.dtype == bool and limit == 1 and (scales is None or scales.dtype == bool)
        if not countable:
            name = "losses" if risks == 1 else f"losses[:, :, {risk}]"
            table = as_losses(name, table, limit, "(n, m)")
        least = float(table.min())
        target = as_alpha(targets[risk], limit, least)
        guesses.warn_if_coverage(target, limit, misses=False)
        p = np.maximum(p, _by_column(table, scales, target, limit))
        least_loss = min(least_loss, least)
        alphas.append(target)

    level = allowed(beta)
    certified = _holm(p, level) if method == "holm" else np.logical_and.accumulate(p <= level)
    if not certified.any():
        warn(_why_none(p, 1 - beta, method), InfeasibleWarning)
    return Tested(
        p_values=p,
        certified=certified,
        n=n,
        beta=beta,
        _alphas=tuple(alphas),
        _method=method,
        _bounds=tuple(bounds.tolist()),
        _least_loss=least_loss,
        _max_weight=max_weight,
        _digest=digest([given] if weights is None else [given, as_array("weights", weights)]),
    )


def allowed(beta: float) -> float:
    """The chance of failure to share out. As for HPD, a p-value exactly on its limit passes."""
    return (1 - beta) * (1 + TIE)


def _as_table(losses: ArrayLike) -> np.ndarray:
    given = _bools_if_possible("losses", losses)
    if given.ndim not in (2, 3) or not given.size:
        advice = "; for one setting, pass np.reshape(losses, (-1, 1))" * (given.ndim == 1)
        raise ValueError(
            "losses must have a row for each example and a column for each setting, shape (n, m) "
            f"or (n, m, r), not {given.shape}{advice}"
        )
    return given


def _each(name: str, value: ArrayLike, risks: int) -> np.ndarray:
    as_floats(name, value)
    given = as_array(name, value)
    if given.shape not in [(), (risks,)]:
        raise ValueError(
            f"{name} must be one number, or one for each risk, but it has shape {given.shape} and "
            f"losses has {risks} risk{'s' * (risks > 1)}; several go along a third axis, as in "
            "np.stack([first, second], axis=2)"
        )
    return np.broadcast_to(given, risks)


def _bools_if_possible(name: str, data: ArrayLike) -> np.ndarray:
    """As bools if all are 0 or 1; else in its own type, which says how much rounding to forgive."""
    given = as_array(name, data)
    if given.dtype.kind not in "biuf" or np.ma.is_masked(given):
        as_floats(name, data)  # refuses what is missing or is no number
    given = np.asarray(given)
    if given.dtype == bool:
        return given
    ones = given == 1
    return ones if (ones | (given == 0)).all() else given


def _scaled_weights(
    weights: ArrayLike | None, max_weight: float | None, shape: tuple[int, ...]
) -> np.ndarray | None:
    """The weights over their limit, with shape (n, m, r). Bools if they only choose examples."""
    n, m = shape[:2]
    scaled = None if weights is None else _bools_if_possible("weights", weights)
    one_each = scaled is not None and scaled.shape in [(n,), (n, 1)]
    if scaled is None or scaled.dtype != bool or scaled.shape != shape or max_weight != 1:
        scaled = as_weights(weights, max_weight, (n,) if one_each else shape)
    if scaled is None:
        return None
    return np.broadcast_to(scaled.reshape(n, 1 if one_each else m, -1), (*shape, 1)[:3])


def _by_column(table: np.ndarray, scaled: np.ndarray | None, alpha: float, bound: float) -> Floats:
    """Each column's p-value. Bools are counted, which is the same test and much quicker."""
    if table.dtype == bool:
        sizes = len(table) if scaled is None else scaled.sum(axis=0)
        wrong = (table if scaled is None else table & scaled).sum(axis=0)
        counts = np.column_stack([sizes - wrong, wrong])
        return counted_p_values(np.array([-alpha, 1 - alpha]), counts, 1 - alpha)

    def gaps(columns: slice) -> Floats:
        c = np.subtract(table[:, columns].T, alpha, order="C")
        return c if scaled is None else np.multiply(c, scaled[:, columns].T, out=c)

    return p_values(gaps, (table.shape[1], len(table)), top_gap(table, alpha, bound))


def _holm(p: Floats, level: float) -> Bools:
    order, certified = np.argsort(p), np.empty(len(p), dtype=bool)
    certified[order] = np.logical_and.accumulate(p[order] <= level / np.arange(len(p), 0, -1))
    return certified


def _why_none(p: Floats, level: float, method: str) -> str:
    reason = (
        f"the least p-value is {p.min():.3g}, and Holm's procedure needs {level / len(p):.3g}"
        if method == "holm"
        else f"the sequence stops at its first column, whose p-value {p[0]:.3g} is above {level:g}"
    )
    return (
        f"no setting is certified: {reason}. {FRESH}. A second try on this set with another "
        "method, order or list of settings also voids the guarantee, but you may use these data "
        "to plan the test of a fresh set"
    )

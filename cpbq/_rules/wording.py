"""The words that all results share, when they are printed and in their reports."""

import textwrap

import numpy as np

Targets = float | tuple[float, ...]  # one number, or one for each risk

_ASSUMPTIONS = (
    "calibration and future examples are independent draws from one distribution, the model and "
    "the loss were fixed without them"
)
_WEIGHTED_ASSUMPTIONS = (
    "the examples are independent draws from one distribution, the model, the loss and the "
    "weighting were fixed without them, no weight can exceed max_weight"
)
_WIDTH = 64


def listed(numbers: Targets) -> str:
    return " and ".join(f"{number:.12g}" for number in np.atleast_1d(numbers))


def provided(weighted: bool, also: str, bound: Targets) -> str:
    """The conditions that end a promise. A pickle of 1.1.0 may have no bound to give."""
    assumptions = _WEIGHTED_ASSUMPTIONS if weighted else _ASSUMPTIONS
    limit = listed(bound) or "its bound"
    return f"provided that {assumptions}{also}, and no loss can exceed {limit}."


def gains(least_loss: float) -> str:
    """For a report, the same note as `printed` makes."""
    return f" The least loss was {least_loss:g}, which counts as a gain." * (least_loss < 0)


def printed(
    name: str, n: int, alpha: Targets, beta: float | None, rows: dict[str, str], least_loss: float
) -> str:
    """A result as it is shown. It points out a negative loss, which may be a code for "missing"."""
    if least_loss < 0:
        rows = rows | {"least loss": f"{least_loss:g}, which counts as a gain"}
    confidence = "" if beta is None else f", beta = {beta:.12g}"
    lines = [f"{name}, n = {n:,}, alpha = {listed(alpha)}{confidence}"]
    for label, text in rows.items():
        margin = f"  {label:11}"
        lines += textwrap.wrap(text, _WIDTH, initial_indent=margin, subsequent_indent=" " * 13)
    return "\n".join(lines)

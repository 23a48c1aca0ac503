"""What a model's outputs were like at calibration, so that new ones can be read the same way."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from cpbq._arrays import Reals
from cpbq._input import guesses
from cpbq._pickles.format import Stored


@dataclass(frozen=True, eq=False)
class SeenOutputs(Stored, kind="Profile", stored_as={"forms": "shares"}):
    shape: tuple[int, ...]  # of one row
    columns: tuple[Any, ...]  # a data frame's names
    forms: tuple[float, ...]  # how often a row had each of guesses.FORMS
    low: float  # the range of the rows' largest values
    high: float
    precision: str | None = None  # such as "float32"; release 1.1.0 did not record it
    common: tuple[float, ...] = ()  # the values at which many outputs were tied

    @classmethod
    def of(cls, data: object, values: Reals) -> "SeenOutputs":
        """`values` are the numbers of `data`, with a row for each example."""
        if not values.size:
            raise ValueError(f"there are no calibration examples: the shape is {values.shape}")
        tops, forms = guesses.describe(values)
        shape, columns = _row_shape(values), tuple(getattr(data, "columns", ()))
        low, high = float(tops.min()), float(tops.max())
        common = guesses.common_values(values)
        return cls(shape, columns, tuple(forms.tolist()), low, high, values.dtype.name, common)

    def matched(self, name: str, data: object, values: Reals, factor: bool = False) -> Reals:
        """New outputs, checked, and rounded to the precision of calibration if they are finer.

        `factor` says that they are positive numbers by which the threshold is multiplied.
        """
        if not values.ndim or _row_shape(values) != self.shape:
            wanted = str((0, *self.shape)).replace("0", "n", 1)
            raise ValueError(
                f"{name} has shape {values.shape}, but it needs a row for each example, as at "
                f"calibration: {wanted}"
            )
        if guesses.is_reordered(getattr(data, "columns", ()), self.columns):
            raise ValueError(
                f"{name} has its columns in another order than at calibration, where they were "
                f"{list(self.columns)}"
            )
        if self.precision and values.itemsize > np.dtype(self.precision).itemsize:
            with np.errstate(over="ignore"):
                values = values.astype(self.precision)
        if len(values):
            guesses.warn_if_rescaled(name, values, self.forms, self.low, self.high, factor)
            guesses.warn_if_rounded(name, values, self.common)
        return values

    def is_finer_than(self, values: Reals) -> bool:
        """If so, rounding may have carried a whole block of tied outputs across the threshold."""
        return self.precision is not None and np.dtype(self.precision).itemsize > values.itemsize


def _row_shape(values: Reals) -> tuple[int, ...]:
    return () if values.shape[1:] == (1,) else values.shape[1:]

"""What `learn_then_test` returns, and how it is put into words."""

from dataclasses import dataclass

import numpy as np

from cpbq._arrays import Bools, Floats
from cpbq._losses.predictor import Record
from cpbq._pickles.format import Stored
from cpbq._rules.certificate import certificate
from cpbq._rules.wording import gains, listed, printed, provided

METHODS = {"holm": "Holm", "fixed_sequence": "fixed sequence"}
_LISTED = 10  # certified columns that a printed result names


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Tested(Stored, kind="Tested", stored_as={"n": "_n", "beta": "_beta"}):
    """Which of many settings are certified. :func:`learn_then_test` makes these.

    Attributes
    ----------
    p_values : ``ndarray``
        Each setting's p-value, the largest over its risks. They are not corrected for the number
        of settings, so do not choose by them.
    certified : ``ndarray``
        For each setting, true if it is certified.
    n : int
        The number of calibration examples.
    beta : float
        The confidence.
    """

    p_values: Floats
    certified: Bools
    n: int
    beta: float
    _alphas: tuple[float, ...]
    _method: str
    _bounds: tuple[float, ...] = ()  # a pickle of release 1.1.0 has none of these four
    _least_loss: float = 0.0
    _max_weight: float | None = None
    _digest: str | None = None

    __test__ = False  # or pytest would take the class for a test, by its name

    @property
    def alpha(self) -> float | tuple[float, ...]:
        """The target, or one for each risk if there are several."""
        return self._alphas if len(self._alphas) > 1 else self._alphas[0]

    @property
    def feasible(self) -> bool:
        """Whether any setting is certified."""
        return bool(self.certified.any())

    def __repr__(self) -> str:
        columns = np.flatnonzero(self.certified)
        named = ", ".join(map(str, columns[:_LISTED])) + ", ..." * (len(columns) > _LISTED)
        count = f"{len(columns):,} of {len(self.certified):,} columns"
        rows = {"certified": f"{count}: {named}" if self.feasible else count}
        return printed(self._name, self.n, self.alpha, self.beta, rows, self._least_loss)

    def report(self) -> str:
        """A paragraph: how many settings are certified, and what is promised on what assumption.

        Returns
        -------
        str
        """
        weighted = self._max_weight is not None
        loss = "a weighted expected loss" if weighted else "an expected loss"
        if not self._bounds:
            loss += " (weighted, if weights were given)"
        target = f"{loss} of at most {listed(self.alpha)}"
        target += ", one for each risk" * (len(self._alphas) > 1)
        opening = f"On {self.n:,} calibration examples, {self._name}"
        if not self.feasible:
            return f"{opening} could not certify any setting to have {target}."
        conditions = provided(weighted, ", as were the settings and their order", self._bounds)
        return (
            f"{opening} certified {self.certified.sum():,} of {len(self.certified):,} settings. "
            f"With {100 * self.beta:.12g}% confidence, every one of them has {target}, "
            f"{conditions}{gains(self._least_loss)}"
        )

    def certificate(self) -> Record:
        """What was promised, and for which columns, for a service or an auditor.

        Returns
        -------
        dict
            Strict JSON, in the :ref:`format of certificates <sec-certificates>`.
        """
        words = "use any setting whose column is listed, counting from 0"
        columns, several = np.flatnonzero(self.certified).tolist(), len(self._alphas) > 1
        return certificate(
            rule="learn_then_test",
            alpha=list(self._alphas) if several else self._alphas[0],
            beta=self.beta,
            n=self.n,
            bound=(list(self._bounds) if several else self._bounds[0]) if self._bounds else None,
            feasible=self.feasible,
            threshold=None,
            report=self.report(),
            apply={
                "kind": "settings",
                "certified": columns,
                "of": len(self.certified),
                "words": words,
            },
            digest=self._digest,
            method=self._method,
            weights=self._max_weight and {"max_weight": self._max_weight},
        )

    @property
    def _name(self) -> str:
        return f"Learn then Test ({METHODS[self._method]})"

"""An alarm on a stream of losses, by betting that their mean is above alpha. See chapter 20."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from cpbq._arrays import Floats
from cpbq._input.numbers import as_alpha, as_confidence, as_floats, as_number, within
from cpbq._pickles.format import Stored
from cpbq._rules.wording import printed

_STAKES = 0.5 ** np.arange(1, 8)  # the shares of their wealth that the bettors stake
_LOG_MOST = 690.0  # the evidence stops at e^690, about 1e300, short of overflow


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Watch(Stored, kind="Watch"):
    """Whether and when the alarm rang. :func:`monitor` makes these.

    Attributes
    ----------
    alarm : int or None
        How many losses had come when it first rang, or None if it has not.
    evidence : ``ndarray``
        The evidence after each loss that the risk has been above alpha. It starts from 1, rings
        the alarm on reaching ``1 / (1 - beta)``, and is capped at about 1e300.
    n : int
        The number of losses so far.
    alpha : float
        The target.
    beta : float
        The confidence.
    """

    alarm: int | None
    evidence: Floats
    n: int
    alpha: float
    beta: float

    def __repr__(self) -> str:
        now = self.evidence[-1] if self.n else 1
        rows = {
            "alarm": "none so far" if self.alarm is None else f"rang at loss {self.alarm:,}",
            "evidence": f"{now:.3g} now; it rings at {1 / (1 - self.beta):.3g}",
        }
        return printed("Monitor", self.n, self.alpha, self.beta, rows, least_loss=0)


def monitor(losses: ArrayLike, alpha: float, beta: float = 0.95, bound: float = 1.0) -> Watch:
    """Ring an alarm when a stream of losses shows that their expected value has exceeded alpha.

    Suppose that each loss has an expected value of at most alpha, given those before it. Then the
    chance that the alarm *ever* rings is at most ``1 - beta``, however long the stream and however
    often you look. Chapter 20 proves this. Silence is no proof that the risk is within its target.

    As losses arrive, call it again on the whole stream from its start. Starting afresh, as with a
    sliding window, takes a new chance of a false alarm each time.

    Parameters
    ----------
    losses : array_like, shape (n,)
        Losses from 0 to ``bound``, in the order in which the cases were drawn, not that in which
        their marks came back: stop at the first case that is still unmarked. If only some cases
        are marked, choose them at random. Cases that come in independent clusters need one loss for
        each cluster. Its mean loss watches the risk per cluster. To watch the risk per case, pass
        ``alpha + size / largest * (mean - alpha)``, where ``largest`` is the greatest size that a
        cluster could have.
    alpha : float
        The target for the expected loss.
    beta : float
        The confidence that there will be no false alarm.
    bound : float
        The largest loss that could ever occur.

    Returns
    -------
    Watch
        Its ``alarm`` says how many losses had come when it first rang, or is None.

    Raises
    ------
    ValueError
        If a loss is missing, below 0 or above the bound.

    Examples
    --------
    >>> import cpbq
    >>> steady = [0] * 19 + [1]  # one loss in twenty
    >>> print(cpbq.monitor(steady * 10, alpha=0.1).alarm)
    None
    >>> cpbq.monitor(steady * 10 + [0, 1] * 50, alpha=0.1).alarm
    226
    """
    bound, beta = as_number("bound", bound), as_confidence(beta)
    alpha = as_alpha(alpha, bound)
    stream = within("losses", losses, as_floats("losses", losses, "(n,)"), 0.0, bound)

    # The bettors who start at loss t share 1 / (t (t + 1)) of the wealth, which adds up to 1.
    t = np.arange(1.0, len(stream) + 1)
    log_start = -np.log(t * (t + 1) * len(_STAKES))
    log_wealth = -np.log(t + 1)  # of all who are yet to start
    for stake in _STAKES:
        # A loss multiplies a bettor's wealth by 1 + stake * (loss / alpha - 1).
        gains = np.log((1 - stake) * alpha + stake * stream) - np.log(alpha)
        total = gains.cumsum()
        started = total + np.logaddexp.accumulate(log_start - (total - gains))
        log_wealth = np.logaddexp(log_wealth, started)

    evidence = np.exp(np.minimum(log_wealth, _LOG_MOST))
    rings = np.flatnonzero(evidence >= 1 / (1 - beta))
    alarm = int(rings[0]) + 1 if rings.size else None
    return Watch(alarm=alarm, evidence=evidence, n=len(stream), alpha=alpha, beta=beta)

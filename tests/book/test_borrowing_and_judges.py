"""The blocks for borrowing (chapter 13) and for a judge (chapter 18) keep their promises.

Each block is read from its page and run with no other code. The chances of failure are exact: they
add up every possible tally of a small problem.
"""

import functools
import itertools
import re

import numpy as np
import pytest
from scipy import stats

import cpbq
from scripts.notebook import chapters

pytestmark = pytest.mark.filterwarnings("ignore::cpbq.InfeasibleWarning")


def copied(page, name, edit=None):
    """The function `name`, from the one cell that defines it, after an optional edit."""
    text = chapters.source_path(page).read_text(encoding="utf-8")
    cells = re.findall(r"```\{code-cell\} ipython3\n(.*?)```", text, re.DOTALL)
    (source,) = [cell for cell in cells if f"def {name}(" in cell]
    if edit:
        assert source.count(edit[0]) == 1
        source = source.replace(*edit)
    names = {}
    exec(source, names)
    return names[name]


def tallies(total, kinds):
    rows = itertools.product(range(total + 1), repeat=kinds - 1)
    return np.array([(*row, total - sum(row)) for row in rows if sum(row) <= total])


@pytest.fixture(scope="module")
def borrow():
    return copied("13-priors", "borrow")


@pytest.fixture(scope="module")
def judge_interval():
    return copied("18-error-bars", "judge_interval")


# Three kinds of example, with graded losses up to 2, at the thresholds 0, 1 and 2.
KINDS = np.array([[2, 2, 0], [1.5, 0.5, 0], [0, 0, 0]])


def curves_of(tally):
    return cpbq.loss_table([0, 1, 2], np.repeat(KINDS, tally, axis=0), bound=2)


def tabulated(fn, lower, upper, bound):
    """These losses change only at whole thresholds, so a table spares a slow search of floats."""
    grid = range(lower, upper + 1)
    return cpbq.loss_table(grid, np.column_stack([fn(lam) for lam in grid]), bound)


@pytest.mark.parametrize("slack", [0.3, 0], ids=["enough slack", "pooled"])
def test_borrowing_is_valid_for_every_pair_of_laws_within_the_slack(borrow, slack, monkeypatch):
    monkeypatch.setattr(cpbq, "loss_function", tabulated)
    alpha, beta, n, N = 0.99, 0.8, 2, 7
    new, earlier = tallies(n, 3), tallies(N, 3)
    options = {"alpha": alpha, "slack": slack, "lower": 0, "upper": 2, "beta": beta}
    chosen = np.array(
        [[borrow(new=curves_of(a), earlier=curves_of(b), **options) for b in earlier] for a in new]
    )
    assert set(chosen.flat) == {0, 1, 2}

    laws = tallies(20, 3) / 20
    risks = laws @ KINDS
    earlier_chances = np.array([stats.multinomial.pmf(earlier, N, law) for law in laws])
    worst = 0.0
    for law, risk in zip(laws, risks, strict=True):
        allowed = (risks[:, risk > alpha] >= alpha - 0.3).all(axis=1)
        fails = risk[chosen.astype(int)] > alpha
        rates = stats.multinomial.pmf(new, n, law) @ fails @ earlier_chances[allowed].T
        worst = max(worst, rates.max())
    assert worst > 0.1
    assert (worst <= 1 - beta) == (slack > 0)


def test_borrowing_with_no_slack_is_pooling(borrow):
    errors = np.random.default_rng(0).exponential(size=130)
    new, earlier = cpbq.miscoverage(errors[:10]), cpbq.miscoverage(errors[10:])
    pooled = cpbq.hpd(cpbq.miscoverage(errors), 0.2).threshold
    assert borrow(new=new, earlier=earlier, alpha=0.2, slack=0, lower=0, upper=50) == pooled
    assert borrow(new=new, earlier=earlier, alpha=0.2, slack=0.1, lower=0, upper=50) > pooled


def test_borrowing_certifies_nothing_when_the_range_is_too_short(borrow):
    curves = cpbq.miscoverage(np.arange(100))
    assert borrow(new=curves, earlier=curves, alpha=0.1, slack=0.02, lower=0, upper=50) == np.inf


@pytest.mark.parametrize(
    ("bound", "alpha", "slack"), [(1, 0.5, 0), (2, 2, 0), (2, 0.5, -0.1), (2, 0.5, np.nan)]
)
def test_borrowing_refuses_what_the_theorem_does_not_cover(borrow, bound, alpha, slack):
    earlier = cpbq.loss_table([0, 1], [[1, 0]], bound=bound)
    with pytest.raises(ValueError, match="needs the same B"):
        borrow(
            new=curves_of([1, 1, 1]), earlier=earlier, alpha=alpha, slack=slack, lower=0, upper=2
        )


@pytest.mark.filterwarnings("ignore::cpbq.InputWarning")
@pytest.mark.parametrize(
    ("k", "edit"),
    [(0.5, None), (1, None), (1, ("y, -k, 1 + k", "np.clip(y, 0, 1), 0, 1"))],
    ids=["half", "full", "corrected scores clipped"],
)
def test_the_judges_interval_is_valid_for_every_judge(k, edit, monkeypatch):
    interval = copied("18-error-bars", "judge_interval", edit)
    exact = functools.cache(cpbq.mean_interval)
    monkeypatch.setattr(cpbq, "mean_interval", lambda y, *rest: exact(tuple(sorted(y)), *rest))

    # A kind is a true mark, the judge's mark, and the judge's mark of a bundle of one item.
    kinds = np.array(list(itertools.product([0, 1], repeat=3)))
    n, beta = 4, 0.6
    samples = tallies(n, len(kinds))
    undo = np.argsort(np.random.default_rng(0).permutation(n))  # the block's own shuffle
    ends = []
    for tally in samples:
        true, judged, others = np.repeat(kinds, tally, axis=0).T
        ends.append(interval(true, judged, others[undo], k, beta, rng=0))
    lower, upper = np.transpose(ends)

    worst = 0.0
    for law in tallies(10, 4) / 10:  # of the true mark and the judge's
        mean, passes = law[2:].sum(), law[1::2].sum()
        chances = stats.multinomial.pmf(samples, n, np.outer(law, [1 - passes, passes]).ravel())
        worst = max(worst, chances @ (mean < lower), chances @ (mean > upper))
    assert worst > 0.05
    assert (worst <= (1 - beta) / 2) == (edit is None)


def marks(size, rng):
    """Graded true scores with mean 0.4, and those of a judge that is 0.2 too kind."""
    true = rng.beta(2, 3, size)
    return true, np.clip(true + rng.normal(0.2, 0.05, size), 0, 1)


def test_a_biased_judge_shortens_the_interval_even_if_its_scores_are_sorted(judge_interval):
    rng = np.random.default_rng(0)
    k = copied("18-error-bars", "pilot_slope")(*marks(30, rng))
    true, judged = marks(1000, rng)
    lower, upper = judge_interval(true, judged, np.sort(marks(30_500, rng)[1]), k, rng=rng)
    assert lower < 0.4 < upper
    assert upper - lower < 0.6 * np.ptp(cpbq.mean_interval(true, 0, 1))


def test_the_shuffle_is_not_fixed(judge_interval):
    """On sorted scores, a fixed shuffle would always deal out the same ranks, and bias the mean."""
    true, others = np.linspace(0, 1, 20), np.linspace(0, 1, 39)
    assert len({tuple(judge_interval(true, true, others, 1)) for _ in range(3)}) > 1


def test_a_judge_that_never_varies_is_ignored(judge_interval):
    true, same = [0, 1, 1, 0.5], [1, 1, 1, 1]
    k = copied("18-error-bars", "pilot_slope")(true, same)
    assert tuple(judge_interval(true, same, [0] * 9, k)) == cpbq.mean_interval(true, 0, 1)


@pytest.mark.parametrize(
    ("judged", "others", "k"),
    [
        ([1], [1, 1], 1),
        ([1, 0], [1], 1),
        ([1, 0], [1, 7], 0.1),
        ([1, 0], [1, np.nan], 1),
        ([1, 0], [1, 1], -0.2),
    ],
)
def test_the_judges_interval_refuses_bad_input(judge_interval, judged, others, k):
    with pytest.raises(ValueError, match="needs"):
        judge_interval([1, 0], judged, others, k)

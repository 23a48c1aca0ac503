"""abstain: against its definition, by enumeration beside the invalid shortcuts, and with MAPIE."""

import itertools
import pickle
from fractions import Fraction

import numpy as np
import pytest
from scipy import special, stats

import cpbq
from cpbq._practice.abstain import ranks
from tests import oracles
from tests.helpers import (
    exact_p,
)

pytestmark = pytest.mark.filterwarnings(
    "error",
    "ignore::cpbq.InfeasibleWarning",
    "ignore:No predict parameters",  # MAPIE's, when it certifies nothing
)


def graded_sample(seed):
    rng = np.random.default_rng(seed)
    confidences = rng.integers(0, [4, 12, 1000][seed % 3], 30)
    return confidences, rng.binomial(4, 0.7 * (1 - confidences / confidences.max())) / 4


def exact_tail(losses, alpha):
    return 1 - oracles.varsi_cdf(losses, alpha)


def sample(n, seed):
    """Uniform confidences. At alpha = 0.05 an oracle answers 61%."""
    rng = np.random.default_rng(seed)
    u = rng.random(n)
    return u, rng.random(n) < 0.4 * (1 - u) ** 2


def lowest_passing(confidences, losses, cuts, alpha, level):
    for cut in np.sort(cuts):
        answered = losses[confidences >= cut]
        if special.bdtr(int(answered.sum()), len(answered), alpha) <= level:
            return cut
    return np.inf


def test_grades_follow_their_definition_in_rational_arithmetic():
    aims, sizes = ranks(30, 0.5, 0.9, 1), set()
    for seed in range(30):
        confidences, losses = graded_sample(seed)
        cuts = [[*sorted(confidences, reverse=True), -np.inf][k] for k in aims]
        passed = [
            cut
            for cut in cuts
            if exact_tail(losses[confidences > cut], 0.5)
            <= Fraction(cuts.count(cut), 10 * len(aims))
        ]
        result = cpbq.abstain(confidences, losses, 0.5, beta=0.9)
        assert (result.predict(confidences) == (confidences > min(passed, default=np.inf))).all()
        sizes.add(result.predict(confidences).sum())
    assert len(sizes) > 5


def test_given_thresholds_pass_their_level_down():
    """Blocks of 20 cases at alpha = 0.2: each has a p-value that just needs the level handed on."""
    confidences = np.repeat([4, 3, 2, 1], 20)

    def threshold(*errors):
        losses = (np.arange(20) < np.array(errors)[:, None]).ravel()
        return cpbq.abstain(confidences, losses, 0.2, thresholds=[2, 4, 1, 3, 3]).threshold

    assert threshold(0, 2, 4, 3) == 1  # p = 0.012, 0.008, 0.031, 0.029: all pass
    assert threshold(0, 3, 3, 3) == 4  # p = 0.028 fails, and the third starts afresh
    assert threshold(2, 0, 9, 9) == 3  # a failure at the top does not end the search


def test_given_thresholds_follow_their_definition_in_rational_arithmetic():
    """The losses run from -1 to 3, so neither end is the usual one."""
    chosen = set()
    for seed in range(1, 60, 3):
        confidences, grades = graded_sample(seed)
        level, lowest = Fraction(0), np.inf
        for threshold in [12, 9, 6, 3, -np.inf]:
            level += Fraction(1, 50)
            if exact_tail(grades[confidences >= threshold], 0.5) <= level:
                lowest = threshold
            else:
                level = Fraction(0)
        options = {"beta": 0.9, "bound": 3, "thresholds": [3, -np.inf, 9, 12, 6]}
        assert cpbq.abstain(confidences, 4 * grades - 1, 1, **options).threshold == lowest
        chosen.add(lowest)
    assert len(chosen) > 2


def test_a_long_graded_sample_passes_just_where_lplus_does():
    u, errors = sample(5000, 4)
    losses = errors * np.random.default_rng(5).random(5000)
    limit = cpbq.LPlus(losses[u >= 0.5]).ppf(1 - 0.05 / 2)
    for alpha, expected in [(limit * (1 + 1e-8), 0.5), (limit * (1 - 1e-8), np.inf)]:
        assert cpbq.abstain(u, losses, alpha, thresholds=[0.5, 0]).threshold == expected


@pytest.mark.parametrize("dtype", [bool, float])
def test_the_guarantee_when_confidences_say_nothing(dtype):
    """Every threshold has a risk of alpha, so any certificate is false. All 2^n samples."""
    n, alpha, beta = 10, 0.5, 0.75
    confidences = -np.arange(n, dtype=float)
    ours, scan, uncorrected = np.mean(
        [
            [
                cpbq.abstain(confidences, losses, alpha, beta=beta).threshold < np.inf,
                *(
                    lowest_passing(confidences, losses, cuts, alpha, 1 - beta) < np.inf
                    for cuts in (confidences, confidences[ranks(n, alpha, beta, 1) - 1])
                ),
            ]
            for losses in np.array(list(itertools.product([0, 1], repeat=n)), dtype)
        ],
        axis=0,
    )
    assert 0.08 < ours <= 1 - beta < min(scan, uncorrected)


def test_the_guarantee_with_ties():
    """Every sample of 8 from three confidences and two losses, under 2,000 distributions."""
    n, alpha, beta = 8, 0.5, 0.8
    kinds = np.array(list(itertools.combinations_with_replacement(range(6), n)))
    counts = (kinds[:, :, None] == np.arange(6)).sum(axis=1)
    aims = ranks(n, alpha, beta, 1)

    def cut_included(confidences, losses):
        """Test the cases above the cut, as abstain does, but answer those tied with it too."""
        return np.ceil(ours()(confidences, losses)) - 1

    def ties_split(confidences, losses):
        """Test the k surest, with the errors last among ties, and answer all as sure as the kth."""
        errors = losses[np.lexsort([losses, -confidences])].cumsum()[aims - 1]
        passed = aims[special.bdtr(errors, aims, alpha) <= (1 - beta) / len(aims)]
        return confidences[-passed[-1]] if passed.size else np.inf

    def ours(**options):
        return lambda *data: cpbq.abstain(*data, alpha, beta=beta, **options).threshold

    rng = np.random.default_rng(0)
    masses = rng.dirichlet([1, 1, 1], 2000)
    # The risk at each of the three thresholds is at the boundary, or anywhere.
    risks = np.where(rng.random((2000, 3)) < 0.6, alpha + 1e-9, rng.random((2000, 3)))
    above = masses[:, ::-1].cumsum(axis=1)[:, ::-1]
    rates = (-np.diff(risks * above, append=0) / masses).clip(1e-12, 1 - 1e-12)
    risks = (rates * masses)[:, ::-1].cumsum(axis=1)[:, ::-1] / above
    laws = (masses[:, :, None] * np.stack([1 - rates, rates], axis=2)).reshape(-1, 6)
    ways = special.factorial(n) / special.factorial(counts).prod(axis=1)
    chances = ways * np.exp(np.log(laws) @ counts.T)
    bad = np.column_stack([risks > alpha, np.zeros(len(risks), dtype=bool)])

    def worst(rule):
        lowest = np.searchsorted([0, 1, 2], [rule(row // 2, row % 2) for row in kinds])
        return (chances * bad[:, lowest]).sum(axis=1).max()

    def scan(*data):
        return lowest_passing(*data, [c for c in range(3) if c <= data[0].max()], alpha, 1 - beta)

    assert 0.03 < worst(ours()) <= 1 - beta < min(worst(ties_split), worst(cut_included))
    assert 0.1 < worst(lambda confidences, losses: ours()(confidences, losses == 1)) <= 1 - beta
    assert 0.1 < worst(ours(thresholds=[0, 1, 2])) <= 1 - beta < worst(scan)


@pytest.mark.parametrize("dtype", [np.float16, np.float32, np.float64, np.int64])
def test_a_tied_block_at_the_cut_is_never_answered(dtype):
    confidences = np.repeat([3, 7], 200).astype(dtype)
    result = cpbq.abstain(confidences, 1.0 * (confidences == 3), 0.05)
    assert (result.predict(confidences) == (confidences == 7)).all()
    assert ((confidences >= result.threshold) == (confidences == 7)).all()
    assert "strictly above 3.0" in result.report()
    assert repr(result.threshold) in repr(result)


@pytest.mark.parametrize("rescale", [lambda u: 1 - (1 - u) ** 3 / 2, np.log, special.logit])
@pytest.mark.parametrize("steps", [7, 10**4])
@pytest.mark.parametrize("dtype", [bool, float])
def test_only_the_order_of_confidences_matters(rescale, steps, dtype):
    (u, errors), new = sample(1000, 1), np.random.default_rng(2).random(5000)
    u, new = ((np.floor(x * steps) + 0.5) / steps for x in (u, new))
    errors = errors.astype(dtype)
    answers = cpbq.abstain(u, errors, 0.05).predict(new)
    shuffle = np.random.default_rng(3).permutation(1000)
    other = cpbq.abstain(rescale(u)[shuffle], errors[shuffle], 0.05)
    assert 0.2 < answers.mean() < 0.61
    assert (other.predict(rescale(new)) == answers).all()


@pytest.mark.parametrize(("n", "least"), [(500, 0.25), (2000, 0.48)])
def test_it_answers_as_many_as_mapie(n, least):
    risk_control = pytest.importorskip("mapie.risk_control")
    shares = []
    for seed in range(100):
        u, errors = sample(n, seed)
        mapie = risk_control.BinaryClassificationController(
            lambda x: np.column_stack([1 - x, x]), "precision", 0.95, confidence_level=0.95
        )
        theirs = mapie.calibrate(u, 1 - errors).best_predict_param
        ours = [
            cpbq.abstain(u, errors, 0.05).threshold,
            cpbq.abstain(u, 1.0 * errors, 0.05).threshold,
            cpbq.abstain(u, errors, 0.05, thresholds=np.arange(100) / 100).threshold,
        ]
        shares.append(1 - np.clip([*ours, 1 if theirs is None else theirs], 0, 1))
    scanned, *others, theirs = np.mean(shares, axis=0)
    assert scanned > least
    assert min(scanned, *others) >= theirs > 0


@pytest.mark.parametrize("n", [1, 58, 59, 100, 10**4, 10**9])
@pytest.mark.parametrize(("alpha", "bound"), [(0.05, 1), (1e-30, 1), (99, 100), (-2, -1)])
def test_ranks_are_few_and_end_at_n(n, alpha, bound):
    aims = ranks(n, alpha, 0.95, bound)
    assert (np.diff(aims, prepend=0) > 0).all()
    assert aims[-1] == n
    assert len(aims) <= 100


@pytest.mark.parametrize("dtype", [bool, float])
def test_a_faultless_model_answers_everything(dtype):
    result = cpbq.abstain(np.arange(59), np.zeros(59, dtype), 0.05)
    assert result.threshold == -np.inf
    assert result.feasible
    assert "answer every case" in result.report()


@pytest.mark.parametrize(
    ("confidences", "losses", "thresholds", "advice"),
    [
        (np.arange(58), np.zeros(58, bool), None, "too few"),
        (np.arange(58), np.zeros(58), None, "too few; even with no loss, 59"),
        (np.arange(500), np.arange(500) > 100, None, "larger confidence means surer.*fresh set"),
        (np.arange(500), np.arange(500) % 25 == 0, None, "too little evidence.*fresh set"),
        (np.arange(150), 1.0 * (np.arange(150) < 100), None, "0 on 50 answers.*too little"),
        (np.arange(500) / 500, np.zeros(500), [50, 90], "one scale"),
    ],
)
def test_nothing_certified_answers_nothing(confidences, losses, thresholds, advice):
    with pytest.warns(cpbq.InfeasibleWarning, match=advice):
        result = cpbq.abstain(confidences, losses, 0.05, thresholds=thresholds)
    assert (result.threshold, result.feasible) == (np.inf, False)
    assert not result.predict(confidences).any()
    assert "answer nothing" in repr(result)
    assert "Answer nothing" in result.report()


def test_a_pickle_names_no_private_module_and_still_predicts():
    u, errors = sample(1000, 0)
    result = cpbq.abstain(u, errors, 0.05)
    stored = pickle.dumps(result)
    assert b"cpbq._" not in stored
    twin = pickle.loads(stored)
    assert isinstance(twin, cpbq.Calibration)
    assert (twin.predict(u) == (u >= result.threshold)).all()
    assert twin.report() == result.report()
    assert twin.posterior.mean() == pytest.approx(cpbq.LPlus(errors[twin.predict(u)]).mean())


def test_slips_are_noticed():
    u, errors = sample(1000, 0)
    result = cpbq.abstain(u, errors, 0.05)
    with pytest.warns(cpbq.InputWarning, match="another scale"):
        result.predict(100 * u)
    with pytest.raises(ValueError, match="scale is for intervals"):
        result.predict(u, scale=u)
    with pytest.warns(cpbq.InputWarning, match="write alpha=0.05"):
        cpbq.abstain(u, errors, 0.95)
    for thresholds in (u, np.percentile(u, range(0, 100, 10))):
        with pytest.warns(cpbq.InputWarning, match="taken from them"):
            cpbq.abstain(u, errors, 0.05, thresholds=thresholds)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"confidences": np.ones((3, 2))}, r"max\(axis=1\)"),
        ({"confidences": [1, np.nan, 3]}, "missing value.*row 1"),
        ({"confidences": [1, np.inf, 3]}, "finite"),
        ({"confidences": [], "losses": []}, "no calibration examples"),
        ({"losses": [0, 1]}, "3 rows, but losses has 2"),
        ({"losses": np.zeros((3, 2))}, "use learn_then_test"),
        ({"losses": [0, 1, 2]}, "exceeds the bound 1 in row 2"),
        ({"alpha": 5}, "write 0.05"),
        ({"thresholds": 20}, "list of candidates"),
        ({"thresholds": []}, "list of candidates"),
        ({"thresholds": [np.nan]}, "missing value"),
    ],
)
def test_bad_input(changes, message):
    with pytest.raises(ValueError, match=message):
        cpbq.abstain(**{"confidences": [1, 2, 3], "losses": [0, 1, 0], "alpha": 0.1, **changes})


def test_bools_under_a_larger_bound_are_not_scanned():
    # The scan would take 20 clean answers as proof, but a loss of 2 could still occur.
    assert 0.8**20 < 0.05 < 0.9**20
    assert cpbq.abstain(np.arange(20), np.zeros(20, bool), 0.2).feasible
    assert not cpbq.abstain(np.arange(20), np.zeros(20, bool), 0.2, bound=2).feasible


def test_an_abstention_states_the_promise_that_was_asked_for():
    result = cpbq.abstain([2] * 60 + [1] * 20, [0] * 60 + [3] * 20, 0.5, beta=0.9, bound=3)
    for words in ["60 (75.0%)", "at most 0.5 with 90% confidence", "no loss can exceed 3."]:
        assert words in result.report()
    assert "mean loss among answers <= 0.5" in repr(result)


def test_a_confidence_on_the_threshold_is_answered():
    result = cpbq.abstain([2] * 30 + [1] * 30, [0] * 30 + [1] * 30, 0.2, thresholds=[1, 2])
    assert result.predict([[2], [np.nextafter(2, 0)]]).tolist() == [True, False]


@pytest.mark.parametrize("dtype", [bool, float])
def test_the_least_sure_block_alone_can_be_left_out(dtype):
    confidences = np.repeat([3, 2, 1], 40).astype(np.int32)
    result = cpbq.abstain(confidences, (confidences == 1).astype(dtype)[:, None], 0.1)
    assert result.predict([3, 2, 1]).tolist() == [True, True, False]


@pytest.mark.parametrize(
    ("n", "alpha", "bound", "count"), [(80, 0.1, 1, 4), (135, 0.8, 4, 9), (60, 0.25, 1, 7)]
)
def test_ranks_are_evenly_spaced_and_then_lowered_as_far_as_is_free(n, alpha, bound, count):
    sizes = np.arange(n + 1)
    passes = stats.binom.cdf(sizes[:, None], sizes, alpha / bound) <= 0.05 / count
    tolerated = passes.sum(axis=0)
    aims = np.linspace(passes[0].argmax(), n, count).astype(int)[:-1]
    expected = {n, *((tolerated == tolerated[aim]).argmax() for aim in aims)}
    assert ranks(n, alpha, 0.95, bound).tolist() == sorted(expected)


def test_a_negative_target_is_met_by_losses_that_are_mostly_gains():
    losses = np.array([1.0] + [-1] * 29)
    assert exact_p(losses, -0.5) < 0.05
    assert cpbq.abstain(np.ones(30), losses, -0.5, thresholds=[1]).feasible
    assert cpbq.learn_then_test(losses[:, None], -0.5).certified[0]

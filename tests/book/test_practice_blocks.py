"""The blocks to copy from chapters 15, 16, 18 and 20 run as shown, and keep their promises.

Each block is read from its page. To test a promise, the block is run on every possible tally of a
small problem, so the chances of failure are exact. A tempting shortcut must then break the promise.
"""

import contextlib
import functools
import io
import itertools
import re
import warnings
from types import SimpleNamespace

import matplotlib.pyplot as plt
import numpy as np
import pytest
from scipy import stats
from sklearn.dummy import DummyRegressor

import cpbq
from scripts.notebook import chapters

OWN_MODEL, ANSWER, ERROR_BARS = "15-your-own-model", "16-when-to-answer", "18-error-bars"


def block(page, marker, edit=None):
    """The one block of code that holds `marker`, as a function from its inputs to its variables."""
    text = (chapters.ROOT / "book" / f"{page}.md").read_text(encoding="utf-8")
    cells = re.findall(r"```(?:\{code-cell\} ipython3|python)\n(.*?)```", text, re.DOTALL)
    (source,) = [cell for cell in cells if marker in cell]
    if edit:
        assert source.count(edit[0]) == 1
        source = source.replace(*edit)

    def run(**inputs):
        names = {"np": np, "cpbq": cpbq} | inputs
        with contextlib.redirect_stdout(io.StringIO()), warnings.catch_warnings():
            warnings.simplefilter("ignore", cpbq.InfeasibleWarning)
            warnings.simplefilter("ignore", cpbq.InputWarning)
            exec(source, names)
        return names

    return run


def tagged(cell, tag):
    return tag in cell.metadata.get("tags", [])


def copy_in_order(cells, folded=False):
    """Run what a reader sees, and check that each cell prints what the page shows beneath it."""
    names = {}
    for cell in cells:
        if cell.cell_type == "markdown" and folded:
            for source in re.findall(r"```python\n(.*?)```", cell.source, re.DOTALL):
                exec(source, names)
        elif cell.cell_type == "code" and not tagged(cell, "hide-input"):
            with contextlib.redirect_stdout(io.StringIO()) as printed, warnings.catch_warnings():
                warnings.simplefilter("ignore", cpbq.InfeasibleWarning)
                exec(cell.source, names)
            assert printed.getvalue() == "".join(output.get("text", "") for output in cell.outputs)
    return names


@pytest.fixture
def reader(monkeypatch, tmp_path):
    """An empty folder, and no windows."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(plt, "show", plt.close)


def test_the_visible_recipes_are_enough(reader):
    assert "mean_risk" not in copy_in_order(chapters.stored(OWN_MODEL).cells)


def test_the_folded_recipes_run_in_their_places(reader):
    cells = chapters.stored(OWN_MODEL).cells
    end = next(at for at, cell in enumerate(cells) if "def with_other" in cell.source)
    names = copy_in_order(cells[: end + 1], folded=True)
    newer = cpbq.hpd(names["shuffled"], alpha=2.5)
    assert newer.feasible and names["older"].rule == "wsr"  # its threshold depends on the shuffle


def test_the_digits_need_neither_hidden_code_nor_mmlu(reader):
    cells = [cell for cell in chapters.stored(ANSWER).cells if not tagged(cell, "needs-mmlu")]
    assert copy_in_order(cells)["result"].feasible


def test_the_language_models_need_no_hidden_code(reader, mmlu):
    cells = chapters.stored(ANSWER).cells
    end = max(at for at, cell in enumerate(cells) if tagged(cell, "needs-mmlu"))
    assert copy_in_order(cells[:end])["gpt"].feasible


@pytest.mark.parametrize(
    ("rows", "remedy"),
    [("7,0.9,1\n7,0.8,1", "one answer to each draw"), ("7,0.9,1\n8,0.8,", "Drop no rows")],
)
def test_repeated_or_unmarked_answers_are_refused(rows, remedy):
    when_to_answer = block(ANSWER, "def when_to_answer")()["when_to_answer"]
    with pytest.raises(ValueError, match=remedy):
        when_to_answer(io.StringIO(f"question,confidence,correct\n{rows}"))


def classifier(classes):
    """A model whose inputs are its scores."""
    return SimpleNamespace(classes_=np.array(classes), predict_proba=np.asarray)


def scores(columns, hard, width):
    """The true class scores 0.9, or 0.01 in a hard example; the others share the rest."""
    own = np.where(hard, 0.01, 0.9)[:, None]
    return np.where(np.array(columns)[:, None] == np.arange(width), own, (1 - own) / (width - 1))


def test_a_class_that_the_model_never_saw_counts_as_a_miss():
    model, labels = classifier(["a", "b"]), ["a"] * 90 + ["new"] * 10
    X = scores([0] * 100, [False] * 100, 2)
    names = block(OWN_MODEL, "def with_other")(model=model, X_cal=X, y_cal=labels, X_new=X)
    assert names["curves"](names["result"].threshold).sum() == 10
    assert names["sets"].tolist() == [[True, False, False]] * 100


@pytest.mark.parametrize(
    "edit", [None, ("0.05 / len(classes)", "0.05")], ids=["as printed", "no Bonferroni"]
)
def test_every_class_is_protected_at_once(edit):
    run, model, n = block(OWN_MODEL, "beta_each =", edit), classifier(list("abc")), 46
    columns = np.repeat(range(3), n)
    missed = [
        ~run(
            model=model,
            X_cal=scores(columns, np.tile(np.arange(n) < hard, 3), 3),
            y_cal=model.classes_[columns],
            X_new=scores(range(3), [True] * 3, 3),
        )["sets"].diagonal()
        for hard in range(n + 1)
    ]
    # Just over a tenth of each class is hard, so a class fails if its hard examples are missed.
    each = stats.binom.pmf(range(n + 1), n, 0.1001) @ missed
    assert each.min() > 0
    assert (1 - np.prod(1 - each) <= 0.05) == (edit is None)


@pytest.mark.parametrize("rare", [0, 3, 60])
@pytest.mark.parametrize("pooled", [False, True])
def test_a_rare_class_is_lost_only_by_pooling(rare, pooled):
    run = block(OWN_MODEL, "beta_each =", ("curves[rows]", "curves") if pooled else None)
    model, columns = classifier(["common", "rare"]), np.repeat([0, 1], [2000, rare])
    sets = run(
        model=model,
        X_cal=scores(columns, columns == 1, 2),
        y_cal=model.classes_[columns],
        X_new=scores([1], [True], 2),
    )["sets"]
    assert sets[0, 1] == (not pooled or rare == 0)


@pytest.mark.parametrize(
    "edit", [None, ("curves[np.ravel(y_cal) == positive]", "curves")], ids=["as printed", "pooled"]
)
def test_recall_is_calibrated_on_the_positives_alone(edit):
    run, n = block(OWN_MODEL, "flagged = ", edit), 59
    model, columns = classifier(["benign", "malignant"]), np.repeat([1, 0], [n, 300])
    missed = [
        ~run(
            model=model,
            X_cal=scores(columns, np.arange(len(columns)) < hard, 2),
            y_cal=model.classes_[columns],
            X_new=scores([1], [True], 2),
        )["flagged"][0]
        for hard in range(n + 1)
    ]
    failure = stats.binom.pmf(range(n + 1), n, 0.0501) @ missed
    assert (failure <= 0.05) == (edit is None)
    assert failure > 0.04


@pytest.mark.parametrize(
    "edit", [None, ("curves.mean_by(ids[cal])", "curves")], ids=["as printed", "by row"]
)
def test_patients_are_counted_and_not_their_visits(edit):
    n = 29
    ids = np.repeat(np.arange(2 * n), 10)
    model, X = DummyRegressor(strategy="constant", constant=0), np.zeros((len(ids), 1))
    run = block(OWN_MODEL, "splitter = ", edit)
    run = functools.partial(run, model=model, X=X, ids=ids, X_new=X[:1])
    cal = run(y=np.zeros(len(ids)))["cal"]
    patients = np.unique(ids[cal])
    assert len(patients) == n and not np.isin(ids[~cal], patients).any()
    # A hard patient has an error of 1 at every visit, and the others have none.
    missed = [run(y=1.0 * np.isin(ids, patients[:hard]))["upper"][0] < 1 for hard in range(n + 1)]
    failure = stats.binom.pmf(range(n + 1), n, 0.1001) @ missed
    assert failure > 0.04
    assert (failure <= 0.05) == (edit is None)


@functools.cache
def remembered(values, low, high, beta):
    return cpbq.mean_interval(values, low, high, beta)


def mean_interval(values, low, high, beta):
    return remembered(tuple(np.sort(values).tolist()), low, high, beta)


def tallies(total):
    counts = [row for row in itertools.product(range(total + 1), repeat=3) if sum(row) <= total]
    return np.array([(*row, total - sum(row)) for row in counts])


@pytest.mark.parametrize(
    "edit",
    [
        None,
        ("cpbq.mean_interval(gaps, low=-1, high=1, beta=0.96)", "np.mean(gaps)"),
        ("np.add(judge_mean, correction)", "judge_mean"),
    ],
    ids=["as printed", "shifted", "judge alone"],
)
def test_the_judge_needs_a_correction_with_its_own_error_bar(edit):
    run = block(ERROR_BARS, "def corrected", edit)
    corrected = run(cpbq=SimpleNamespace(mean_interval=mean_interval))["corrected"]
    true, judged = np.array([0, 0, 1, 1]), np.array([0, 1, 0, 1])  # the four kinds of item
    n, more = 8, 60  # the judge marks the n items that have true marks, and more besides
    marked, passes = tallies(n), np.arange(more + 1)
    ends = np.array(
        [
            [
                corrected(
                    np.r_[np.repeat(judged, row), np.arange(more) < k],
                    np.repeat(true - judged, row),
                )
                for k in passes
            ]
            for row in marked
        ]
    )
    worst = 0.0
    for law in tallies(16) / 16:
        mean = law @ true
        missed = (mean < ends[..., 0]) | (mean > ends[..., 1])
        rest = stats.binom.pmf(passes, more, law @ judged)
        worst = max(worst, stats.multinomial.pmf(marked, n, law) @ missed @ rest)
    assert worst > 0
    assert (worst <= 0.05) == (edit is None)


def test_the_scan_reads_a_pandas_column_by_position():
    pd = pytest.importorskip("pandas")
    scan = block(ANSWER, "def scan(")(stats=stats)["scan"]
    confidences = np.random.default_rng(0).permutation(400) / 400
    wrong = confidences < 0.5
    # Below 0.5 every answer is wrong, so the first 5% of errors come within 11 more answers.
    assert 0.47 < scan(confidences, pd.Series(wrong), 0.05, 0.05) <= 0.5


def test_two_columns_in_different_orders_are_not_paired():
    pd = pytest.importorskip("pandas")
    marks = pd.Series([0.0, 1.0, 0.5, 1.0])
    judge_interval = block(ERROR_BARS, "def judge_interval")()["judge_interval"]
    with pytest.raises(ValueError, match="indexes differ"):
        judge_interval(marks, marks.sort_values(), marks, k=1)
    edit = "indexed = ", "first, second = given\nindexed = "
    run = block(ERROR_BARS, "LOW, HIGH = 0, 10", edit)
    with pytest.raises(ValueError, match="indexes differ"):
        run(given=(marks, marks.sort_values()))


@pytest.mark.parametrize("never", [np.nan, np.inf, 0, -1])
def test_a_passage_that_was_never_retrieved_is_a_miss(never):
    rank = np.array([1.0] * 80 + [never] * 20)
    edit = "k = int(retrieval.threshold)", "k = 1"
    run = block("20-question-answering", "def choose_depth", edit)
    assert not run(rank=rank, bought=np.arange(100), beta=0.95)["retrieval"].feasible

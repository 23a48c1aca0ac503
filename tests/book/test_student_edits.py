"""The core path still runs, and labels its figures truly, when a student changes its numbers."""

import warnings

import jupytext
import numpy as np
import pytest

import cpbq
import cpbq.display
from scripts.notebook import chapters

plt = pytest.importorskip("matplotlib.pyplot")
Text = pytest.importorskip("matplotlib.text").Text

FIRST, WORST, SPACINGS = "01-guarantee-on-average", "04-worst-case", "05-dirichlet-spacings"
BOUND, GUARANTEE = "06-the-bound", "07-what-it-guarantees"

# Fewer trials and frames, so that a page takes about a second.
QUICK = {
    "index": {"np.arange(9) / 2": "[2]"},
    FIRST: {"range(50_000)": "range(200)", "range(1_000)": "range(3)", "(200, size)": "(5, size)"},
    WORST: {"4_000_000": "1000", "range(2000)": "range(40)"},
    SPACINGS: {"50_000": "500", "10_000": "100"},
    BOUND: {
        "200_000": "2000",
        "np.arange(4, 11.5, 0.5)": "[8]",
        "[10, 15, 20, 30, 50, 75, 100, 150, 200, 300, 500, 750, 1000, 1500, 2000]": "[10, 200]",
    },
    GUARANTEE: {"(1000, n)": "(10, n)", "(1000, 30)": "(2, 30)", "n = 15": "n = 4"},
}


@pytest.fixture
def run(monkeypatch, capsys):
    """Runs an edited page, and gives its variables and all the words that it shows."""

    def run_page(name, edits):
        cells = [
            cell.source for cell in chapters.code_cells(jupytext.read(chapters.source_path(name)))
        ]
        for old, new in (QUICK[name] | edits).items():
            assert any(old in cell for cell in cells), f"{name} no longer has {old!r}"
            cells = [cell.replace(old, new) for cell in cells]
        words = []

        def show():
            words.extend(text.get_text() for text in plt.gcf().findobj(Text))
            plt.close("all")

        def explorer(*args, real=cpbq.display.explorer, **options):
            figure = real(*args, **options)
            words.append(figure.text)

        monkeypatch.setattr(plt, "show", show)
        monkeypatch.setattr(cpbq.display, "explorer", explorer)
        variables = {}
        with plt.rc_context(), warnings.catch_warnings():
            plt.switch_backend("agg")
            warnings.simplefilter("ignore", cpbq.InfeasibleWarning)
            for cell in cells:
                exec(cell, variables)
        return variables, "\n".join([capsys.readouterr().out, *words])

    return run_page


@pytest.mark.parametrize(
    ("name", "edits"),
    [
        (FIRST, {"beta = 0.95": "beta = 0.8", "(500, rng)": "(300, rng)", "), 0.1\n": "), 0.2\n"}),
        (BOUND, {"0.45, 0.95": "0.5, 0.8"}),
        (GUARANTEE, {"0.3, 0.95": "0.4, 0.8"}),
    ],
)
def test_labels_follow_the_confidence(run, name, edits):
    _, words = run(name, edits)
    assert "80% quantile" in words
    assert "95% quantile" not in words
    assert "0.95-quantile" not in words


@pytest.mark.parametrize("n", [5, 20])
def test_chapter_1_with_too_few_deliveries(run, n):
    variables, words = run(FIRST, {"deliveries(500,": f"deliveries({n},"})
    assert variables["result"].threshold == np.inf
    assert "HPD accepts nothing" in words


def test_chapter_6_with_a_sixth_loss_out_of_order_and_few_deliveries(run):
    edits = {"0.45, 0.6]": "0.45, 0.6, 0.1]", "uniform(1, 10, 100)": "uniform(1, 10, 20)"}
    variables, _ = run(BOUND, edits)
    assert variables["heights"].tolist() == [0.05, 0.1, 0.15, 0.3, 0.45, 0.6, 1]
    assert variables["hpd"].threshold == np.inf


def test_chapter_4_with_more_errors_out_of_order_and_tied(run):
    variables, _ = run(WORST, {"2.75, 3.5]": "2.75, 3.5, 0.1, 9, 0.2]"})
    assert len(variables["heights"]) == 9
    assert np.all(np.diff(variables["heights"]) >= 0)
    assert variables["worst"] >= variables["risk"]


@pytest.mark.parametrize("n", [1, 20])
def test_chapter_5_with_another_number_of_deliveries(run, n):
    variables, _ = run(SPACINGS, {"n = 5\n": f"n = {n}\n"})
    assert variables["widths"]["true"].shape[1] == n + 1
    assert variables["areas"]["true"].min() >= variables["risk"]


def test_chapter_7_with_too_few_examples_to_fail(run):
    variables, _ = run(GUARANTEE, {"n, alpha = 50, 0.2": "n, alpha = 10, 0.1"})
    assert not variables["failed"].any()


def test_the_front_page_with_another_error_and_few_deliveries(run):
    variables, words = run("index", {"4.9, 5.6]": "4.9, 5.6, 1]", "10, 500)": "10, 20)"})
    assert np.all(np.diff(variables["MADE_UP_ERRORS"]) >= 0)
    assert words.count("give or take inf minutes") == 2

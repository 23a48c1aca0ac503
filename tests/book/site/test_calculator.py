"""The calculator, used from disk as a reader uses it, and judged by cpbq and by closed forms."""

import re
from decimal import Decimal

import numpy as np
import pytest
from playwright.sync_api import expect
from scipy import stats

import cpbq
from tests.book.site.reader import HTML, follow, visit

PAGE = "book/calculator"
RNG = np.random.default_rng(0)
MANY = RNG.random(5000)


@pytest.fixture(scope="module")
def tab(browser):
    clipboard = ["clipboard-read", "clipboard-write"]
    with visit(browser, f"{HTML.as_uri()}/", PAGE, offline=True, permissions=clipboard) as page:
        yield page


@pytest.fixture
def page(tab):
    """The page, showing its example."""
    tab.get_by_role("button", name="Example", exact=True).click()
    verdict(tab)
    return tab


def part(page, name):
    return page.locator(f"#calculator-{name}")


def verdict(page):
    page.wait_for_selector("#calculator-app:is([data-state=done], [data-state=refused])")
    return part(page, "status").inner_text()


def column(losses):
    return "\n".join(map(str, losses))


def paste(page, text):
    page.evaluate("text => navigator.clipboard.writeText(text)", text)
    page.get_by_label("Losses", exact=True).press("ControlOrMeta+v")


def enter(page, text, bound="1", confidence="95%", target=""):
    boxes = {"Worst possible loss": bound, "Confidence": confidence, "Target": target}
    for label, value in boxes.items():
        page.get_by_label(label, exact=True).fill(str(value))
    page.get_by_role("button", name="Clear", exact=True).click()
    paste(page, text)
    return verdict(page)


def run(code):
    """The variables that some Python sets, and what it prints."""
    printed = []
    names = {"print": printed.append}
    exec(code, names)
    return names, printed


def python(page):
    expect(part(page, "code")).to_be_visible()
    return run(part(page, "code").inner_text())


def exact(page, name):
    return float(part(page, name).get_attribute("value"))


SAMPLES = {
    "one loss": ([0.3], 1, 0.95),
    "graded": (RNG.beta(1, 4, 200), 1, 0.95),
    "ties": (RNG.integers(5, size=300) / 4, 1, 0.9),
    "near ties": (0.5 + 1e-13 * np.arange(40), 1, 0.5),
    "0 or 1": (np.repeat([0, 1], [187, 13]), 1, 0.99),
    "no errors": (np.zeros(5000), 1, 0.999999),
    "negative": (RNG.uniform(-40, -3, 150), -2, 0.95),
    "mixed signs": (RNG.uniform(-5, 50, 150), 50, 0.8),
    "all at the bound": (np.full(20, 2.5), 2.5, 0.95),
    "5,000": (MANY, 1, 0.95),
}


@pytest.mark.parametrize(("losses", "bound", "beta"), SAMPLES.values(), ids=SAMPLES)
def test_it_agrees_with_cpbq_and_reports_a_bound_that_is_rounded_up(page, losses, bound, beta):
    lplus = cpbq.LPlus(losses, bound)
    enter(page, column(losses), bound, beta)
    assert exact(page, "mean") == pytest.approx(lplus.mean(), abs=1e-9, rel=0)
    assert exact(page, "upper") == pytest.approx(lplus.ppf(beta), abs=1e-9, rel=0)
    assert python(page)[1] == [lplus.mean(), lplus.ppf(beta)]
    reported = float(re.search(r"at most (\S+), provided", part(page, "sentence").inner_text())[1])
    assert lplus.ppf(beta) <= reported <= min(bound, lplus.ppf(beta) + lplus.std() / 50)


def test_the_curve_is_the_density_of_a_beta_law(page):
    enter(page, column([0] * 37 + [1] * 3))
    points = page.locator("polygon.density").get_attribute("points").split()
    (_, floor), *curve, _ = np.array([point.split(",") for point in points], dtype=float)
    x, y = np.transpose(curve)
    marks = ["mean", "upper"]
    pixels = [float(page.locator(f"line.{mark}").get_attribute("x1")) for mark in marks]
    risks = np.polyval(np.polyfit(pixels, [exact(page, mark) for mark in marks], 1), x)
    density = stats.beta(4, 37).pdf(risks)
    assert (floor - y) / (floor - y).max() == pytest.approx(density / density.max(), abs=1e-6)


@pytest.mark.parametrize(
    ("n", "target", "meets"),
    [(29, 0.1, True), (28, 0.1, False), (29, 0.098145, True), (29, 0.098144, False)],
)
def test_the_verdict_is_hpds_and_the_rounded_bound_does_not_contradict_it(page, n, target, meets):
    assert ((1 - target) ** n <= 0.05) == meets
    status = enter(page, "0\n" * n, target=target)
    assert ("This meets the target" in status) == meets == python(page)[1][-1]
    assert (float(part(page, "upper").inner_text()) <= target) == meets


def test_the_sentence_carries_its_conditions(page):
    enter(page, "12%\n7%\n0%", bound="100%", target="20%")
    page.get_by_role("button", name="Copy the text").click()
    expect(part(page, "sentence-copied")).to_have_text("Copied.")
    sentence = page.evaluate("navigator.clipboard.readText()")
    for words in [
        "On 3 examples",
        "With 95% confidence",
        "one model and one threshold",
        "fixed before",
        "independent draws",
        "no loss can exceed 100%, a limit known in advance",
        "does not show that the target of 20% is met",
    ]:
        assert words in sentence
    reported = Decimal(re.search(r"at most (\S+)%,", sentence)[1]) / 100
    assert 0 <= float(reported) - cpbq.LPlus([0.12, 0.07, 0]).ppf(0.95) < 0.005


@pytest.mark.parametrize(
    ("text", "bound", "losses", "note"),
    [
        ("f1_loss\n0.5\n1", 1, [0.5, 1], "Line 1, “f1_loss”, was taken as a header"),
        ('\ufeff"Fehler (%)"\r\n"0,5"\r\n1\r\n', 1, [0.5, 1], "Commas were read as decimal"),
        ("\n\n0.5\n\n \n1\n\n", 1, [0.5, 1], "Skipped 2 blanks"),
        ("Correct\n1\n0", 1, [1, 0], "not yet losses"),
        ("# loss\n5.0e-01", 1, [0.5], "taken as a header"),
        ("\t0.5\t\n1\t", 1, [0.5, 1], "Read 2 losses"),
        ("loss\t0.5\t\t1\t0", 1, [0.5, 1, 0], "Skipped 1 blank"),
        ("0,125\n1,234", 2000, [0.125, 1.234], "Commas"),
        ("1.234\n2.500", 5, [1.234, 2.5], "Read 2 losses"),
        ("7%\n12,5\u00a0%", 1, [0.07, 0.125], "Read 2 losses"),
        ("1e-3\n+.5\n\u22121", 1, [0.001, 0.5, -1], "Line 3 is negative"),
        ("0\n" + "0.5\n" * 10, 1, [0] + [0.5] * 10, "delete it if it is a header"),
    ],
)
def test_what_has_one_meaning_is_read_and_the_page_says_how(page, text, bound, losses, note):
    enter(page, text, bound)
    assert python(page)[0]["losses"] == losses
    assert note in part(page, "notes").inner_text()


@pytest.mark.parametrize(
    ("text", "bound", "line", "cause"),
    [
        ("0\n1,234", 5, 2, "two ways"),
        ("7\n2.500", 5000, 2, "two ways"),
        ("1,234.5", 5000, 1, "thousands"),
        ("3\n1 234", 5000, 2, "thousands"),
        ("0.5\n\n0,25", 1, 3, "has a comma, but line 1 has a point"),
        ("5%\n0.1", 1, 2, "has no per cent sign, but line 1 has one"),
        ("0.1\n5%", 1, 2, "has a per cent sign, but line 1 has none"),
        ("id\tloss\n1\t0.5", 1, 1, "more than one column"),
        ("1\t0.5", 1, 1, "more than one column"),
        ("loss\n0.1;0.2", 1, 2, "more than one column"),
        ("0.1, 0.2", 1, 1, "more than one column"),
        ("q1,0.5\n0.2", 1, 1, "more than one column"),
        ("truth,guess\n0,1\n0,0", 1, 2, "two columns"),
        ("1,0\n2,1\n3,0", 10, 1, "two columns"),
        ("O.5\n0.2", 1, 1, "If this line is a header, delete it"),
        ("loss: 0.5\n0.2", 1, 1, "If this line is a header, delete it"),
        ("TRUE\n0", 1, 1, "If this line is a header, delete it"),
        ("NaN\n0.2", 1, 1, "missing loss"),
        ("#DIV/0!\n0.2", 1, 1, "missing loss"),
        ('0.2\n""\n0', 1, 2, "missing loss"),
        ("loss\nloss\n0", 1, 2, "not a number"),
        ("0\n0_5", 10, 2, "not a number"),
        ("0\n0x1", 10, 2, "not a number"),
        ("0\n-1e999", 1, 2, "too large"),
        ("loss", 1, 1, "no losses follow"),
        ("loss\n\n0\n1.0000000001", 1, 4, "above the worst possible loss"),
    ],
)
def test_what_is_ambiguous_or_wrong_is_refused_by_its_line(page, text, bound, line, cause):
    status = enter(page, text, bound)
    assert status.startswith(f"Line {line}, ") and cause in status
    expect(part(page, "answer")).to_be_hidden()
    page.get_by_role("button", name=f"Go to line {line}").click()
    selected = part(page, "losses").evaluate("e => e.value.slice(e.selectionStart, e.selectionEnd)")
    assert selected == text.split("\n")[line - 1]


@pytest.mark.parametrize(
    ("text", "settings", "field", "cause"),
    [
        (" ", {}, "losses", "Paste your losses"),
        ("0\n" * 5001, {}, "losses", "use the package"),
        ("0", {"bound": ""}, "bound", "Give the worst possible loss"),
        ("0", {"bound": "5.000"}, "bound", "two ways"),
        ("0", {"confidence": "0.05"}, "confidence", "from 50%"),
        ("0", {"confidence": "100"}, "confidence", "from 50%"),
        ("0", {"target": "10"}, "target", "below the worst possible loss"),
        ("12%", {"bound": "100", "target": "10"}, "bound", "no per cent sign"),
        ("12%", {"bound": "100%", "target": "0.5"}, "target", "no per cent sign"),
    ],
    ids=lambda value: str(value)[:30],
)
def test_a_bad_setting_is_refused_by_its_box(page, text, settings, field, cause):
    assert cause in enter(page, text, **settings)
    expect(page.locator("[aria-invalid]")).to_have_id(f"calculator-{field}")
    expect(part(page, "answer")).to_be_hidden()


@pytest.mark.parametrize(("text", "where"), [("{}\n0", "notes"), ("0\n{}", "status")])
def test_pasted_text_stays_text(page, text, where):
    enter(page, text.format("<b>loss</b>"))
    expect(part(page, where)).to_contain_text("<b>loss</b>")
    assert page.locator("#calculator-app b").count() == 0


def test_a_paste_replaces_the_example_but_adds_to_the_readers_own_losses(page):
    expect(part(page, "notes")).to_contain_text("invented example")
    paste(page, "0.75\n")
    paste(page, "0.5")
    assert python(page)[0]["losses"] == [0.75, 0.5]
    expect(part(page, "notes")).not_to_contain_text("invented")


def test_the_page_takes_keys_while_it_works_and_never_shows_a_stale_answer(page):
    page.evaluate(
        """() => {
            const status = document.querySelector("#calculator-status");
            window.said = [];
            new MutationObserver(() => said.push(status.textContent))
                .observe(status, { childList: true });
        }"""
    )
    with page.expect_worker() as started:
        paste(page, column(MANY))
    expect(part(page, "sentence")).to_be_hidden()
    with started.value.expect_event("close"):
        page.get_by_label("Confidence", exact=True).fill("80")
    last = verdict(page)
    assert "80%" in last
    assert set(page.evaluate("said")) == {"Working…", last}


def test_the_keyboard_reaches_everything_in_order(page):
    part(page, "losses").focus()
    boxes = ["clear", "example", "bound", "confidence", "target"]
    for name in [*boxes, "sentence-copy", "code", "code-copy"]:
        page.keyboard.press("Tab")
        expect(part(page, name)).to_be_focused()
    page.keyboard.press("Enter")
    expect(part(page, "code-copied")).to_have_text("Copied.")
    assert page.evaluate("navigator.clipboard.readText()") == part(page, "code").inner_text()


def test_back_shows_the_answer_for_what_the_boxes_hold(page):
    before = enter(page, "0\n0\n1", bound=2)
    follow(page.locator("article").get_by_role("link", name="Install it"))
    page.go_back()
    expect(part(page, "bound")).to_have_value("2")
    assert verdict(page) == before


def test_on_a_phone_it_fits_and_sends_nothing_even_to_its_own_server(browser, site):
    with visit(browser, site, PAGE, "phone") as page:
        verdict(page)
        page.wait_for_load_state("networkidle")
        sent = []
        page.context.on("request", lambda request: sent.append(request.url))
        page.get_by_role("button", name="Clear", exact=True).tap()
        part(page, "losses").fill("x" * 200 + "\n" + column(MANY[:100]))
        assert "the risk is at most" in verdict(page)
        edges = page.locator("#calculator-app *").evaluate_all(
            "all => all.map(e => e.getBoundingClientRect().right)"
        )
        assert max(edges) <= page.viewport_size["width"]
        assert [url for url in sent if not url.startswith("blob:")] == []


def test_the_code_for_larger_samples_runs(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "losses.txt").write_text("0\n" * 6000)
    _, printed = run(page.locator("#larger-samples pre").inner_text())
    assert printed == [pytest.approx(1 - 0.05 ** (1 / 6000))]


def test_no_other_page_loads_the_calculator():
    pages = [path for path in HTML.rglob("*.html") if b"_static/calculator" in path.read_bytes()]
    assert pages == [HTML / "book" / "calculator.html"]

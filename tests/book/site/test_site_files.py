"""The files that `make book` wrote: addresses, links, numbers and downloads."""

import functools
import re
from urllib.parse import unquote, urlsplit

import nbformat
import pytest

from scripts.notebook import chapters, references
from tests.book.site.reader import HTML, parsed
from tests.book.small_book import code


@functools.cache
def anchors(path):
    return {element["id"] for element in parsed(path).select("[id]")}


def words(element):
    return " ".join(element.get_text().split())


@pytest.mark.parametrize("page", ["index", "search", *chapters.pages()])
def test_no_link_is_broken(page):
    path = HTML / f"{page}.html"
    links = [tag.get("href", tag.get("src")) for tag in parsed(path).select("[href], [src]")]
    broken = []
    for link in links:
        parts = urlsplit(link)
        if parts.scheme in ("https", "http", "data"):
            continue
        target = (path.parent / unquote(parts.path)).resolve() if parts.path else path
        if not (target.is_file() and target.is_relative_to(HTML)) or (
            parts.fragment and unquote(parts.fragment) not in anchors(target)
        ):
            broken.append(link)
    assert links
    assert broken == []


@pytest.mark.parametrize("name", chapters.names()[1:])
def test_chapter_numbers_run_on_across_parts(name):
    article = parsed(HTML / "notebooks" / f"{name}.html").article
    chapter = int(name[:2])
    assert words(article.select_one("h1 .section-number")) == f"{chapter}."
    theorems = ".proof > .admonition-title > .caption-number"
    for selector in (theorems, "figure .caption-number", ".exercise .caption-number", ".eqno"):
        numbers = [re.search(r"\d+\.\d+", words(tag))[0] for tag in article.select(selector)]
        assert numbers == [f"{chapter}.{count + 1}" for count in range(len(numbers))]


@pytest.mark.parametrize("page", chapters.pages())
def test_every_picture_has_alt_text(page):
    for image in parsed(HTML / f"{page}.html").article.select("img"):
        assert " " in image.get("alt", ""), f"{image['src'][:80]} has no description"


@pytest.mark.parametrize("name", chapters.names())
def test_the_download_has_the_code_and_the_numbers_of_the_page(name):
    path = HTML / "notebooks" / f"{name}.html"
    link = parsed(path).select_one("a.btn-download-source-button")["href"]
    notebook = nbformat.read(path.parent / link, as_version=4)
    nbformat.validate(notebook)
    assert code(notebook) == code(chapters.source(name))

    prose = "\n".join(cell.source for cell in notebook.cells if cell.cell_type == "markdown")
    assert re.findall(r"^:::.*|\{[a-z:]+\}`.*|^\(\S+\)=", prose, re.M) == []
    article, labels = parsed(path).article, references.labels()
    for box in article.select("[id]:is(.proof, .exercise, figure):not(#proof)"):
        number = words(box.select_one(".caption-number"))
        assert number in prose
        assert labels.get(box["id"], number) == number
    for equation in article.select("div.math:has(.eqno)"):
        label = equation["id"].removeprefix("equation-")
        assert words(equation.select_one(".eqno")).rstrip("#") == labels[label]


def test_the_bibliography_goes_by_author_and_year():
    entries = [
        words(tag) for tag in parsed(HTML / "book" / "bibliography.html").select(".citation")
    ]
    assert len(entries) == len(references.works())
    dated = r"\D+ \((\d{4}[a-z]?|n\.d\.)\)\. "
    assert [entry for entry in entries if not re.match(dated, entry)] == []
    assert any(entry.startswith("Snell, J. C. and Griffiths, T. L. (2025).") for entry in entries)


def test_no_two_works_are_cited_alike():
    """If this fails, put a letter after the year in references.bib."""
    works = references.works().values()
    cited = [(references.authors(work), references.year(work)) for work in works]
    assert [citation for citation in cited if cited.count(citation) > 1] == []


def test_the_index_leads_to_passages_and_not_to_the_tops_of_chapters():
    """If this fails, put the words that the chapter uses in italics in the entry's gloss."""
    links = parsed(HTML / "book" / "terms.html").select("article li a")
    at_top = [words(link.parent.strong) for link in links if "#ch-" in link["href"]]
    assert at_top == []


def test_every_function_in_the_api_links_to_its_source():
    entries = parsed(HTML / "book" / "api.html").select("dl.function > dt")
    assert entries
    assert [entry["id"] for entry in entries if not entry.select(".viewcode-link")] == []


@pytest.mark.parametrize("page", chapters.pages())
def test_no_reference_lacks_its_number(page):
    """Sphinx gives no warning for a {numref} to a section that has no number."""
    links = parsed(HTML / f"{page}.html").article.select("a")
    assert [words(link) for link in links if re.search(r"%s|\{number\}", link.text)] == []

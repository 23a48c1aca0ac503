"""A table that reads well in a notebook, on a web page and in a terminal."""

import re
from collections.abc import Iterable
from dataclasses import dataclass

from cpbq._pickles.format import Stored

_STARTS_WITH_NUMBER = re.compile(r"[-+\u2212<>\[( ]*(\.?\d|inf\b|nan\b)")
_BLANKS = {"", "-", "\u2013", "\u2014", "n/a", "none", "\u221e"}
# What Markdown could take for emphasis, code, HTML, maths or a link, a bare address included.
_MARKUP = re.compile(r"[\\`*_~<>&\[\]{}|$@]|:(?=//)|(?<=www)\.", re.IGNORECASE)


@dataclass(frozen=True, repr=False)
class Table(Stored, kind="display.Table"):
    """Rows of text under a header. :func:`table` makes these."""

    header: tuple[str, ...]
    rows: tuple[tuple[str, ...], ...]
    markdown: bool = False

    def __repr__(self) -> str:
        columns = []
        for name, *cells in zip(self.header, *self.rows, strict=True):
            width = max(map(len, [name, *cells]))
            pad = str.rjust if _is_numeric(cells) else str.ljust
            columns.append([pad(cell, width) for cell in (name, "-" * width, *cells)])
        return "\n".join("  ".join(line).rstrip() for line in zip(*columns, strict=True))

    def _repr_markdown_(self) -> str:
        columns = zip(self.header, *self.rows, strict=True)
        rule = ["--:" if _is_numeric(cells) else ":--" for _, *cells in columns]
        header, *rows = (map(self._escaped, line) for line in (self.header, *self.rows))
        return "\n".join("| " + " | ".join(line) + " |" for line in (header, rule, *rows))

    def _escaped(self, cell: str) -> str:
        if self.markdown:
            return cell.replace("|", r"\|")
        # MathJax looks for dollars after Markdown has unescaped them, but not across tags.
        return _MARKUP.sub(r"\\\g<0>", cell).replace(r"\$", r"<span>\$</span>")


def _is_numeric(cells: list[str]) -> bool:
    filled = [cell for cell in cells if cell not in _BLANKS]
    return bool(filled) and all(map(_STARTS_WITH_NUMBER.match, filled))


def table(
    header: Iterable[object], rows: Iterable[Iterable[object]], *, markdown: bool = False
) -> Table:
    """A table that shows as Markdown in a notebook, and as aligned text anywhere else.

    Columns of numbers are aligned to the right, and the others to the left.

    Parameters
    ----------
    header : iterable
        The name of each column.
    rows : iterable of iterables
        The cells. Each is shown by ``str``, so format numbers first; ``None`` is left blank.
    markdown : bool
        Whether cells may hold Markdown, such as ``$n$`` for maths. By default every cell shows
        just as it is. Never set this for text from a model or a user, as HTML in it would run.

    Returns
    -------
    Table
        Print it, or make it the last line of a notebook cell.

    Raises
    ------
    ValueError
        If there is no column, or a row is not as long as the header.

    Examples
    --------
    >>> from cpbq.display import table
    >>> table(["Outcome", "Count"], [["covered", 187], ["missed", 13]])
    Outcome  Count
    -------  -----
    covered    187
    missed      13
    """
    names, body = _cells(header), tuple(_cells(row) for row in rows)
    if not names:
        raise ValueError("header is empty: a table needs at least one column")
    for index, row in enumerate(body):
        if len(row) != len(names):
            raise ValueError(f"rows[{index}] has {len(row)} cells, but header has {len(names)}")
    return Table(names, body, markdown)


def _cells(row: Iterable[object]) -> tuple[str, ...]:
    return tuple("" if cell is None else " ".join(str(cell).splitlines()) for cell in row)

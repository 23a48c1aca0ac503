"""A table of losses that another program wrote."""

import os
import re
from collections.abc import Iterator
from typing import NoReturn

import numpy as np

from cpbq._arrays import Floats
from cpbq._input.numbers import as_number
from cpbq._losses.curves import LossCurves
from cpbq._losses.custom import loss_table
from cpbq._losses.numerals import GAP, is_number, read_plain
from cpbq._losses.sheet import HEAD, Row, read_rows
from cpbq._warnings import warn

_LAYOUT = "the header must be a name and then numbers: example,<threshold>,<threshold>,..."
_MAYBE_THOUSANDS = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")
_BLOCK = 200_000  # cells that are read at once; more would only take more memory


def read_loss_table(
    path: str | os.PathLike[str], bound: float = 1.0, *, n: int, monotonize: bool = False
) -> LossCurves[NoReturn]:
    """Read a :func:`loss_table` from a CSV file, and refuse anything that is not clearly one.

    The header is a name for the first column, which may be blank, and then the thresholds. Each
    row is an identifier and then that example's losses. ``DataFrame.to_csv`` writes this layout::

        example,0.5,1.0,2.0
        a,0.9,0.2,0.0
        b,0.5,0.1,0.1

    The file may be UTF-8, UTF-16 or in a legacy code page, and have commas, semicolons, tabs or
    bars between its cells. Numbers may have decimal points or decimal commas, but no mark for
    thousands: a file in which ``2,500`` or ``2.500`` could be either is refused. Spaces, blank
    lines, empty margins and a ``sep=`` line do no harm, and nor do titles or notes above the
    header, if they have fewer cells than it has.

    Parameters
    ----------
    path : str or path
        The file.
    bound : float
        The largest loss that could ever occur, not the largest that did.
    n : int
        How many examples the file should hold. Without it, a file that was cut short, or one that
        ends in a row of averages, would pass for a calibration set.
    monotonize : bool
        As for :func:`loss_table`.

    Returns
    -------
    LossCurves
        To give to a rule, such as :func:`hpd`.

    Raises
    ------
    ValueError
        If the file has another layout, another number of rows, or a repeated identifier. The
        message names the file and the line.
    """
    bound = as_number("bound", bound)
    try:
        rows, separator = read_rows(path)
        rows = rows[_find_header(rows[:HEAD]) :]
        _check_examples(rows[0], rows[1:], n)
        step = 1 + _BLOCK // rows[0].width()
        table = np.vstack([_numbers(rows[i : i + step]) for i in range(0, len(rows), step)])
        _check_marks(rows, separator, bound)
    except ValueError as error:
        raise ValueError(f"{path}, {error}") from None
    try:
        return loss_table(table[0], table[1:], bound, monotonize=monotonize)
    except ValueError as error:
        raise ValueError(f"{path}, whose row 0 is line {rows[1].line}: {error}") from None


def _find_header(rows: list[Row]) -> int:
    if not rows:
        raise ValueError(f"line 1: the file is empty; {_LAYOUT}")
    widest_first = sorted(rows, key=Row.width, reverse=True)
    width = next((row.width() for row in widest_first if row.is_numeric()), 1)
    # A line that is wide enough, or begins with a number, may be a damaged header: never skip it.
    header = next(row for row in rows if row.width() >= width or is_number(row.name))
    if is_number(header.name) or not header.is_numeric():
        bad = next((cell for cell in header.cells() if not is_number(cell)), header.name)
        raise ValueError(
            f"line {header.line}: {bad.strip()!r} is out of place, as {_LAYOUT} (delete any line "
            "above the header that has as many cells)"
        )
    return rows.index(header)


def _check_examples(header: Row, examples: list[Row], n: int) -> None:
    width, lines = header.width(), dict[str, int]()
    for row in examples:
        if row.width() != width:
            raise ValueError(
                f"line {row.line}: {row.width()} cells, but the header, line {header.line}, has "
                f"{width}"
            )
        if (first := lines.setdefault(row.name, row.line)) != row.line:
            raise ValueError(
                f"line {row.line}: the identifier {row.name!r} is on line {first} too. Each "
                "independent example needs its own; rows of one example must be averaged into one"
            )
    if len(examples) != n or not examples:
        raise ValueError(
            f"line {header.line}: this header is followed by {len(examples)} rows of losses, but "
            f"n={n!r}. Check that it is the header, and that no row is missing or holds a summary"
        )


def _numbers(rows: list[Row]) -> Floats:
    """All cells but the names, from rows of one width."""
    text = GAP.join(row.rest for row in rows).replace(",", ".")
    numbers = read_plain(text, count=len(rows) * (rows[0].width() - 1))
    if numbers is None:
        for line, cell in _cells(rows):
            if not is_number(cell):
                raise ValueError(f"line {line}: {cell!r} is not a number")
        numbers = np.array([float(cell) for cell in text.split(GAP)])
    return numbers.reshape(len(rows), -1)


def _check_marks(rows: list[Row], separator: str, bound: float) -> None:
    """Refuse a comma or a point that may be for thousands, unless some cell shows otherwise."""
    comma, point = next(_cells(rows, ","), None), next(_cells(rows, "."), None)
    if not (first := comma or point) or (not comma and separator == ","):
        return
    both, marked = comma and point, _cells(rows, "," if comma else ".")
    if not both and not all(_MAYBE_THOUSANDS.fullmatch(cell) for _, cell in marked):
        return
    message = (
        f"line {first[0]}: the {'comma' if comma else 'point'} in {first[1]!r} may mark decimals "
        f"or thousands{f', as {point[1]!r} has a point' if comma and point else ''}; save the file "
        "with commas between its cells, decimal points, and no mark for thousands"
    )
    if comma or any(float(cell.replace(".", "")) <= bound for _, cell in _cells(rows[1:], ".")):
        raise ValueError(message)
    warn(f"{message}. It was read as a decimal point")


def _cells(rows: list[Row], mark: str = "") -> Iterator[tuple[int, str]]:
    """Each cell that holds the mark, with its line."""
    for row in rows:
        if mark in row.rest:
            yield from ((row.line, cell.strip()) for cell in row.cells() if mark in cell)

"""A text file's cells, however a spreadsheet or another program chose to save them."""

import codecs
import csv
import io
import os
import re
from collections.abc import Iterable, Iterator
from itertools import chain, islice
from typing import NamedTuple

from cpbq._losses.numerals import GAP, is_number

# Commas come last: beside semicolons or tabs they are decimal commas, and must not split a number.
_SEPARATORS = ";\t,|"
_DECLARED = re.compile(r'"?sep=(.)"?[;,\t ]*(?=[\r\n])', re.IGNORECASE)
HEAD = 300  # the layout is worked out from this many rows, and the others must agree with it


class Row(NamedTuple):
    line: int
    name: str  # the first cell
    rest: str  # the others, joined by GAP: a string for each of millions of cells would be slow

    def cells(self) -> list[str]:
        return self.rest.split(GAP) if self.rest else []

    def width(self) -> int:
        return 2 + self.rest.count(GAP) if self.rest else 1

    def is_numeric(self) -> bool:
        """Whether it is a name followed by numbers."""
        return bool(self.rest) and all(map(is_number, self.cells()))


def read_rows(path: str | os.PathLike[str]) -> tuple[list[Row], str]:
    """The rows that are not blank, without empty margins; and the separator."""
    with (
        open(path, "rb") as binary,
        io.TextIOWrapper(binary, _encoding(binary.peek()), "surrogateescape") as file,
    ):
        head = list(islice(file, HEAD))
        if head and (declared := _DECLARED.match(head[0])):
            head[0], separator = "", declared[1]
        else:
            present = [mark for mark in _SEPARATORS if any(mark in line for line in head)]
            separator = _likeliest(present or [","], head)
        rows = list(_split(chain(head, file), separator))
    while _has_left_margin(rows[:HEAD]):
        if stray := next((row for row in rows if row.name), None):
            raise ValueError(f"line {stray.line}: it starts further left than the header")
        rows = [_row(row.line, row.rest) for row in rows]
    return rows, separator


def _encoding(data: bytes) -> str:
    if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0", b"\x1f\x8b")):
        raise ValueError("this is a workbook or a compressed file; save the table as CSV")
    if data.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return "utf-32"
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    if 0 in data[:2]:
        return "utf-16-le" if data[0] else "utf-16-be"
    # Identifiers are only compared, so a legacy code page need not be known: its bytes will do.
    return "utf-8-sig"


def _split(lines: Iterable[str], separator: str, strict: bool = True) -> Iterator[Row]:
    numbered = enumerate(lines, 1)
    for line, text in numbered:
        # A quoted cell may hold the separator, or run on. Several spaces are one separator.
        if '"' in text or separator == " ":
            onwards = chain([text], (more for _, more in numbered))
            reader = csv.reader(onwards, delimiter=separator, strict=strict, skipinitialspace=True)
            try:
                text = GAP.join(next(reader))
            except csv.Error as error:
                if strict:
                    raise ValueError(f"line {line}: {error}") from None
        else:
            text = text.replace(separator, GAP)
        if text.strip():
            yield _row(line, text)


def _row(line: int, text: str) -> Row:
    name, _, rest = text.rstrip().partition(GAP)  # GAP is white space, so empty last cells go
    return Row(line, name.strip(), rest.replace("\N{MINUS SIGN}", "-"))


def _likeliest(separators: list[str], lines: list[str]) -> str:
    def numeric_rows(separator: str) -> int:
        return sum(row.is_numeric() for row in _split(lines, separator, strict=False))

    return max(separators, key=numeric_rows) if len(separators) > 1 else separators[0]


def _has_left_margin(rows: list[Row]) -> bool:
    """Whether the first column is empty, and the names are further on."""
    return not any(row.name for row in rows) and not all(is_number(row.cells()[0]) for row in rows)

"""Numbers that are written as text, read exactly as Python's `float` reads them."""

import io
import re

import numpy as np
import scipy

from cpbq._arrays import Floats

# Between the cells of a row. No cell holds one, as reading a file turns every line end into "\n".
GAP = "\r"

_PLAIN = b"0123456789.eE+- \t" + GAP.encode()
_NEGATIVE = re.compile(rb"-(?<![eE]-)")


def is_number(cell: str) -> bool:
    try:
        float(cell.replace(",", ".").replace("\N{MINUS SIGN}", "-"))
    except ValueError:
        return False
    return "_" not in cell  # Python would read 0_5 as 5


def read_plain(text: str, count: int) -> Floats | None:
    """The `count` cells of the text, several times sooner than by `float`; None if in any doubt.

    SciPy's reader of Matrix Market files rounds correctly, but it ignores whatever follows a
    number. So we give each cell the imaginary part "nan", which no plain cell can spell. That part
    comes back only if the real part took up the whole cell: "1.2.3" gives 1.2 + 0.3i.
    """
    cells = (text + GAP).encode("ascii", "replace")
    if cells.translate(None, _PLAIN):
        return None
    header = b"%%%%MatrixMarket matrix array complex general\n%d 1\n" % count
    try:
        pairs = scipy.io.mmread(io.BytesIO(header + cells.replace(GAP.encode(), b" nan\n")))[:, 0]
    except (ValueError, OverflowError):
        return None
    unsigned = not pairs.real.all() and _NEGATIVE.search(cells)  # it reads -0.0 as 0.0
    return None if unsigned or not np.isnan(pairs.imag).all() else pairs.real

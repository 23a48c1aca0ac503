"""The quick reader against Python's `float`: it gives the same bits, or it declines."""

from decimal import Decimal, localcontext
from itertools import product

import numpy as np
import pytest

from cpbq._losses.numerals import GAP, read_plain


def bits(cells):
    try:
        return np.array([float(cell) for cell in cells]).tobytes()
    except ValueError:
        return None


def quick_bits(cells):
    numbers = read_plain(GAP.join(cells), len(cells))
    return None if numbers is None else numbers.tobytes()


def any_floats(count):
    """Of every size and sign, subnormal ones included."""
    rng = np.random.default_rng(0)
    values = rng.integers(1, 0x7FE << 52, count).view(float)
    values[:100] = rng.integers(2, 2**52, 100).view(float)
    return (values * rng.choice([-1, 1], count)).tolist() + rng.random(count).tolist()


@pytest.mark.parametrize("form", ["{!r}", "{:.17g}", "{:.6g}", "{:.18E}", " {:.40e}\t"])
def test_what_programs_write_is_read_quickly_and_exactly(form):
    cells = [form.format(value) for value in any_floats(5000)]
    assert quick_bits(cells) == bits(cells) is not None


def test_half_way_between_two_floats_and_a_hair_to_each_side():
    with localcontext(prec=1200):
        middles = [(Decimal(x) + Decimal(np.nextafter(x, 0))) / 2 for x in any_floats(300)]
        cells = [str(x * (1 + side * Decimal("1e-900"))) for x in middles for side in (-1, 0, 1)]
    assert quick_bits(cells) == bits(cells) is not None


def test_zeros_among_small_numbers_are_read_quickly():
    cells = ["0", "0.0", "1e-05", "2E-7", ".5", "5.", "007"]
    assert quick_bits(cells) == bits(cells) is not None


def test_no_cell_is_read_otherwise_than_by_float():
    rng = np.random.default_rng(0)
    pieces = [*"0179..eE+-- \t\n\0_x%dD\u0663", "nan", "inf", "e999", "e-999", "0.5", "12"]
    short = ["".join(cell) for size in range(4) for cell in product("01.e+- ", repeat=size)]
    longer = ["".join(rng.permutation(np.array(pieces, object))[:size]) for size in [2, 3, 5] * 200]
    odd = [
        "1e999",
        "-1e999",
        "1e-999",
        "-1e-999",
        "-0.0",
        "1.1.1",
        "1e1e1",
        "1e1.1",
        "1 nan",
        "1nan",
        "1 nan\n2",
    ]
    read = 0
    for cell in short + longer + odd:
        cells = [cell, "0.25"][:: rng.choice([-1, 1])]
        found = quick_bits(cells)
        assert found in (None, bits(cells)), cells
        read += found is not None
    assert read > 50

"""Losses from a file: the same table in any honest spelling, and an error for anything else."""

import numpy as np
import pandas as pd
import pytest

import cpbq
from cpbq._losses import csv_file

TEXT = "example,0.5,2\na,0.9,0.2\nb,0.5,1e-1\n"


@pytest.fixture
def read(tmp_path):
    def read(content, **options):
        path = tmp_path / "losses.csv"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return cpbq.read_loss_table(path, **{"n": 2, **options})

    return read


@pytest.mark.parametrize(
    "content",
    [
        TEXT,
        TEXT.strip(),
        TEXT.encode("utf-8-sig"),
        TEXT.replace(",", "\t").encode("utf-16"),
        TEXT.replace(",", ";"),
        TEXT.replace("\n", "\r\n"),
        TEXT.replace("\n", "\r"),
        TEXT.replace(",", " , ") + "\n,,\n",
        TEXT.replace("a,", '"\u00e9, x",').replace("0.9", '"0.9"'),
        TEXT.encode("utf-16-le"),
        TEXT.encode("utf-16-be"),
        TEXT.encode("utf-32"),
        TEXT.replace(",", "|"),
        TEXT.replace("\n", ",\n"),
        TEXT.replace("0.2\n", "0.2,,\n"),
        "".join(f",{line}" for line in TEXT.splitlines(True)),
        "".join(f",,{line}" for line in TEXT.replace("example", "").splitlines(True)),
        "Losses; second run\nseed,42\n\n" + TEXT,
        "Losses,,\nmodel,forest,\n,,\n" + TEXT,
        "sep=;\r\n" + TEXT.replace(",", ";"),
        "sep=:\n" + TEXT.replace(",", ":"),
        TEXT.replace(",", ";").replace(".", ","),
        TEXT.replace(",", "\t").replace(".", ","),
        TEXT.replace("example", '"example;\tname"'),
        TEXT.replace("a,", "a;1,").replace("b,", "b;2,"),
        TEXT.replace("a,", "\u00e8,").replace("b,", "\u00e9,").encode("cp1252"),
        TEXT.replace("a,", "\u8868,").replace("b,", "\u30dd,").encode("shift_jis"),
        TEXT.replace("e-1", "e\N{MINUS SIGN}1"),
    ],
)
def test_spellings_of_one_table(read, content):
    curves = read(content)
    assert [curves(lam).tolist() for lam in (0, 0.5, 2)] == [[1, 1], [0.9, 0.5], [0.2, 0.1]]


def test_a_data_frame_comes_back_to_the_last_digit(read):
    rng = np.random.default_rng(0)
    grid, losses = np.sort(rng.random(5)), -np.sort(-3 * rng.random((40, 5)))
    curves = read(pd.DataFrame(losses, columns=grid).to_csv(), n=40, bound=3)
    np.testing.assert_array_equal(np.column_stack([curves(lam) for lam in grid]), losses)


def test_one_threshold_with_decimal_commas_is_not_split_at_them(read):
    curves = read("id;1,5\na;0,25\nb;0,5\n")
    assert [curves(lam).tolist() for lam in (1.4, 1.5)] == [[1, 1], [0.25, 0.5]]


def test_a_lone_example_needs_no_identifier(read):
    assert read(",1,2\n,0.5,0.25\n", n=1)(1).tolist() == [0.5]


@pytest.mark.parametrize(
    ("rising", "repaired"),
    [(TEXT.replace("0.9", "0.1"), [0.2, 0.5]), (TEXT.replace("0.5,1e-1", "0.1,0.5"), [0.9, 0.5])],
    ids=["first", "last"],
)
def test_a_rising_row_is_refused_unless_it_is_repaired(read, rising, repaired):
    with pytest.raises(ValueError, match="monotonize"):
        read(rising)
    assert read(rising, monotonize=True)(0.5).tolist() == repaired


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "line 1: the file is empty"),
        ("some words\n", "line 1: 'some words' is out of place"),
        (b"PK\x03\x04\x14\x00", "a workbook"),
        ("0.5,2\n0.9,0.2\n0.5,0.1\n", "line 1: .*the header must be"),
        # In these, a first example must not pass for the header, even though n would then agree.
        (TEXT.replace("example,", "") + "c,0.3,0\n", "line 1: .*the header must be"),
        (TEXT.replace("0.5,2", "low,high") + "c,0.3,0\n", "line 1: 'low' is out of place"),
        (TEXT.replace("0.5,2", ",2"), "line 1: '' is out of place"),
        ("seed,42\nexample,1\na,0.5\nb,0.2\n", "line 1: this header is followed by 3 rows"),
        ("id;500;1,000\na;1;0\nb;1;1\n", "line 1: the comma in '1,000' may mark"),
        ("id;0,5;1.000\na;1;0\nb;1;1\n", "line 1: .*'0,5'.*'1.000' has a point"),
        (TEXT.replace("0.9", ""), "line 2: '' is not a number"),
        (TEXT.replace("0.9", "nan"), "row 0 is line 2: .*missing value.*row 0"),
        (TEXT.replace("0.9", "9"), "exceeds the bound"),
        (TEXT.replace("0.9,", ""), "line 2: 2 cells, but the header, line 1, has 3"),
        (TEXT.replace("b,", '"b,'), "line 3: unexpected end"),
        (TEXT.replace("a,", '"a\nz",').replace("1e-1", "x"), "line 4: 'x' is not a number"),
        (TEXT.replace("0.9", '"0\n9"'), r"line 2: '0\\n9' is not a number"),
        ("id;1\na;\N{MINUS SIGN}2,500\nb;0\n", "line 2: the comma in '-2,500' may mark"),
        (TEXT.replace("b,", "a,"), "line 3: the identifier 'a' is on line 2"),
        (TEXT + "mean,0.7,0.15\n", "3 rows of losses, but n=2"),
    ],
)
def test_anything_else_is_refused(read, content, message):
    with pytest.raises(ValueError, match=f"losses.csv, .*{message}"):
        read(content)


@pytest.mark.parametrize("mark", ".,")
def test_a_mark_that_may_be_for_thousands_is_refused_unless_something_settles_it(read, mark):
    text = "id;1;2\na;2.500;0\nb;1.250;900\n".replace(".", mark)
    with pytest.raises(ValueError, match=f"line 2: the .* in '2{mark}500' may mark"):
        read(text, bound=5000, monotonize=True)
    with pytest.raises(ValueError, match="may mark"):  # one loss above the bound proves nothing
        read(text, bound=2000, monotonize=True)
    assert read(text.replace("900", f"0{mark}5"), bound=5000)(1).tolist() == [2.5, 1.25]


@pytest.mark.parametrize("text", ["id;1.000\na;1\nb;0\n", "id;1\na;1.000\nb;0\n"])
def test_a_point_that_can_spoil_no_loss_is_read_as_it_always_was_with_a_warning(read, text):
    with pytest.warns(cpbq.InputWarning, match="'1.000' may mark.*read as a decimal point"):
        assert read(text)(1).tolist() == [1, 0]


def test_between_commas_a_point_is_for_decimals(read):
    assert read("id,1\na,2.500\nb,1.250\n", bound=5000)(1).tolist() == [2.5, 1.25]


def test_an_underscore_is_no_part_of_a_number(read):
    with pytest.raises(ValueError, match="line 3: '0_5' is not a number"):
        read(TEXT.replace("b,0.5", "b,0_5"), bound=9)


@pytest.mark.parametrize(
    ("last", "message"),
    [("x;z;0.5", "further left"), (";z;0.5;0.5", "3 cells"), (";z;0,5", "has a point")],
)
def test_a_fault_far_down_a_long_file_is_found(read, last, message):
    lines = [";id;1", *(f";row {i};0.5" for i in range(999)), last]
    with pytest.raises(ValueError, match=f"line 1001: .*{message}"):
        read("\n".join(lines), n=1000)


@pytest.fixture
def blocks_of_four_rows(monkeypatch):
    monkeypatch.setattr(csv_file, "_BLOCK", 6)


@pytest.mark.usefixtures("blocks_of_four_rows")
@pytest.mark.parametrize("cell", ["1.2.3", "1-2", "1e", "0.5x", "1 2", "0.5nan", "0x1p-1"])
@pytest.mark.parametrize("place", [0, 2, 3, 8])
def test_a_cell_that_only_begins_like_a_number_is_named_wherever_it_is(read, cell, place):
    rows = [f"{i},{cell if i == place else 0.5}" for i in range(9)]
    with pytest.raises(ValueError, match=f"line {place + 2}: '{cell}' is not a number"):
        read("\n".join(["id,1", *rows]), n=9, bound=20)


@pytest.mark.usefixtures("blocks_of_four_rows")
def test_a_file_with_a_few_odd_spellings_comes_back_bit_for_bit(read):
    losses = np.random.default_rng(0).random(20)
    losses[5] = -0.0
    rows = [f"{i},{'+' * (i == 13)}{loss!r}" for i, loss in enumerate(losses.tolist())]
    assert read("\n".join(["id,1", *rows]), n=20)(1).tobytes() == losses.tobytes()


@pytest.mark.parametrize("rows", ["0.9,0.5,0.1\n0.8,0.4,0", "a,0.9,0.5,0.1\nb,0.8,0.4,0\nc,1,1,0"])
def test_a_header_that_begins_with_a_typeset_minus_is_not_skipped(read, rows):
    with pytest.raises(ValueError, match="line 1: .* is out of place"):
        read(f"\N{MINUS SIGN}1,0,1\n{rows}\n", monotonize=True)


def test_a_title_does_not_choose_the_separator_of_a_very_wide_table(read):
    header = ",".join(map(repr, np.linspace(0, 1, 15_000).tolist()))
    curves = read(f"seed;42\nid,{header}\na{',1' * 15_000}\nb{',0' * 15_000}\n")
    assert curves(0.5).tolist() == [1, 0]


def test_several_spaces_are_one_declared_separator(read):
    assert read('sep= \nid  1  2\n"a b"  0.5  0.1\nc 1  0\n')(1).tolist() == [0.5, 1]

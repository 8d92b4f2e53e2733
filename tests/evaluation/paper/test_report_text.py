import csv
import io

import numpy as np
import pytest

from interdiction_gym.evaluation.text import csv_text, latex_text


def read(text):
    return list(csv.reader(io.StringIO(text, newline="")))


@pytest.mark.parametrize("text", ["=1+1", "+x", "-x", "@x", " =1+1", "\tx", "\rx"])
def test_formulas_stay_text_in_cells_and_headers(text):
    assert read(csv_text([text], [[text]])) == [["'" + text]] * 2


def test_numbers_stay_numbers():
    row = [-1, -0.25, np.float64(-2.5), np.int64(-3), None]
    assert csv_text("abcde", [row]) == "a,b,c,d,e\n-1,-0.25,-2.5,-3,\n"


def test_other_text_comes_back_unchanged():
    row = ["beam:width=4", 'a "b", c', "two\nlines", "x;y", "Zürich"]
    assert read(csv_text("abcde", [row]))[1:] == [row]


@pytest.mark.parametrize(
    ("value", "expected"),
    [
        ("runs/a_b & 5% #1", r"runs/a\_b \& 5\% \#1"),
        (r"\input{x}", r"\textbackslash{}input\{x\}"),
        ("$x^2~$", r"\$x\textasciicircum{}2\textasciitilde{}\$"),
        ("[a]\n\nb", "{[}a{]} b"),
        (-1.5, "-1.5"),
        (None, ""),
    ],
)
def test_latex_shows_text_as_typed(value, expected):
    assert latex_text(value) == expected

"""Numbers as they are written and stored."""

from decimal import Decimal

import pandas as pd
import pytest

import hausp
from log_helpers import HEADER


@pytest.mark.parametrize(
    ("written", "meant"),
    [
        ("0.010000000000005116", "0.01"),
        ("1.8e-15", "0"),
        ("-3.552713678800501e-15", "0"),
        ("123456789.10000001", "123456789.1"),
        ("3.299999952316284", "3.3"),
        ("3.299999999999999822e+00", "3.3"),
        ("0.000000000001", None),
        ("0.123456789012345", None),
        ("123456789.000001", None),
        ("1.000000000000000001", None),
    ],
)
def test_noise_is_dropped_and_meant_decimals_are_kept(save, written, meant):
    log = save(f"{HEADER}1,1,a,{written}\n1,2,b,2\n", "log.csv")
    assert hausp.read(log).total_utility == 2 + Decimal(meant or written)
    spmf = save(f"1[{written.lstrip('-')}] -1 2[2] -1 -2\n")
    assert hausp.read(spmf).total_utility == 2 + Decimal(meant or written)


@pytest.mark.parametrize("kind", ["float32", "float32[pyarrow]", "float64[pyarrow]"])
def test_a_product_of_floats_has_no_noise(kind):
    utility = pd.Series([1.1, 0.1, 4.35], dtype=kind) * pd.Series([3, 3, 100], dtype=kind)
    frame = pd.DataFrame({"user": 1, "time": [1, 2, 3], "item": "a", "utility": utility})
    assert hausp.read(frame).total_utility == Decimal("438.6")


@pytest.mark.parametrize(
    "form", ["R$ {}", "{} CHF", "CHF{}", "US${}", "{} zł", "kr. {}", "Rs.{}", "₩{}", "{}円"]
)
def test_one_currency_may_stand_beside_the_numbers(save, form):
    log = f"{HEADER}1,1,a,{form.format(4.25)}\n1,2,a,{form.format(12)}\n1,3,a,0\n"
    assert hausp.read(save(log, "log.csv")).total_utility == Decimal("16.25")


@pytest.mark.parametrize(
    ("one", "other", "cause"),
    [("$1", "€2", "currencies"), ("1 CHF", "2 EUR", "currencies"), ("1", "2 MIO", "not a number")],
)
def test_amounts_that_cannot_be_added_are_refused(save, one, other, cause):
    with pytest.raises(hausp.InputError, match=f"line 3: .*{cause}"):
        hausp.read(save(f"{HEADER}1,1,a,{one}\n1,2,a,{other}\n", "log.csv"))


def test_a_decimal_comma_in_another_column_counts(save):
    header = "user,time,item,qty,price,rebate\n"
    with pytest.raises(hausp.InputError, match=r"'1\.200' may have .* --decimal"):
        hausp.read(save(header + '1,1,a,1.200,3,"0,05"\n', "unread.csv"))
    rows = "".join(f"1,{n},a,1.200,0,\n" for n in range(1100)) + '2,1,a,1.200,"0,05",\n'
    assert hausp.read(save(header + rows, "late.csv")).total_utility == 60

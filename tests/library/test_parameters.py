"""The table of parameters, and how gaps are asked for."""

import inspect
from datetime import timedelta

import pandas as pd
import pytest

import hausp
from hausp.cli import build_parser
from hausp.parameters import PARAMETERS


@pytest.mark.parametrize("name", PARAMETERS)
def test_a_parameter_has_its_flag_and_its_keyword(name):
    words = PARAMETERS[name].arguments("true" if PARAMETERS[name].is_switch else "2")
    arguments = build_parser().parse_args(["mine", *words, "file"])
    assert PARAMETERS[name].parse(getattr(arguments, name))
    assert name in inspect.signature(hausp.mine).parameters


def two_visits(first, second):
    rows = {"customer": "ann", "time": [first, second], "item": ["a", "b"], "utility": 1}
    return hausp.read(pd.DataFrame(rows))


DATED = "2024-03-01 00:00:00", "2024-03-02 12:00:00"


@pytest.mark.parametrize(
    ("times", "just_enough", "too_little"),
    [
        (DATED, "1.5d", "1.49999d"),
        (DATED, "36h", 0),
        (DATED, "2160m", "129599.9s"),
        (DATED, timedelta(hours=36), timedelta(hours=36, microseconds=-1)),
        (DATED, pd.Timedelta("36h"), pd.Timedelta("36h") - pd.Timedelta("1ns")),
        ((3, 10), 7, "6.9"),
        ((0.1, 0.4), 0.3, 0.29),
        ((3, 10), "1e99", 0),
    ],
)
def test_a_time_gap_is_exact_and_inclusive(times, just_enough, too_little):
    for gap, holders in [(just_enough, ["ann"]), (too_little, [])]:
        result = hausp.mine(two_visits(*times), "1%", min_length=2, max_time_gap=gap)
        assert len(result) == len(holders)
        assert result.sequences(["a", "b"]) == holders


@pytest.mark.parametrize(
    ("times", "arguments", "message"),
    [
        (DATED, {"max_time_gap": 30}, "needs a unit"),
        ((1, 2), {"max_time_gap": "30d"}, "without a unit"),
        (DATED, {"max_time_gap": "2w"}, "such as 30d"),
        (DATED, {"max_time_gap": "-1d"}, "such as 30d"),
        (DATED, {"max_time_gap": "5%"}, "such as 30d"),
        (DATED, {"max_time_gap": ""}, "such as 30d"),
        (DATED, {"max_gap": 0}, "above 0"),
    ],
)
def test_a_gap_that_does_not_fit_is_refused(times, arguments, message):
    with pytest.raises(hausp.InputError, match=message):
        hausp.mine(two_visits(*times), "1%", **arguments)


def test_a_time_gap_needs_times(save):
    with pytest.raises(hausp.InputError, match="needs times"):
        hausp.mine(save("1[1] -1 -2"), "1%", max_time_gap=1)


def test_a_miner_that_is_not_proved_for_gaps_refuses_before_reading():
    with pytest.raises(hausp.InputError, match="not proved for gaps; use surplus or surplus-total"):
        hausp.mine("no-such-file.txt", "1%", "hausp-pg", max_gap=1)

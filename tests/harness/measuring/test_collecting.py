"""Reading what an outside miner printed."""

import pytest

from hausp_bench.analysis.answers import with_answers
from hausp_bench.measuring.collecting import cause_of_crash
from hausp_bench.measuring.command_miners import extract_metrics, shell_warning
from hausp_bench.study.miners import MinerConfig
from samples import made_up_runs


def read(name, text):
    metrics, warnings = extract_metrics({name: "is (.*)"}, f"it is {text}", most_seconds=5)
    return metrics[name], bool(warnings)


@pytest.mark.parametrize(
    ("name", "text", "value", "warned"),
    [
        ("seconds", "0,375", 0.375, False),
        ("seconds", "1,375", 1.375, False),  # The whole process took only 5 seconds.
        ("seconds", "1,375 ms", 1.375, True),
        ("seconds", "12,5ms", 0.0125, False),
        ("heap", "41,250", 41250, True),
        ("heap", "41,25", 41.25, False),
        ("heap", "1,041,250", 1041250, False),
        ("heap", "1,041.25", 1041.25, False),
        ("heap", "1.041,25", 1041.25, False),
        ("heap", "1.041", 1.041, False),
        ("candidates", "41,250", 41250, False),
        ("candidates", "1.041.250", 1041250, False),
        ("candidates", "1 041_250", 1041250, False),
        ("candidates", "1.5E7", 15000000, False),
    ],
)
def test_numbers_are_read_as_programs_print_them(name, text, value, warned):
    assert read(name, text) == (value, warned)


@pytest.mark.parametrize("text", ["41.250", "5.000", "2,5", "1,2,3", "nan", "inf", "-1", "many"])
def test_a_doubtful_count_is_refused(text):
    with pytest.raises(ValueError, match="candidates matches"):
        read("candidates", text)


@pytest.mark.parametrize(
    ("printed", "cause"),
    [
        (
            'reading\nException in thread "main" java.lang.OutOfMemoryError: heap\n\tat Error',
            'Exception in thread "main" java.lang.OutOfMemoryError: heap',
        ),
        ("a.Exception: x\n\tat a\nCaused by: b.Error: y\n\t... 3 more\n", "Caused by: b.Error: y"),
        ("Traceback:\n  File 'a'\n    raise Error\nKeyError: 3\n", "KeyError: 3"),
        ("panic: nil map\n\nmain.main()\n\t/a.go:5\n", "panic: nil map: main.main()"),
        ("  no such file\n", "no such file"),
    ],
)
def test_a_crash_is_told_by_its_error_and_not_by_a_frame(printed, cause):
    assert cause_of_crash(1, printed) == f"exit code 1: {cause}"


def test_only_a_shells_signs_are_warned_of():
    signs = ["m < {input}", "m >{output}", "m | sort", "m 2>&1", "make && m"]
    others = ["sh -c '>a; m < b | c'", "m --rule '>=3'", "m a|b", "find -exec m ;"]
    warned = [bool(shell_warning(MinerConfig(command=text))) for text in signs + others]
    assert warned == [True] * len(signs) + [False] * len(others)


@pytest.mark.parametrize(("patterns", "answer"), [(10, "differs"), (0, "agrees")])
def test_a_miner_that_prints_its_patterns_found_none_where_it_prints_none(patterns, answer):
    silent = {"patterns": None, "digest": ""}
    points = [{"patterns": patterns}, {"miner": "m"}, {"miner": "m"} | silent]
    points += [{"miner": "mute"} | silent, {"miner": "m", "parameters": {"quiet": "1"}} | silent]
    runs = with_answers(made_up_runs(points, repeats=1))
    assert [run.answer for run in runs[2:]] == [answer, "unchecked", "unchecked"]

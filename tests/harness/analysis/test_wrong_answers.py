"""Reference miners, and how a wrong answer explains itself. The miners are lines of shell."""

import re
from pathlib import Path

import pytest

from hausp import InputError
from hausp_bench.analysis.answers import with_answers
from hausp_bench.analysis.results import Results
from hausp_bench.analysis.wrong_answers import with_explained_answers
from hausp_bench.measuring.blocks import record_plan
from hausp_bench.measuring.plan import Setup
from hausp_bench.measuring.runner import Runner
from samples import made_up_runs, plan_here, write_config


def writing(*lines, **keys):
    return {"command": ["sh", "-c", 'printf "%s\\n" "$@" > "$0"', "{output}", *lines]} | keys


@pytest.fixture
def planned(folder, monkeypatch):
    """The data's only pattern is `1 -1 #UTIL: 8`."""
    monkeypatch.setattr("hausp_bench.measuring.rounds.ATTEMPTS", 1)
    Path("a.txt").write_text("1[8] -1 -2\n")

    def plan(miners, listed=("mine",), **experiment):
        experiments = {"e": {"datasets": ["A"], "miners": list(listed)} | experiment}
        write_config(
            {"A": {"path": "a.txt", "xi": ["90%"]}}, miners=miners, experiments=experiments
        )
        return plan_here()

    return plan


def measured(plan):
    """The rows, and what the console and the report say of them."""
    runs = with_explained_answers(record_plan(plan, plan.outputs), Setup.of(plan.study))
    return runs, Results(plan.study, runs).problems()


def test_a_wrong_answer_is_explained_once_and_both_outputs_are_kept(planned, monkeypatch):
    plan = planned({"mine": writing("1 -1 #UTIL: 7", "2 -1 #UTIL: 8")})
    _, [problem] = measured(plan)
    assert problem.startswith(
        "A at 90%, mine: WRONG; 2 patterns, expected 1; 1 extra: `2 -1` (utility 8); "
        "1 of another utility: `1 -1` (utility 7, not 8); its output and that of surplus are in "
    )
    kept = Path(re.search(r"are in (\S+)", problem)[1])
    assert "#UTIL: 7" in (kept / "found.txt").read_text()
    assert "#UTIL: 8" in (kept / "expected.txt").read_text()
    monkeypatch.delattr(Runner, "take_keeping_answer")
    assert measured(plan)[1] == [problem]
    assert measured(planned({"mine": writing("1 -1 #UTIL: 8")}))[1] == []
    assert not kept.exists()


def test_rules_are_checked_by_an_unlisted_reference_with_the_same_parameters(planned):
    Path("rules.py").write_text(
        "def right(path, xi, conf):\n    return [f'1 ==> 2 #CONF: {conf} #UTIL: 8', '3 ==> 4']\n"
    )
    printing = ["printf", "%s\\n", "3==>4", "took 1{fast}", "1 ==> 2  #CONF: {conf} #UTIL: 8"]
    miners = {
        "right": {"callable": "rules.py:right", "reference": "right"},
        "mine": {"command": printing, "reference": "right", "extract": {"work": r"took (\d+)"}},
        "turned": writing("2 ==> 1 #CONF: {conf} #UTIL: 8", "3 ==> 4", reference="right"),
    }
    plan = planned(miners, ["mine", "turned"], sweep={"conf": [1, 2], "fast": [0]})
    assert not plan.study.warnings
    runs, problems = measured(plan)
    assert [(run.miner, run.answer, bool(run.experiments)) for run in runs] == [
        *[("mine", "agrees", True)] * 2,
        *[("turned", "differs", True)] * 2,
        *[("right", "agrees", False)] * 2,
    ]
    assert "2 lines, expected 2; 1 missing: `1 ==> 2 #CONF: 2 #UTIL: 8`; 1 extra" in problems[1]


def test_an_answer_that_was_wrong_only_once_is_said_to_vary(planned):
    flaky = 'test -e .ran && echo "1 -1 #UTIL: 8" > $0; touch .ran $0'
    _, [problem] = measured(planned({"mine": {"command": ["sh", "-c", flaky, "{output}"]}}))
    assert "0 patterns, expected 1; run again, the two agreed; the answer of mine varies" in problem


def test_a_count_alone_gets_the_expected_count(planned):
    _, [problem] = measured(
        planned({"mine": {"command": "echo 5", "extract": {"patterns": "(5)"}}})
    )
    assert "WRONG; 5 patterns, expected 1 by surplus" in problem


@pytest.mark.parametrize(
    ("mine", "other", "sweep", "error"),
    [
        (writing(reference="othre"), {}, {}, "miners.mine.reference: .* did you mean 'other'"),
        (writing(reference="husp-sp", measure="average"), {}, {}, "reference miner's is total"),
        (writing("{max_length}"), {}, {"max_length": [2]}, "does not take max_length"),
        (writing("{top_k}"), writing("{top_k}", "{xi}"), {"top_k": [2]}, r"takes \{xi\}"),
    ],
)
def test_a_reference_that_cannot_answer_is_refused(planned, mine, other, sweep, error):
    miners = {"mine": {"reference": "other"} | mine, "other": other or writing()}
    with pytest.raises(InputError, match=error):
        planned(miners, sweep=sweep)


def test_only_the_named_reference_is_planned(planned):
    miners = {"mine": writing(reference="mine"), "port": writing(reference="hausp-pg-published")}
    tasks = planned(miners, ["mine", "port"]).tasks
    assert [task.point.miner for task in tasks] == ["mine", "port", "hausp-pg-published"]


def answers(*points):
    return [run.answer for run in with_answers(made_up_runs(points, repeats=1))]


def test_a_named_reference_takes_the_place_of_the_built_in_one():
    right, mine = ({"miner": name, "reference": "right", "digest": "x"} for name in ("right", "m"))
    assert answers({}, right, mine, mine | {"digest": "d"}) == [*["agrees"] * 3, "differs"]
    assert answers({}, right | {"status": "timeout"}, mine)[2] == "unchecked"
    assert answers(right | {"digest": "", "patterns": None}, mine) == ["unchecked"] * 2
    assert answers(right | {"digest": ""}, mine, mine | {"patterns": 3})[1:] == [
        "agrees",
        "differs",
    ]
    assert answers(right | {"threads": 2, "digest": "y"}, right) == ["differs", "agrees"]


def test_a_reference_point_that_failed_is_not_replaced_by_one_without_the_parameter():
    right, strict = {"miner": "right", "reference": "right"}, {"parameters": {"conf": "1"}}
    mine = right | strict | {"miner": "m", "digest": "x"}
    assert answers(right, right | strict | {"status": "timeout"}, mine)[2] == "unchecked"

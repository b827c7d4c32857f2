"""Built-in names that came later do not take over a study's own, and `auto` goes by measure."""

from pathlib import Path

import pytest

from hausp import InputError
from hausp_bench.analysis.answers import with_answers
from hausp_bench.analysis.grid import Grid
from hausp_bench.analysis.results import Results
from hausp_bench.analysis.runs_csv import read_runs, write_runs
from hausp_bench.measuring.blocks import measure_in_turns
from hausp_bench.measuring.runner import Side
from hausp_bench.study.load import load_study
from hausp_bench.study.runs import Answer
from naive import brute_force, spmf, uncontained
from samples import WORKED_EXAMPLE, made_up_runs, plan_here, skewed, write_config

#: Takes `maximal` and ignores it: it always reports the worked example's 11 patterns.
ELEVEN = {"command": "sh -c 'echo found 11' {input} {maximal}", "extract": {"patterns": r"d (\d+)"}}


@pytest.fixture
def study(save, folder):
    def write(version, miners, own=None, data=WORKED_EXAMPLE, xi="12%", **keys):
        save(spmf(data), "d.txt")
        experiments = {"e": {"datasets": ["D"], "miners": miners, **keys}}
        datasets = {"D": {"path": "d.txt", "xi": xi}}
        top = {"version": version, "miners": own or {}, "timing": "alone", "passes": 1}
        write_config(datasets, experiments=experiments, **top)
        return load_study("paper")

    return write


def measured():
    """As they come back from `runs.csv`."""
    [runs] = measure_in_turns(plan_here(), [Side()])
    write_runs(runs, Path("runs.csv"))
    return with_answers(read_runs(Path("runs.csv")))


@pytest.mark.slow
@pytest.mark.parametrize("version", [2, 3])
def test_maximal_is_the_option_only_from_version_3(study, version):
    loaded = study(version, ["mine", "surplus"], {"mine": ELEVEN}, sweep={"maximal": [False, True]})
    runs = measured()
    found = {(r.miner, r.parameters.get("maximal")): (r.patterns, r.answer) for r in runs}
    variants = [each.miner for each in Grid(Results(loaded, runs), "e").variants]
    right = 11, Answer.AGREES
    if version == 2:
        assert found == {
            ("mine", "false"): right,
            ("mine", "true"): right,
            ("surplus", None): right,
        }
        assert variants == ["mine", "mine", "surplus"]
    else:
        fewer = len(uncontained(brute_force(WORKED_EXAMPLE, "0.12"), maximal=True))
        assert found["surplus", "true"] == (fewer, Answer.AGREES)
        assert found["mine", "true"] == (11, Answer.DIFFERS)
        assert found["surplus", "false"] == found["mine", "false"] == right
        assert variants == ["mine", "surplus"]


@pytest.mark.parametrize("version", [1, 2])
def test_an_own_parameter_may_have_any_value(study, version):
    study(version, ["mine"], {"mine": ELEVEN}, sweep={"maximal": ["lazy"]})
    mine, reference = plan_here().tasks
    assert mine.point.parameters == (("maximal", "lazy"),)
    assert mine.point.question == reference.point.question
    assert (reference.point.parameters, reference.keywords) == ((), {})


@pytest.mark.parametrize(
    ("version", "sweep", "message"),
    [
        (2, {"closed": [True]}, "put `version: 3`"),
        (3, {"closed": ["lazy"]}, "closed must be true or false"),
        (3, {"maximal": [True], "top_k": [5]}, "not with top_k"),
    ],
)
def test_a_sweep_that_cannot_be_the_option_is_refused(study, version, sweep, message):
    with pytest.raises(InputError, match=message):
        study(version, ["surplus"], sweep=sweep)


def test_the_reference_for_total_utility(study):
    study(3, ["mine"], {"mine": {"command": "true {input}", "measure": "total"}})
    assert [task.point.miner for task in plan_here().tasks] == ["mine", "surplus-total"]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("keys", "reference", "answer"),
    [({}, "surplus", Answer.AGREES), ({"measure": "total"}, "husp-sp", Answer.DIFFERS)],
)
def test_an_own_miner_named_surplus_total_stays_the_own(study, keys, reference, answer):
    own = ELEVEN | keys | {"command": "sh -c 'echo found 11' {input}"}
    study(2, ["surplus-total"], {"surplus-total": own})
    found = {run.miner: run.answer for run in measured()}
    assert found == {"surplus-total": answer, reference: Answer.AGREES}


def test_in_an_older_table_the_names_are_the_users_own(folder):
    rows = [{"miner": "husp-sp", "patterns": 5}, {"miner": "surplus-total", "patterns": 7}]
    rows += [{"miner": "mine", "patterns": 6, "parameters": {"maximal": "true"}}]
    old = [row | {"format": 3, "measure": "total", "digest": ""} for row in rows]
    write_runs(made_up_runs(old, repeats=1), table := folder / "runs.csv")
    answers = [run.answer for run in with_answers(read_runs(table))]
    assert answers == [Answer.AGREES, Answer.DIFFERS, Answer.DIFFERS]


def test_each_measure_gets_its_own_automatic_thresholds(study):
    study(3, ["surplus", "surplus-total"], data=skewed(), xi="auto")
    points = [task.point for task in plan_here().tasks]
    average = min(point.xi for point in points if point.miner == "surplus")
    assert min(point.xi for point in points if point.miner == "surplus-total") > 2 * average

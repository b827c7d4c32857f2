"""Which points share a block, and that a block keeps no run of other data or code."""

from pathlib import Path

import pytest

from hausp import InputError
from hausp_bench.measuring.blocks import record_block
from hausp_bench.measuring.plan import Setup, blocks_of, tasks_on
from hausp_bench.measuring.progress import Launch
from hausp_bench.measuring.records import BlockRuns, Records, Remeasure
from hausp_bench.stats.samples import samples_of
from hausp_bench.study.load import load_study
from hausp_bench.study.paths import Outputs, data_file
from hausp_bench.study.runs import Run
from samples import plan_here, write_config

SEQUENCES = "1[1] -1 -2\n2[3] -1 -2\n"


def blocks(experiments, **top):
    """Of a study whose datasets are not prepared."""
    datasets = {name: {"path": "absent.txt", "xi": [0.5]} for name in "ABCD"}
    write_config(datasets, experiments=experiments, miners={"own": {"command": "true"}}, **top)
    study = load_study("paper")
    tasks = [task for name in study.datasets for task in tasks_on(study, name, None)]
    return {
        name: [f"{task.point.dataset} {task.point.miner}" for task in block]
        for name, block in blocks_of(study, tasks).items()
    }


def on_a(*miners, **more):
    return {"datasets": ["A"], "miners": list(miners), **more}


@pytest.fixture(autouse=True)
def runs_can_be_paced(monkeypatch):
    monkeypatch.setattr("hausp_bench.measuring.plan.can_pace", lambda: True)


def test_a_shared_point_is_in_one_block_and_no_experiment_waits_for_anothers(folder):
    assert blocks({"a": on_a("surplus", "hausp-pg"), "b": on_a("hausp-pg", "ehausm")}) == {
        "A/a": ["A surplus"],
        "A/a+b": ["A hausp-pg"],
        "A/b": ["A ehausm"],
    }


@pytest.mark.parametrize(
    "alone", [on_a("own", "hausp-pg"), on_a("ehausm", "hausp-pg", timing="alone")]
)
def test_runs_that_may_be_timed_alone_share_their_rivals_rounds(folder, alone):
    assert blocks({"a": alone, "b": on_a("hausp-pg", "surplus")}) == {
        "A/a+b": [f"A {alone['miners'][0]}", "A hausp-pg"],
        "A/b": ["A surplus"],
    }


def test_the_datasets_of_a_curve_that_is_timed_alone_share_a_block(folder):
    experiments = {
        name: {"datasets": list(name), "miners": ["surplus"], "xi": [0.5], "x": x}
        for name, x in [("AB", "size"), ("BC", "size"), ("CD", "xi")]
    }
    assert list(blocks(experiments, timing="alone").values()) == [
        ["A surplus", "B surplus", "C surplus"],
        ["D surplus"],
    ]
    assert len(blocks(experiments)) == 4


def test_each_experiment_has_its_own_exact_answers(folder):
    experiments = {"a": on_a("hausp-pg-published", min_utility=[1, 2]), "b": on_a("hausp-pg")}
    assert blocks(experiments)["A/a"] == ["A hausp-pg-published"] * 2 + ["A surplus"] * 2


def test_close_thresholds_have_their_own_records(folder, save):
    write_config({"D": {"path": str(save(SEQUENCES)), "xi": [0.22, 0.2200001]}})
    assert len({task.name for task in plan_here().tasks}) == 2


def block_of_a_miner_that(does, folder, save):
    """Its first run that finds a record does this. Returns the plan, and what measures it."""
    save(f"if ls results/*/runs/D/m && mkdir once; then {does}; fi\n", "miner.sh")
    miners = {"m": {"command": "sh miner.sh"}}
    datasets = {"D": {"path": str(save(SEQUENCES)), "xi": [0.5]}}
    write_config(datasets, ["m"], miners=miners, repeats=3, timing="alone")
    plan = plan_here()
    Launch(remeasure={"D/all": Remeasure.UNFINISHED}).write()
    return plan, lambda: record_block(
        Setup(**{key: getattr(plan, key) for key in Setup.model_fields}), "D/all"
    )


def kept_and_set_aside(plan):
    records, [task, _] = Records(plan.study.outputs), plan.tasks
    others = records.other_than([BlockRuns(records=map(records.path, plan.tasks), runs=())])
    return len(records.of(task)), len(list(others))


@pytest.mark.slow
@pytest.mark.parametrize("file", ["miner.sh", data_file("D")])
def test_a_run_during_an_edit_is_set_aside_even_if_the_file_is_restored(folder, save, file):
    edit = f"cp -p {file} kept; echo >> {file}; cp -p kept {file}"
    plan, measure = block_of_a_miner_that(edit, folder, save)
    measure()
    assert kept_and_set_aside(plan) == (3, 1)


@pytest.mark.slow
@pytest.mark.parametrize("file", [Path("miner.sh"), data_file("D")])
def test_a_block_stops_at_a_file_that_stays_changed(folder, save, file):
    plan, measure = block_of_a_miner_that(f"echo >> {file}", folder, save)
    original = file.read_bytes()
    for _ in range(2):
        with pytest.raises(InputError, match=f"{file} changed after the workflow started"):
            measure()
        assert kept_and_set_aside(plan) == (1, 1)
    file.write_bytes(original)
    measure()
    assert kept_and_set_aside(plan) == (3, 1)


@pytest.mark.slow
def test_a_miner_that_writes_itself_anew_in_every_run_is_measured(folder, save):
    plan, measure = block_of_a_miner_that(":; fi; if true; then touch miner.sh", folder, save)
    measure()
    assert kept_and_set_aside(plan)[0] == 3


def test_a_point_has_one_time_in_every_table_that_has_it(folder):
    def block(miner, pace):
        run = Run(dataset="D", miner=miner, status="ok", seconds=100 / pace, pace=pace, pacer="p")
        return Records(Outputs.of("paper")).with_usual_pace([run])

    first, slow, fast = block("a", 100), block("b", 50), block("c", 200)
    for table in (slow, slow + fast, first + slow + fast):
        assert {sample.median("seconds") for sample in samples_of(table)} == {1}

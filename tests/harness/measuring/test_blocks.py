"""Which points share a block, and that a block keeps no run of other data or code."""

import sys
import time
from pathlib import Path

import pytest

from hausp import InputError
from hausp_bench.analysis.answers import with_answers
from hausp_bench.measuring.blocks import record_plan
from hausp_bench.measuring.plan import blocks_of, tasks_on
from hausp_bench.measuring.records import BlockRuns, Records
from hausp_bench.stats.samples import samples_of
from hausp_bench.study.load import load_study
from hausp_bench.study.paths import Outputs, data_file
from hausp_bench.study.runs import Run
from hausp_bench.study.storage import sha256
from samples import plan_here, write_config

SEQUENCES = "1[1] -1 -2\n2[3] -1 -2\n"


def blocks(experiments, **top):
    """Of a study whose datasets are not prepared."""
    datasets = {name: {"path": "absent.txt", "xi": [0.5]} for name in "ABCD"}
    write_config(datasets, experiments=experiments, miners={"own": {"command": "true"}}, **top)
    study = load_study("paper")
    tasks = [task for name in study.datasets for task in tasks_on(study, name, None)]
    return {
        name: [f"{task.point.dataset} {task.point.miner}" for task in block.tasks]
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


@pytest.fixture
def measure(folder, save):
    """Measures the study as it is now, and returns how often the miner has been run in all."""

    def again(script=None, miner=None, **config):
        if script is not None:
            save(f"echo >> .calls; call=$(wc -l < .calls)\n{script}\n", "miner.x")
            datasets = {"D": {"path": str(save(SEQUENCES, "d.txt")), "xi": [0.5]}}
            config = {"repeats": 3, "timing": "alone"} | config
            miners = {"m": {"command": "sh miner.x {xi}"} | (miner or {})}
            write_config(config.pop("datasets", datasets), ["m"], miners=miners, **config)
        plan = plan_here()
        again.rows = with_answers(record_plan(plan, plan.outputs))
        return len(Path(".calls").read_text())

    return again


@pytest.fixture(autouse=True)
def no_run_is_disturbed(monkeypatch):
    """So that the number of runs does not depend on other load."""
    monkeypatch.setattr("hausp_bench.measuring.rounds.ATTEMPTS", 1)
    monkeypatch.setattr("hausp_bench.measuring.edit_watch._SLOW_LOOK_SECONDS", 600)


def kept_and_set_aside():
    records = Records(Outputs.of("paper"))
    files = list(Outputs.of("paper").records.glob("D/m/*.jsonl"))
    kept = [file for file in files if len(file.name.split(".")) == 3]
    others = records.other_than([BlockRuns(records=kept)])
    return sum(len(file.read_text().splitlines()) for file in kept), sum(
        r.miner == "m" for r in others
    )


@pytest.mark.parametrize("file", ["miner.x", data_file("D")])
def test_a_run_during_an_edit_is_set_aside_even_if_the_file_is_restored(measure, file):
    measure(f"if test $call = 2; then cp -p {file} .kept; echo >> {file}; cp -p .kept {file}; fi")
    assert kept_and_set_aside() == (3, 1)


@pytest.mark.parametrize("file", ["miner.x", "deep/helper.pl", data_file("D")])
def test_a_block_stops_at_a_file_that_stays_changed(measure, save, file):
    Path("deep").mkdir()
    save("", "deep/helper.pl")
    with pytest.raises(InputError, match=f"{file} changed after the workflow started"):
        measure(f"if test $call = 2; then echo >> {file}; fi")
    assert kept_and_set_aside() == (1, 1)


def test_a_miner_that_writes_itself_anew_in_every_run_is_measured(measure):
    calls = measure("touch miner.x")
    assert (kept_and_set_aside(), measure()) == ((3, 0), calls)
    with Path("miner.x").open("a") as file:
        file.write("# It is still code.")
    assert measure() > calls


@pytest.mark.parametrize(
    "script",
    [
        "echo $call > stats.txt",
        "echo $call >> old.txt",
        "echo $call > run-$call.txt",
        "echo $call > out-$1.txt",
        "test -e cache.bin || echo $call > cache.bin",
        "if test $call = 2; then echo note >> README.md; echo > paper.aux; fi",
    ],
)
@pytest.mark.parametrize("repeats", [1, 3])
def test_what_a_miner_writes_is_no_code(measure, save, script, repeats):
    save("", "old.txt")
    calls = measure(script, repeats=repeats)
    assert (kept_and_set_aside(), measure()) == ((repeats, 0), calls)
    measure(script, repeats=repeats, datasets={"D": {"path": "d.txt", "xi": [0.5, 0.6]}})
    assert kept_and_set_aside() == (2 * repeats, 0)


def test_a_file_that_appeared_during_a_run_is_code_once_it_is_edited(measure, save):
    calls = measure("test -e helper.c || echo > helper.c")
    save("edited", "helper.c")
    assert measure() == calls + 3


def test_a_file_that_watch_spells_out_never_becomes_output(measure, save):
    save("", "core.c")
    with pytest.raises(InputError, match=r"core\.c changed"):
        measure("echo >> core.c", {"watch": ["core.c"]})


def test_a_commands_script_never_becomes_output(measure):
    with pytest.raises(InputError, match=r"miner\.x changed"):
        measure("if test $call -gt 1; then echo >> miner.x; fi")


def test_an_edit_that_is_undone_during_the_next_run_leaves_no_answer_behind(measure, save):
    save("echo '2 -1 #UTIL: 3'", "core.sh")
    edit = "if test $call = 2; then cp core.sh .kept; echo 'echo 7 \\#UTIL: 1' > core.sh; fi"
    measure(f". ./core.sh; {edit}; if test $call = 3; then cp .kept core.sh; fi")
    assert {run.answer for run in measure.rows} == {"agrees"}


def test_a_file_that_cannot_be_read_fails_no_block(measure, save, monkeypatch):
    def refusing(file):
        if file.name == "private":
            raise PermissionError
        return sha256(file)

    save("", "private")
    monkeypatch.setattr("hausp_bench.measuring.code_files.sha256", refusing)
    assert measure("") == 3


def test_a_module_that_is_edited_between_passes_stops_the_block(measure, save, monkeypatch):
    helper = save("", "helper.py")
    save("import helper\ndef mine(path, xi): return []", "own.py")
    miners = {"m": {"callable": "own:mine", "code": ["own.py"]}}
    datasets = {"D": {"path": str(save(SEQUENCES)), "xi": [0.5]}}
    write_config(datasets, ["m"], miners=miners, passes=2, repeats=2)
    between = "hausp_bench.measuring.recording._wait_for_pass"
    monkeypatch.setattr(between, lambda started: started and helper.write_text("edited = 1"))
    with pytest.raises(InputError, match=r"helper\.py changed"):
        measure()


def test_runs_wait_to_be_kept_while_a_large_folder_is_seldom_looked_at(measure, monkeypatch):
    monkeypatch.setattr("hausp_bench.measuring.edit_watch.EditWatch.is_due", False)
    with pytest.raises(InputError, match=r"miner\.x changed"):
        measure("if test $call = 2; then echo >> miner.x; fi")
    assert kept_and_set_aside() == (0, 3)


@pytest.mark.parametrize("kind", ["callable", "command"])
def test_an_upgraded_package_counts(measure, save, tmp_path_factory, monkeypatch, kind):
    package = tmp_path_factory.mktemp("site-packages") / "library.py"
    package.write_text("")
    monkeypatch.setenv("PYTHONPATH", str(package.parent))
    body = "__import__('lib' + 'rary'); print(file=open('.calls', 'a')); return []"
    save(f"def mine(path, xi): {body}\nif __name__ == '__main__': mine(0, 0)", "own.py")
    miner = (
        {"callable": "own:mine"} if kind == "callable" else {"command": [sys.executable, "own.py"]}
    )
    write_config({"D": {"path": str(save(SEQUENCES)), "xi": [0.5]}}, ["m"], miners={"m": miner})
    assert [measure(), measure()] == [1, 1]
    package.write_text("upgraded = True")
    assert plan_here().own_code["m"].change == f"{package} changed"
    assert [measure(), measure()] == [2, 2]
    package.write_text("")
    assert measure() == 2


@pytest.mark.parametrize("wrong_call", [1, 2])
def test_the_answer_of_a_run_that_is_not_timed_is_checked(measure, wrong_call):
    """The first shows how to time the point, and the second is too idle for a paced time."""
    wrong = f"if test $call = {wrong_call}; then echo '7 -1 #UTIL: 1'; fi"
    idle = "if test $call = 2; then sleep 0.3; fi"
    busy = "i=0; while test $i -lt 30000; do i=$((i + 1)); done"
    measure(f"echo '2 -1 #UTIL: 3'; {wrong}; {idle}; {busy}", timing="paced", repeats=2)
    [sample] = (each for each in samples_of(measure.rows) if each.point.miner == "m")
    assert (sample.answer, len(sample.runs)) == ("differs", 2)
    assert all(run.seconds is None for run in sample.untimed)


def test_passes_share_the_runs_and_keep_their_distance(measure, monkeypatch):
    monkeypatch.setattr("hausp_bench.measuring.recording.SECONDS_BETWEEN_PASSES", 0.5)
    assert measure("date +%s.%N >> .times", repeats=4, passes=3) == 4
    assert [run.pass_number for run in measure.rows if run.miner == "m"] == [1, 1, 2, 3]
    times = list(map(float, Path(".times").read_text().split()))
    assert times[3] - times[0] > 0.5
    monkeypatch.setattr(time, "sleep", lambda _: pytest.fail("there is nothing to wait for"))
    assert measure() == 4


def test_more_passes_measure_only_the_new_ones(measure, monkeypatch):
    monkeypatch.setattr("hausp_bench.measuring.recording.SECONDS_BETWEEN_PASSES", 0)
    assert [measure("", passes=passes) for passes in (1, 3)] == [3, 5]
    assert [run.pass_number for run in measure.rows if run.miner == "m"] == [1, 2, 3]


def test_a_point_has_one_time_in_every_table_and_folder(folder, monkeypatch):
    monkeypatch.setenv("HAUSP_CACHE", str(folder / "cache"))

    def block(miner, pace, preset="paper"):
        run = Run(dataset="D", miner=miner, status="ok", seconds=100 / pace, pace=pace, pacer="p")
        return Records(Outputs.of(preset)).with_usual_pace([run])

    first, slow, fast = block("a", 100), block("b", 50), block("c", 200)
    for table in (slow, slow + fast, first + slow + fast, block("a", 70, "elsewhere")):
        assert {sample.median("seconds") for sample in samples_of(table)} == {1}


def test_each_count_of_a_dataset_is_one_block(folder):
    experiments = {
        "one": {"datasets": ["A"], "miners": ["surplus"]},
        "two": {"datasets": ["A"], "miners": ["hausp-pg"]},
    }
    assert blocks(experiments, count_instructions=True) == {
        "A/one": ["A surplus"],
        "A/two": ["A hausp-pg"],
        "A/one+two.count1": ["A surplus", "A hausp-pg"],
        "A/one+two.count2": ["A surplus", "A hausp-pg"],
    }

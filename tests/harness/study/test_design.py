"""An experiment's points, and what each miner is told."""

from fractions import Fraction

import pytest

from hausp import InputError
from hausp_bench.study.config import Study
from hausp_bench.study.design import DataFacts, points_of
from hausp_bench.study.load import load_study


@pytest.fixture
def points(save, folder):
    def expand(keys, miner="m", keywords=(), **facts):
        save(
            "datasets: {D: {path: d.txt, xi: 1%}}\nminers: {m: {callable: 'm:m'}}\n"
            f"experiments: {{e: {{datasets: [D], miners: [m, surplus], {keys}}}}}",
            "config.yaml",
        )
        # As a job of the workflow gets it.
        study = Study.model_validate_json(
            load_study("paper").model_dump_json(exclude_defaults=True)
        )
        experiment = study.experiments["e"]
        return list(points_of(study, experiment, "D", miner, DataFacts(**facts), keywords))

    return expand


def test_a_value_stays_as_typed_and_a_function_gets_what_it_stands_for(points):
    found = points("sweep: {v: [on, Off, true, 1.10, 1.1, 010, 1:30, 1_000, 'no']}", keywords=["v"])
    typed = ["on", "Off", "true", "1.10", "1.1", "010", "1:30", "1_000", "no"]
    assert [point.parameter("v") for point, _ in found] == typed
    assert [told["v"].text for _, told in found] == typed
    values = [True, False, True, 1.1, 1.1, 10, "1:30", 1000, "no"]
    assert [repr(told["v"].value) for _, told in found] == list(map(repr, values))


def test_a_count_among_the_options_gets_plain_digits(points):
    found = points("sweep: {top_k: [1_000, 010]}")
    assert [told["top_k"].text for _, told in found] == ["1000", "10"]


def test_values_may_be_shared_by_an_anchor(points):
    found = points("sweep: {v: &both [on, off], w: *both}", keywords=["v", "w"])
    assert [point.setting for point, _ in found][:2] == ["1%, v on, w on", "1%, v on, w off"]


def test_only_what_changes_the_answer_is_in_the_question(points):
    keys = "sweep: {min_support: [2, 5%], cut: [a, b]}, threads: [1, 2]"
    own, built_in = points(keys, keywords=["cut", "min_support"]), points(keys, "surplus")
    assert (len(own), len(built_in)) == (4, 4)
    assert {point.question for point, _ in own} == {point.question for point, _ in built_in}
    assert len({point.question for point, _ in own}) == 2


def test_an_item_is_told_by_its_number_in_the_prepared_file(points):
    [(point, told)] = points("sweep: {contains: milk}", "surplus", item_names=("bread", "milk"))
    assert (point.parameter("contains"), told["contains"].text) == ("milk", "2")
    with pytest.raises(InputError, match="no item 'mlik'; did you mean 'milk'"):
        points("sweep: {contains: mlik}", "surplus", item_names=("bread", "milk"))


def test_an_absolute_threshold_gets_its_share_once_the_data_is_known(points):
    assert [point.xi for point, _ in points("min_utility: [5]")] == [None]
    [(point, _)] = points("min_utility: [5]", total_utility=Fraction(50))
    assert point.xi == Fraction(1, 10)


def test_a_miner_goes_without_an_option_that_only_another_takes(save, folder):
    """As in releases where these names were the user's own."""
    save(
        "datasets: {D: {path: d.txt, xi: 1%}}\n"
        "miners: {a: {command: 'a {max_gap}'}, b: {command: b}, c: {callable: 'm:m'}}\n"
        "experiments: {e: {datasets: [D], miners: [a, b, c, hausp-pg, surplus],"
        " sweep: {max_gap: [1, 2]}}}",
        "config.yaml",
    )
    study = load_study("paper")
    experiment = study.experiments["e"]
    counts = [
        len(list(points_of(study, experiment, "D", m, DataFacts()))) for m in experiment.miners
    ]
    assert counts == [2, 1, 1, 1, 2]
    assert study.warnings == tuple(
        f"{name!r} does not take max_gap, so it is measured without it"
        for name in ("b", "hausp-pg")
    )

"""The keys that choose what figures and tables show, and how."""

from pathlib import Path

import pytest

from hausp import InputError
from hausp_bench.study.load import load_study
from studies import results_of

pytestmark = pytest.mark.usefixtures("folder")

POINTS = [{}, {"miner": "mine", "dataset": "B"}]
TIMES = {"metrics": ["seconds"]}


@pytest.mark.parametrize(
    ("experiment", "style", "message"),
    [
        (
            {"figures": {"f": TIMES | {"miners": ["ehausm"]}}},
            {},
            "f.miners: .*known: surplus, mine",
        ),
        ({"tables": {"t": TIMES | {"datasets": ["Sign"]}}}, {}, "t.datasets: .*known: A, B"),
        ({"figures": {"f": {"metrics": ["zzz"]}}}, {}, "known: seconds, peak_mib"),
        ({"figures": {"f": TIMES | {"who": []}}}, {}, "known: metrics, miners, datasets"),
        ({"figures": {"f": {"miners": ["mine"]}}}, {}, "f.metrics is missing"),
        ({"figures": {"f": "seconds"}}, {}, "f must be a list of metrics"),
        ({"subject": "ehausm"}, {}, "e.subject: .*known: surplus, mine"),
        ({}, {"colours": {"zzz": "red"}}, "style.colours: .*known: surplus"),
        ({}, {"colours": {"mine": "crimsn"}}, "did you mean 'crimson'"),
        ({}, {"colours": {"mine": None}}, "in quotes"),
        ({}, {"height": "4"}, "style.height: give a length"),
        ({}, {"columns": 0}, "style.columns must"),
    ],
)
def test_a_mistake_gets_the_way_out(experiment, style, message):
    with pytest.raises(InputError, match=message):
        results_of(POINTS, experiment, style=style)


def test_a_preset_may_leave_out_what_a_figure_or_the_subject_names():
    chosen = TIMES | {"miners": ["mine", "surplus"], "datasets": ["A", "B"]}
    results_of(POINTS, {"figures": {"f": chosen}, "subject": "mine"})
    Path("presets").mkdir()
    Path("presets/few.yaml").write_text("experiments: {e: {miners: [surplus], datasets: [A]}}")
    assert load_study("few").experiments["e"].miners == ("surplus",)

"""Results without measuring: a config in the current folder, and made-up runs."""

from pathlib import Path

import yaml

from hausp_bench.analysis.results import Results
from hausp_bench.study.load import load_study
from samples import made_up_runs

AWKWARD = "=_my $x$ <b> & \\miner 100%"
MINE = {"mine": {"callable": "mine:mine", "label": AWKWARD}}


def results_of(points, experiment=(), noise=0.0, repeats=5, passes=1, **config):
    """One experiment, `e`, of the points' datasets and miners. Its figure is `f`."""
    points = [{"dataset": "A", "miner": "surplus", "experiments": "e"} | point for point in points]
    names = {
        f"{key}s": list(dict.fromkeys(p[key] for p in points if p["experiments"]))
        for key in ("dataset", "miner")
    }
    experiment = names | {"figures": {"f": ["seconds"]}} | dict(experiment)
    datasets = {name: {"path": "absent.txt"} for name in experiment["datasets"]}
    config = {"datasets": datasets, "miners": MINE, "experiments": {"e": experiment}} | config
    Path("config.yaml").write_text(yaml.safe_dump(config, sort_keys=False))
    runs = made_up_runs(points, repeats, noise)
    runs = [run.but(round=f"{run.round}{run.repeat}") for run in runs]
    runs = [run.but(pass_number=1 + (run.repeat - 1) * passes // repeats) for run in runs]
    return Results(load_study("paper"), runs)

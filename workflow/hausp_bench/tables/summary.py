"""The table of every point, and the two tables of the datasets."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence

from hausp.internal import percent
from hausp_bench.analysis.grid import Grid, Setting, stand_in_tag, statistics_of
from hausp_bench.analysis.results import Results
from hausp_bench.stats.samples import Sample
from hausp_bench.study.metrics import METRICS
from hausp_bench.study.points import DATASET
from hausp_bench.study.runs import Status
from hausp_bench.tables.comparisons import (
    explained,
    for_people,
    for_programs,
    settings_column,
    stopped,
)
from hausp_bench.tables.formats import Table, number, rounded

_WITH_OWN_COLUMNS = ("seconds", "peak_mib", "candidates", "patterns")
_FEATURES = {
    "sequences": "Sequences",
    "items": "Items",
    "mean_length": "Mean length",
    "longest": "Longest",
    "itemsets_per_sequence": "Itemsets a sequence",
    "items_per_itemset": "Items an itemset",
}
_UTILITIES = {
    "min_utility": "Min",
    "max_utility": "Max",
    "mean_utility": "Mean",
    "median_utility": "Median",
    "sd_utility": "SD",
    "cv": "CV",
    "skewness": "Skewness",
    "kurtosis": "Kurtosis",
}


def reach(sample: Sample) -> str:
    """How far the interval of its time reaches, as a share of the time."""
    time = sample.typical("seconds")
    return f"{time.high / time.value - 1:.1%}" if time.bounded and time.value else ""


def _row(sample: Sample, further: Sequence[str]) -> list[str]:
    point, seconds = sample.point, sample.values("seconds") or [math.nan]
    return [
        *(point.dataset, sample.first.provenance, point.miner),
        *(sample.failure or Status.OK, sample.answer),
        *(percent(point.xi) if point.xi else "", str(point.threads), str(len(sample.finished))),
        *(number(value, 4) for value in (sample.median("seconds"), min(seconds), max(seconds))),
        number(sample.median("peak_mib"), 1),
        *(number(sample.median(name), 0) for name in ("candidates", "patterns")),
        *(number(value or math.nan, 4) for value in sample.typical("seconds")),
        " ".join(f"{name}={value}" for name, value in point.parameters),
        *(for_programs(sample, metric) for metric in further),
    ]


def _view(results: Results, grids: Sequence[Grid]) -> Table:
    """Of the points that are in an experiment, in few enough columns for print."""
    listed = [sample for sample in results.samples if sample.first.experiments]
    samples = listed or results.samples
    datasets = list(dict.fromkeys(sample.point.dataset for sample in samples))
    samples = sorted(samples, key=lambda s: (datasets.index(s.point.dataset), s.point.xi or 0))
    settings = [Setting.of(sample.point, threaded=False) for sample in samples]
    heading, cell_of = settings_column(settings)
    rows = []
    for sample, setting in zip(samples, settings, strict=True):
        miner, threads = sample.point.miner, sample.point.threads
        names = {g.experiment.labels.get(miner) for g in grids if miner in g.experiment.miners}
        label = (names.pop() if len(names) == 1 else None) or results.study.label(miner)
        cells = [rounded(sample.typical("seconds").value), reach(sample)]
        cells += [number(sample.typical("peak_mib").value, 1), for_people(sample, "patterns")]
        rows.append(
            [
                setting.value(DATASET) + stand_in_tag([sample]),
                cell_of(setting),
                label if threads == 1 else f"{label}, {threads} threads",
                *([stopped(sample), "", "", ""] if sample.failure else cells),
            ]
        )
    header = ["Dataset", heading, "Miner", "Time (s)", "±", "MiB", "Patterns"]
    note = f"±: the time's 95% interval reaches this far up. {explained(row[-1] for row in rows)}"
    return Table("Every point", header, rows, 3, note.strip(), grouped=True)


def summary(results: Results, grids: Sequence[Grid]) -> Table:
    header = ["Dataset", "Data", "Miner", "Status", "Answer", "ξ", "Threads", "Repeats"]
    header += ["Median s", "Min s", "Max s", "Peak MiB", "Candidates", "Patterns"]
    header += ["Typical s", "Low s", "High s", "Parameters"]
    extracted = (
        name for sample in results.samples for run in sample.runs for name in run.extracted
    )
    metrics = dict.fromkeys([*METRICS, *extracted, *results.study.metrics])
    further = [name for name in metrics if name not in _WITH_OWN_COLUMNS]
    rows = [_row(sample, further) for sample in results.samples]
    return Table("Every point", header + further, rows, words=5, views=[_view(results, grids)])


def _datasets(title: str, columns: Mapping[str, str], results: Results) -> Table:
    def cells(statistics: Mapping[str, float]) -> list[str]:
        cv = statistics.get("sd_utility", math.nan) / (statistics.get("mean_utility") or math.nan)
        known = {**statistics, "cv": cv}
        return [number(known.get(key, math.nan), 2).removesuffix(".00") for key in columns]

    measured: dict[str, list[Sample]] = {}
    for sample in results.samples:
        measured.setdefault(sample.point.dataset, []).append(sample)
    rows, note = [], ""
    for name in dict.fromkeys([*results.data, *measured]):
        record = results.data.get(name)
        own = record.statistics if record else statistics_of(results, measured[name])
        if own.keys() <= {"sequences"}:
            note = "The data was not at hand, so its own statistics are missing."
        if any(known := cells(own)):
            rows.append([name, (record or measured[name][0].first).provenance, *known])
        dataset = results.study.datasets.get(name)
        if dataset and any(published := cells(dataset.published)):
            rows.append([name, "published", *published])
    return Table(title, ["Dataset", "Data", *columns.values()], rows, 2, note)


def dataset_features(results: Results) -> Table:
    return _datasets("Features of the datasets", _FEATURES, results)


def dataset_utilities(results: Results) -> Table:
    return _datasets("Utility of a sequence", _UTILITIES, results)

"""The table of every point, and the two tables of the datasets."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from fractions import Fraction

from hausp.internal import percent
from hausp_bench.analysis.grid import Grid, Setting, stand_in_tag, statistics_of
from hausp_bench.analysis.notes import DISTURBED, one_moment
from hausp_bench.analysis.results import Results
from hausp_bench.stats.samples import Sample
from hausp_bench.study.metrics import METRICS, Metric
from hausp_bench.study.runs import Status
from hausp_bench.tables.comparisons import (
    MARGINS,
    explained,
    for_people,
    for_programs,
    settings_column,
    stopped,
)
from hausp_bench.tables.formats import Table, margin, number, rounded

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


def _row(sample: Sample, further: Sequence[Metric]) -> list[str]:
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


def _joined(*parts: str) -> str:
    return ", ".join(filter(None, parts))


def _view(results: Results, grids: Sequence[Grid]) -> Table:
    """A table of the points that are in an experiment, in few enough columns for print."""
    listed = [sample for sample in results.samples if sample.first.experiments]
    samples = listed or results.samples
    datasets = list(dict.fromkeys(sample.point.dataset for sample in samples))
    named = results.conditions

    def order(sample: Sample) -> tuple[int, int, Fraction]:
        machine = named.machines.index(named.machine(sample))
        return datasets.index(sample.point.dataset), machine, sample.point.xi or Fraction()

    samples = sorted(samples, key=order)
    settings = [Setting.of(sample.point, threaded=False) for sample in samples]
    heading, cell_of = settings_column(settings)
    rows = []
    for sample, setting in zip(samples, settings, strict=True):
        miner, threads = sample.point.miner, sample.point.threads
        names = {g.experiment.labels.get(miner) for g in grids if miner in g.experiment.miners}
        label = (names.pop() if len(names) == 1 else None) or results.study.label(miner)
        time = sample.typical("seconds")
        cells = [rounded(time.value) + (DISTURBED if sample.disturbed else ""), margin(time)]
        cells += [number(sample.typical("peak_mib").value, 1)]
        cells += [for_people(results.study, sample, "patterns")]
        rows.append(
            [
                _joined(sample.point.dataset, named.machine(sample)) + stand_in_tag([sample]),
                cell_of(setting),
                _joined(label, f"{threads} threads" if threads != 1 else "", named.version(sample)),
                *([stopped(sample), "", "", ""] if sample.failure else cells),
            ]
        )
    header = ["Dataset", heading, "Miner", "Time (s)", "±", "MiB", "Patterns"]
    timed = [sample for sample in samples if sample.finished and not sample.failure]
    said = [MARGINS, *(f"{text}." for text in one_moment(timed, "Intervals"))]
    note = " ".join([*said, explained(cell for row in rows for cell in row[3:])])
    return Table("Every point", header, rows, 3, note.strip(), grouped=True)


def summary(results: Results, grids: Sequence[Grid]) -> Table:
    header = ["Dataset", "Data", "Miner", "Status", "Answer", "ξ", "Threads", "Repeats"]
    header += ["Median s", "Min s", "Max s", "Peak MiB", "Candidates", "Patterns"]
    header += ["Typical s", "Low s", "High s", "Parameters"]
    extracted = (
        name for s in results.samples for run in (*s.runs, *s.counted) for name in run.extracted
    )
    metrics = dict.fromkeys([*METRICS, *extracted, *results.study.metrics])
    further = [name for name in metrics if name not in _WITH_OWN_COLUMNS]
    rows = [_row(sample, [*map(results.study.metric, further)]) for sample in results.samples]
    if any(map(results.conditions.of, results.samples)):
        further.append("Conditions")
        for row, sample in zip(rows, results.samples, strict=True):
            row.append(results.conditions.of(sample))
    return Table("Every point", header + further, rows, words=5, views=[_view(results, grids)])


def _datasets(title: str, columns: Mapping[str, str], results: Results) -> Table:
    def cells(statistics: Mapping[str, float]) -> list[str]:
        cv = statistics.get("sd_utility", math.nan) / (statistics.get("mean_utility") or math.nan)
        known = {**statistics, "cv": cv}
        return [number(known.get(key, math.nan), 2).removesuffix(".00") for key in columns]

    measured: dict[str, dict[str, list[Sample]]] = {name: {} for name in results.data}
    for sample in results.samples:
        by_data = measured.setdefault(sample.point.dataset, {})
        by_data.setdefault(sample.first.data_sha256, []).append(sample)
    rows, note = [], ""
    for name, by_data in measured.items():
        record = results.data.get(name)
        found = [(s[0].first.provenance, statistics_of(results, s)) for s in by_data.values()]
        for provenance, own in [(record.provenance, record.statistics)] if record else found:
            if own.keys() <= {"sequences"}:
                note = "The data was not at hand, so its own statistics are missing."
            if any(known := cells(own)):
                rows.append([name, provenance, *known])
        dataset = results.study.datasets.get(name)
        if dataset and any(published := cells(dataset.published)):
            rows.append([name, "published", *published])
    return Table(title, ["Dataset", "Data", *columns.values()], rows, 2, note)


def dataset_features(results: Results) -> Table:
    return _datasets("Features of the datasets", _FEATURES, results)


def dataset_utilities(results: Results) -> Table:
    return _datasets("Utility of a sequence", _UTILITIES, results)

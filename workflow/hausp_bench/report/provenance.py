"""The report's tables of where the runs came from, and of the points to read with care."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from hausp.internal import MINERS
from hausp_bench.analysis.grid import Setting, data_kind
from hausp_bench.analysis.results import Results
from hausp_bench.stats.samples import Sample
from hausp_bench.study.miners import BUILT_IN
from hausp_bench.study.points import DATASET
from hausp_bench.study.runs import Clock, Run
from hausp_bench.tables.comparisons import stopped
from hausp_bench.tables.formats import Table
from hausp_bench.tables.summary import reach

_CLOCKS = {Clock.OWN: "its own clock", Clock.PROCESS: "the whole process", Clock.UNSTATED: ""}


def _distinct(texts: Iterable[str]) -> str:
    return "; ".join(filter(None, dict.fromkeys(texts)))


def _limits(run: Run) -> str:
    units = ("s", "MiB of memory", "MiB of output")
    limits = zip(
        (run.limit_seconds, run.limit_memory_mib, run.limit_output_mib), units, strict=True
    )
    return ", ".join(f"{limit:,.10g} {unit}" for limit, unit in limits if limit)


def _span(values: Sequence[object]) -> str:
    return " to ".join(dict.fromkeys(map(str, [*values[:1], *values[-1:]])))


def circumstances(results: Results) -> Table:
    runs = [run for sample in results.samples for run in sample.runs]
    rows = [
        ["Machine", _distinct(run.machine for run in runs)],
        ["Versions", _distinct(run.versions for run in runs)],
        ["Commit", _distinct(run.commit for run in runs)],
        ["Measured", _span(sorted(run.finished for run in runs if run.finished))],
        ["Runs of a point", _span(sorted(len(s.runs) for s in results.samples if not s.failure))],
        ["Precision asked for", _distinct(f"{r.precision * 100:g}%" for r in runs if r.precision)],
        ["Limits", _distinct(map(_limits, runs))],
    ]
    return Table("Runs", ["What", "As recorded"], [row for row in rows if row[1]], words=2)


def datasets(results: Results) -> Table:
    rows = []
    for sample in {(s.point.dataset, s.first.data_sha256): s for s in results.samples}.values():
        run, record = sample.first, results.data.get(sample.point.dataset)
        origin = run.origin or (record.origin if record else "")
        rows.append([run.dataset, data_kind(sample), origin, run.data_sha256])
    return Table("Datasets", ["Dataset", "Data", "Origin", "SHA-256"], rows, words=4)


def miners(results: Results) -> Table:
    known, rows = BUILT_IN | results.study.miners, []
    for name, run in {sample.point.miner: sample.first for sample in results.samples}.items():
        origin, exact, clock = "", "", run.clock
        if miner := known.get(name):
            own = miner.callable or " ".join(miner.command)
            origin = own or MINERS[name].reference
            exact, clock = "yes" if miner.exact else "no", clock or miner.clock
        rows.append([name, results.study.label(name), origin, run.measure, exact, _CLOCKS[clock]])
    return Table("Miners", ["Miner", "Label", "From", "Utility", "Exact", "Timed by"], rows, 6)


def _place(results: Results, sample: Sample) -> list[str]:
    point = sample.point
    setting = Setting.of(point, threaded=point.threads != 1).without(DATASET)
    return [point.dataset, results.study.label(point.miner), str(setting)]


def unfinished(results: Results) -> Table:
    settings: dict[tuple[str, str, str], list[str]] = {}
    for sample in results.samples:
        if sample.failure:
            dataset, miner, setting = _place(results, sample)
            settings.setdefault((dataset, miner, stopped(sample)), []).append(setting)
    rows = [[*who, "; ".join(where)] for who, where in sorted(settings.items())]
    return Table("Points that did not finish", ["Dataset", "Miner", "Why", "Where"], rows, 4)


def imprecise(results: Results) -> Table:
    rows = [
        [*_place(results, s), str(len(s.runs)), f"{s.first.precision:.1%}", reach(s)]
        for s in results.samples
        if s.imprecise
    ]
    header = ["Dataset", "Miner", "Setting", "Runs", "Asked for", "Reached"]
    return Table("Points that missed the precision", header, rows, words=3)

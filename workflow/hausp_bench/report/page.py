"""Writes the tables, and one self-contained page about the study."""

from __future__ import annotations

import base64
import shlex
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

import jinja2

from hausp.internal import MINERS
from hausp_bench.analysis.grid import Grid, Setting, data_kind, grids, stand_in_kind
from hausp_bench.analysis.notes import STAND_INS, one_moment
from hausp_bench.analysis.results import Results, limited_by_passes
from hausp_bench.analysis.runs_csv import as_csv
from hausp_bench.stats.samples import Sample
from hausp_bench.study.metrics import CANDIDATES, PATTERNS, SECONDS
from hausp_bench.study.miners import BUILT_IN
from hausp_bench.study.paths import Outputs
from hausp_bench.study.points import DATASET, SIZE, XI
from hausp_bench.study.runs import Answer, Clock, Run, Timing
from hausp_bench.study.storage import save_text, slug
from hausp_bench.tables.comparisons import counts, fastest, speedups, stopped
from hausp_bench.tables.formats import Best, Table, as_latex, margin
from hausp_bench.tables.summary import dataset_features, dataset_utilities, summary

_CLOCKS = {Clock.OWN: "its own clock", Clock.PROCESS: "the whole process", Clock.UNSTATED: ""}
_TIMINGS = {
    Timing.PACED: "Paced (timed beside a fixed workload, to correct for the machine's speed)",
    Timing.ALONE: "Timed alone, by the clock",
}
_INTERVALS = (
    "every interval speaks for one machine. It holds for another run of the study there if the "
    "point had at least three runs, spread over several passes"
)
_AXES = {XI: "threshold ξ", SIZE: "number of sequences"}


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


def _circumstances(samples: Sequence[Sample]) -> Table:
    """How one machine's samples were measured."""
    runs = [run for sample in samples for run in sample.runs]
    counted = [run for sample in samples for run in sample.counted]
    rows = [
        ["Machine", samples[0].first.machine],
        ["Cores that a run could use", _distinct(f"{run.cores:g}" for run in runs if run.cores)],
        ["Versions", _distinct(run.versions for run in runs)],
        ["The study's commit", _distinct(run.commit for run in runs if run.format >= 4)],
        ["hausp's commit", _distinct(run.commit for run in runs if run.format < 4)],
        ["Measured", _span(sorted(run.finished for run in runs if run.finished))],
        [
            "Runs of a point",
            _span(sorted(len(s.runs) for s in samples if s.runs and not s.failure)),
        ],
        ["Passes", str(max((run.pass_number for run in runs), default=""))],
        ["Precision asked for", _distinct(f"{r.precision * 100:g}%" for r in runs if r.precision)],
        ["Limits", _distinct(map(_limits, runs))],
        ["Instructions counted with", _distinct(run.toolchain for run in counted)],
    ]
    return Table("Runs", ["What", "As recorded"], [row for row in rows if row[1]], words=2)


def _machines(results: Results) -> Iterator[Table]:
    for machine in dict.fromkeys(sample.first.machine for sample in results.samples):
        yield _circumstances([s for s in results.samples if s.first.machine == machine])


def _datasets(results: Results) -> Table:
    rows = []
    for sample in {(s.point.dataset, s.first.data_sha256): s for s in results.samples}.values():
        run, record = sample.first, results.data.get(sample.point.dataset)
        origin = run.origin or (record.origin if record else "")
        rows.append([run.dataset, data_kind(sample), origin, run.data_sha256])
    return Table("Datasets", ["Dataset", "Data", "Origin", "SHA-256"], rows, words=4)


def _miners(results: Results) -> Table:
    known, rows = BUILT_IN | results.study.miners, []
    timed = [sample for sample in results.samples if sample.finished]
    for name, run in {sample.point.miner: sample.first for sample in results.samples}.items():
        origin, exact, clock = "", "", run.clock
        if miner := known.get(name):
            origin = MINERS[name].reference if miner.built_in else "this study"
            exact, clock = "yes" if miner.exact else "no", clock or miner.clock
        timing = _distinct(s.finished[0].timing for s in timed if s.point.miner == name)
        label = results.study.label(name)
        checker = "itself" if run.reference == name else run.reference or "a built-in miner"
        rows.append([name, label, origin, run.measure, exact, checker, _CLOCKS[clock], timing])
    header = ["Miner", "Label", "From", "Utility", "Exact", "Checked against", "Timed by", "Timing"]
    return Table("Miners", header, rows, words=len(header))


def _command(words: Sequence[str]) -> str:
    """Only a word with a space in it is quoted, so that placeholders read as in the config."""
    return " ".join(shlex.quote(word) if word.split() != [word] else word for word in words)


def _own_miners(results: Results) -> Table:
    rows = []
    for name, miner in results.study.miners.items():
        if own := [sample.first for sample in results.samples if sample.point.miner == name]:
            code = _distinct(run.code or "not recorded" for run in own)
            rows.append([name, miner.callable or _command(miner.command), miner.build or "", code])
    header = ["Own miner", "Command or function", "Build command", "Checksum of its code"]
    note = "Commands are as the config has them now. Checksums are as the runs recorded them."
    return Table("Own miners", header, rows, len(header), note)


def _origins(results: Results) -> list[Table]:
    tables = (*_machines(results), _datasets(results), _miners(results), _own_miners(results))
    return [table for table in tables if table.rows]


def _place(results: Results, sample: Sample) -> list[str]:
    point = sample.point
    setting = Setting.of(point, threaded=point.threads != 1).without(DATASET)
    where = ", ".join(filter(None, (str(setting), results.conditions.of(sample))))
    return [point.dataset, results.study.label(point.miner), where]


def _unfinished(results: Results) -> Table:
    settings: dict[tuple[str, str, str], list[str]] = {}
    for sample in results.samples:
        if sample.failure:
            dataset, miner, setting = _place(results, sample)
            settings.setdefault((dataset, miner, stopped(sample)), []).append(setting)
    rows = [[*who, "; ".join(where)] for who, where in sorted(settings.items())]
    return Table("Points that did not finish", ["Dataset", "Miner", "Why", "Where"], rows, 4)


def _imprecise(results: Results) -> Table:
    rows = [
        [
            *_place(results, s),
            str(len(s.runs)),
            f"{s.first.precision:.1%}",
            margin(s.typical(SECONDS.name)),
        ]
        for s in results.samples
        if s.runs and s.imprecise and not limited_by_passes(s)
    ]
    header = ["Dataset", "Miner", "Setting", "Runs", "Asked for", "Reached"]
    return Table("Points that missed the precision", header, rows, words=3)


def as_files(table: Table) -> dict[str, str]:
    """A table's files, by their ending."""
    return {"csv": as_csv(table.header, table.rows), "tex": as_latex(table)}


def _embedded(content: bytes | str, kind: str) -> str:
    data = content.encode() if isinstance(content, str) else content
    return f"data:{kind};base64,{base64.b64encode(data).decode()}"


def render(template: Path, /, **values: object) -> str:
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader([template.parent, Path(__file__).parent]),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {"embedded": _embedded, "as_files": as_files, "slug": slug}
    environment.tests["best"] = lambda cell: isinstance(cell, Best)
    return environment.get_template(template.name).render(values)


#: Each is written as NAME.csv and NAME.tex.
TABLES = (
    *("speedup", "pattern_counts", "candidate_counts"),
    *("summary", "dataset_features", "dataset_utilities"),
)


class Caption(NamedTuple):
    heading: str
    #: Plain text, by what it is about.
    remarks: Mapping[str, str]


class Section(NamedTuple):
    """The part of the report that is about a paper. It comes first."""

    title: str
    #: Trusted, as is the appendix. `render` makes it.
    html: str
    #: Written as files, by these names.
    tables: Mapping[str, Table]
    #: Of the paper's figures, by their file names.
    captions: Mapping[str, Caption]
    #: Comes after the figures.
    appendix: str
    #: Trusted HTML that opens the page.
    opening: str = ""
    #: The name of the figure that follows the opening, and is not shown again.
    lead_figure: str = ""


def _tables(results: Results, every: Sequence[Grid]) -> dict[str, Table]:
    made = (
        *(speedups(every), counts(every, PATTERNS), counts(every, CANDIDATES)),
        *(summary(results, every), dataset_features(results), dataset_utilities(results)),
    )
    return dict(zip(TABLES, made, strict=True))


def _mismatches(results: Results, every: Sequence[Grid]) -> list[str]:
    """Where a stored table and the config have parted ways."""
    lines = []
    shown = {sample.point for grid in every for sample in grid.samples}
    if rest := [s.point for s in results.samples if s.first.experiments and s.point not in shown]:
        lines.append(
            f"{len(rest)} of the table's points are in no experiment of this config, so only the "
            f"summary has them: of {', '.join(dict.fromkeys(point.miner for point in rest))}, "
            f"on {', '.join(dict.fromkeys(point.dataset for point in rest))}"
        )
    if absent := [n for n in results.study.experiments if n not in (g.name for g in every)]:
        lines.append(f"the table has no runs for these experiments: {', '.join(absent)}")
    return lines


def _overview(results: Results) -> str:
    """How much was measured, and which way it was timed."""
    samples = [sample for sample in results.samples if sample.runs]
    timings = Counter(sample.finished[0].timing for sample in samples if sample.finished)
    text = f"Points: {len(samples):,}. Runs: {sum(len(sample.runs) for sample in samples):,}."
    for timing, count in timings.most_common():
        text += (
            f" {_TIMINGS[timing]}: {'all' if len(timings) == 1 else f'{count:,} of the points'}."
        )
    if why := Counter(stopped(sample) for sample in samples if sample.failure):
        text += f" Did not finish: {', '.join(f'{n} ({reason})' for reason, n in why.items())}."
    return text


def _cautions(results: Results, every: Sequence[Grid], has_verdicts: bool) -> list[str]:
    """All that the console warns of, and what only the report does."""
    own = [s for s in results.samples if not s.point.has_built_in_miner]
    differing = Counter(s.point.miner for s in own if s.answer == Answer.DIFFERS)
    lines = [
        f"the answers of {results.study.label(miner)} differ from the exact ones at {count} of "
        "its points"
        for miner, count in differing.items()
    ]
    lines += [*results.cautions(), *_mismatches(results, every)]
    lines += [warning for grid in every for warning in grid.warnings]
    if any(map(results.conditions.of, results.samples)):
        lines.append(
            "the runs come from unlike machines or conditions, which are shown apart: none are "
            "averaged, and no ratio compares two machines"
        )
        if has_verdicts:
            machine = results.of_one_machine().samples[0].first.machine or "an unknown machine"
            lines.append(f"the verdicts and the audit use only the newest runs on {machine}")
    timed = [s for s in results.samples if s.first.experiments and s.finished and not s.failure]
    lines += one_moment(timed, "bars and intervals")
    return lines


class _Illustration(NamedTuple):
    file: Path
    #: What it shows, in a sentence.
    shows: str
    caption: Caption


def _illustrations(
    results: Results, grid: Grid, folder: Path, given: Mapping[str, Caption]
) -> Iterator[_Illustration]:
    """Of the figures that have been drawn. Where a section captions some, the rest are further."""
    for name, shown in grid.experiment.figures.items():
        metrics = shown.metrics
        labels = ", ".join(grid.study.metric(metric).label for metric in metrics).capitalize()
        shows = f"{labels} by {_AXES.get(grid.x, grid.x.replace('_', ' '))}."
        remarks = (
            {"Not in the paper": "The experiment and its thresholds are ours."} if given else {}
        )
        if SECONDS.name in metrics and (standing := fastest(Grid(results, grid.name, shown))):
            remarks["We found"] = f"{standing.headline}."
        if name in given:
            shows = f"{grid.title}. {shows}"
        if (file := folder / f"{name}.png").is_file():
            yield _Illustration(file, shows, given.get(name) or Caption(grid.title, remarks))


def write_report(results: Results, outputs: Outputs, sections: Sequence[Section]) -> None:
    every = grids(results)
    tables = _tables(results, every)
    for named in (tables, *(section.tables for section in sections)):
        for name, table in named.items():
            for ending, text in as_files(table).items():
                save_text(outputs.results / f"{name}.{ending}", text)

    captions = {name: each for section in sections for name, each in section.captions.items()}
    standings = [fastest(grid) for grid in every]
    page = render(
        Path(__file__).with_name("page.html"),
        results=results,
        overview=_overview(results),
        problems=results.problems(),
        cautions=_cautions(results, every, bool(sections)),
        stand_ins={
            s.point.dataset: (STAND_INS.get(stand_in_kind(s), "not the real file"), s.first.origin)
            for s in results.samples
            if s.stand_in
        },
        sections=sections,
        standings=[standing for standing in standings if standing],
        figures=[
            each
            for grid in every
            for each in _illustrations(results, grid, outputs.figures, captions)
        ],
        appendices=[section.appendix for section in sections if section.appendix],
        tables=tables,
        origins=_origins(results),
        footnotes=[_INTERVALS, *results.footnotes()],
        unfinished=_unfinished(results),
        imprecise=_imprecise(results),
    )
    save_text(outputs.report, page)

"""What `hausp mine` and `hausp stats` do."""

from __future__ import annotations

import json
import sys
import time
from argparse import Namespace
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import BinaryIO

from hausp.database import ENTRY_TYPES, arrays
from hausp.errors import InputError, LimitError
from hausp.files import replacing
from hausp.inputs.formats import input_format
from hausp.inputs.options import from_arguments
from hausp.meter import watch_peak
from hausp.parameters import PARAMETERS
from hausp.query import Query
from hausp.reading import import_reader, read
from hausp.registry import find_miner
from hausp.results.plot import Plot, plot_format
from hausp.results.writers import choose_writer
from hausp.search.cursor import Batch
from hausp.search.run import Progress
from hausp.sweep import choose_sweep
from hausp.threads import available_cores
from hausp.threshold import percent, spell_xi
from hausp.warming import Compilers, ready_search, ready_spmf_reader

STATS_FORMAT = 1

_KEYWORDS = ("min_utility", *PARAMETERS, "threads", "timeout", "max_patterns")


@contextmanager
def _advising(arguments: Namespace) -> Iterator[None]:
    """Add to a limit's message what would make the search smaller, and has not been tried."""
    try:
        yield
    except LimitError as error:
        flags = ["min_support", "max_length"] if arguments.timeout or not arguments.top_k else []
        unused = [name for name in ("top_k", *flags) if getattr(arguments, name) is None]
        if arguments.closed or arguments.maximal:
            error.add_note("the limits count patterns before --closed and --maximal drop any")
            unused.remove("top_k")
        advice = "ask for fewer patterns" if arguments.top_k else "raise the threshold"
        others = " or ".join(PARAMETERS[name].flag for name in unused)
        error.add_note(f"{advice}, or use {others}" if others else advice)
        raise


@contextmanager
def _progress_bar(wanted: bool) -> Iterator[Progress | None]:
    if not wanted:
        yield None
        return
    from tqdm import tqdm

    shape = "{percentage:3.0f}%|{bar}| {n}/{total_fmt} first items, {elapsed}{postfix}"
    with tqdm(total=1, bar_format=shape, delay=0.5, leave=False, miniters=0) as bar:

        def show(done: int, total: int, patterns: int) -> None:
            bar.total = max(total, 1)
            bar.set_postfix_str(f"{patterns:,} patterns", refresh=False)
            bar.update(done - bar.n)

        yield show


@contextmanager
def _standard_output() -> Iterator[BinaryIO]:
    """What was printed cannot be taken back, so an unfinished stream says that it is."""
    try:
        yield sys.stdout.buffer
    except LimitError as error:
        sys.stdout.buffer.write(f"# INCOMPLETE: {error}\n".encode())
        raise
    finally:
        if not isinstance(sys.exception(), KeyboardInterrupt):
            sys.stdout.buffer.flush()


def _check_paths(arguments: Namespace) -> None:
    given = (arguments.file, arguments.prices, arguments.output, arguments.stats, arguments.plot)
    paths = [Path(path).resolve() for path in given if path]
    for path in paths:
        if paths.count(path) > 1 and (path.is_file() or not path.exists()):
            raise InputError(f"{path} is named twice, and would be overwritten")


def mine(arguments: Namespace) -> int:
    query = Query.checked(
        arguments.xi, arguments.miner, **{name: getattr(arguments, name) for name in _KEYWORDS}
    )
    output = None if str(arguments.output) == "-" else arguments.output
    writer, options = choose_writer(output, arguments.format), from_arguments(arguments)
    picture = arguments.plot and plot_format(arguments.plot)
    _check_paths(arguments)
    import_reader(arguments.file, options)
    # A measurement readies every form of entry before it starts, lest its memory count that.
    forms = ENTRY_TYPES if arguments.stats else ENTRY_TYPES[:1]
    show_bar = sys.stderr.isatty() and not arguments.quiet and (output or not sys.stdout.isatty())

    with ExitStack() as stack:
        compilers = stack.enter_context(Compilers([query], forms))
        if input_format(arguments.file, options) == "spmf":
            ready_spmf_reader(forms)
        if arguments.stats:
            ready_search(query, forms, writer)
        stats_file = stack.enter_context(replacing(arguments.stats)) if arguments.stats else None
        plot_file = stack.enter_context(replacing(arguments.plot)) if arguments.plot else None
        with _advising(arguments), _progress_bar(bool(show_bar)) as progress:
            peak, budget = watch_peak(), query.budget(progress)
            started, cpu_started = time.perf_counter(), time.process_time()
            with replacing(output) if output else _standard_output() as file:
                database = read(arguments.file, options, query.threads)
                if not stats_file:  # The reported time does not count compiling.
                    paused = time.perf_counter()
                    compilers.expect(database)
                    ready_search(query, [arrays(database).entries.dtype], writer)
                    started += time.perf_counter() - paused
                was_read = time.perf_counter()
                filters = query.filters(database)  # Refuses an unknown item before a header is out.
                write = writer(database, file)
                plot = Plot(database, query.miner) if plot_file else None

                def sink(batch: Batch) -> None:
                    write(batch)
                    if plot:
                        plot.ranking.offer(batch)

                totals = query.run(database, filters, sink, budget)
                file.flush()
                finished, cpu_finished = time.perf_counter(), time.process_time()
        stats = {
            "format": STATS_FORMAT,
            "miner": query.miner.name,
            "xi": spell_xi(totals.xi),
            "threads": query.threads,
            "patterns": totals.patterns,
            "candidates": totals.candidates,
            "seconds": finished - started,
            "read_seconds": was_read - started,
            "mine_seconds": finished - was_read,
            "cpu_seconds": cpu_finished - cpu_started,
            "peak_mib": peak.stop(),
        }
        if stats_file:
            stats_file.write(f"{json.dumps(stats, indent=2)}\n".encode())
        if plot and plot_file:
            plot.save(plot_file, picture, totals.patterns)
    if not arguments.quiet:
        print(
            f"{totals.patterns:,} patterns at xi = {percent(totals.xi)}, from "
            f"{totals.candidates:,} candidates, in {finished - started:.3f} s",
            file=sys.stderr,
        )
    return 0


def stats(arguments: Namespace) -> int:
    measure = find_miner(arguments.miner).measure
    database = read(arguments.file, from_arguments(arguments), available_cores())
    statistics = {**database.statistics(), "total_utility": float(database.total_utility)}
    if arguments.json:
        print(json.dumps(statistics, indent=2))
        return 0
    for name, value in (statistics | {"total_utility": database.total_utility}).items():
        shown = f"{value:,}"
        if isinstance(value, float):
            shown = f"{value:,.3f}".rstrip("0").rstrip(".")
        print(f"{name.replace('_', ' '):<24}{shown}")
    sys.stdout.flush()  # The rest takes a search.
    sweep = choose_sweep(database, measure)
    print(f"{'thresholds to try':<24}{', '.join(map(percent, sweep))}")
    return 0

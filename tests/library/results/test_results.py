"""What a `Result` tells, and how it is shown to people."""

import multiprocessing
import os
import pickle
import re
from decimal import Decimal

import pandas as pd
import pytest
from hypothesis import given, settings

import hausp
import naive
from hausp.registry import MINERS
from hausp.results.plot import Plot
from naive import all_patterns, best, spmf, triples
from samples import EXPLOSIVE, ROOT, WORKED_EXAMPLE, skewed


def log(*rows):
    return hausp.read(pd.DataFrame(rows, columns=["customer", "time", "item", "utility"]))


@settings(max_examples=settings().max_examples // 3)
@given(database=naive.databases())
def test_sequences_equal_brute_force(save, database):
    result = hausp.mine(save(spmf(database)), top_k=25)
    held = [all_patterns([sequence]) for sequence in database]
    for found in result:
        expected = [n for n, patterns in enumerate(held, 1) if found.pattern in patterns]
        assert result.sequences(found) == result.sequences(found.pattern) == expected


def test_sequences_are_told_by_the_ids_of_the_log():
    rows = [("ann", 1, "mug", 4), ("ann", 1, "tea", 2), ("ann", 2, "pot", 9), ("bo", 5, "tea", 2)]
    result = hausp.mine(log(*rows), top_k=1)
    assert result.sequences("tea") == ["ann", "bo"]
    assert result.sequences([("tea", "mug"), "pot"]) == ["ann"]
    assert result.sequences(["pot", "tea"]) == []
    for pattern, message in [(["teas"], "did you mean 'tea'"), ([], "needs"), ([()], "needs")]:
        with pytest.raises(hausp.InputError, match=message):
            result.sequences(pattern)


@pytest.mark.parametrize("text", [spmf(skewed()), "a[0.5] b[0.25] -1 7[3] -1 -2"], ids=len)
@pytest.mark.parametrize("xi", ["0.1%", "100%"])
def test_the_frame_has_the_patterns(save, text, xi):
    result = hausp.mine(save(text), xi)
    frame = result.to_frame()
    assert list(frame.itertuples(index=False, name=None)) == list(result)
    exact = "object" if "." in text else "int64"
    assert list(map(str, frame.dtypes)) == ["object", exact, "float64", "int64", "int64"]


def checksum(result):
    return sum(n * found.utility for n, found in enumerate(result))


@pytest.fixture
def on_disk(save, monkeypatch):
    """A result whose patterns are in many pieces of a file."""
    monkeypatch.setattr("hausp.search.spool.MEMORY_BYTES", 1000)
    result = hausp.mine(save(spmf([EXPLOSIVE[0][:14]])), "1%")
    assert len(list(result._spool)) > 3
    return result


@pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork")
def test_forked_workers_read_the_same_patterns(on_disk):
    expected, context = checksum(on_disk), multiprocessing.get_context("fork")
    position = os.lseek(on_disk._spool._file.fileno(), 1, os.SEEK_SET)

    def read():
        assert checksum(on_disk) == expected

    workers = [context.Process(target=read) for _ in range(3)]
    for worker in workers:
        worker.start()
    for worker in workers:
        worker.join()
    assert [worker.exitcode for worker in workers] == [0] * 3
    # They share this, so reading is safe under any interleaving only if it is left alone.
    assert os.lseek(on_disk._spool._file.fileno(), 0, os.SEEK_CUR) == position


def test_a_result_can_be_pickled(on_disk, tmp_path):
    last = list(on_disk)[-1]
    copy = pickle.loads(pickle.dumps(on_disk))
    assert list(copy) == list(on_disk)
    assert (copy.xi, copy.candidates, copy.sequences(last)) == (on_disk.xi, on_disk.candidates, [1])
    assert table(copy, tmp_path) == table(on_disk, tmp_path)
    copy.write(tmp_path / "copy.txt")
    assert (tmp_path / "copy.txt").read_text().count("#UTIL") == len(on_disk)


def table(result, tmp_path):
    result.write(tmp_path / "out.txt", "table")
    return (tmp_path / "out.txt").read_text("utf-8").splitlines()


def test_a_table_lines_up_exact_numbers(tmp_path):
    result = hausp.mine(log((1, 1, "safe", Decimal("1234567.5")), (1, 2, "key", 1)), top_k=9)
    assert table(result, tmp_path) == [
        "     average      utility  support  pattern",
        "1,234,567.50  1,234,567.5        1  safe",
        "  617,284.25  1,234,568.5        1  safe → key",
        "        1.00          1.0        1  key",
    ]


@pytest.mark.parametrize(
    ("name", "shown"),
    [
        ("green thé", "green thé"),
        ("salt, fine", '"salt, fine"'),
        ("a → b", '"a → b"'),
        ("é\x1b[2J\nx\u202e", '"é\\u001b[2J\\nx\\u202e"'),
    ],
)
def test_a_table_quotes_a_name_that_could_be_misread(tmp_path, name, shown):
    assert table(hausp.mine(log((1, 1, name, 1)), top_k=1), tmp_path)[1].endswith(f"1  {shown}")


@pytest.mark.parametrize("miner", ["surplus", "husp-sp"])
def test_the_plot_has_the_best_patterns_from_the_top_down(save, miner):
    database, measure = hausp.read(save(spmf(WORKED_EXAMPLE))), MINERS[miner].measure
    result, plot = hausp.mine(database, "2%", miner), Plot(database, MINERS[miner])
    for batch in result._spool:
        plot.ranking.offer(batch)
    (axes,) = plot.draw(len(result)).axes
    expected = [float(naive.value(p, u, measure)) for p, u, _ in best(triples(result), 20, measure)]
    assert [bar.get_width() for bar in axes.patches] == expected
    assert axes.yaxis_inverted()
    assert axes.get_title("left") == f"The 20 best of {len(result):,} patterns"


@pytest.mark.parametrize(("name", "start"), [("a.pdf", b"%PDF"), ("a.SVG", b"<?xml")])
@pytest.mark.parametrize("xi", ["1%", "100%"])
def test_any_name_and_an_empty_result_can_be_plotted(tmp_path, name, start, xi):
    hausp.mine(log((1, 1, r"$\frac$", 1), (2, 1, "x" * 900, 2)), xi).plot(tmp_path / name)
    assert (tmp_path / name).read_bytes().startswith(start)


def test_letters_that_the_font_lacks_get_one_warning(tmp_path):
    with pytest.warns(hausp.HauspWarning, match="font lacks") as raised:
        hausp.mine(log((1, 1, "緑茶", 1)), top_k=1).plot(tmp_path / "a.png")
    assert len(raised) == 1


PAGE = (ROOT / "docs/mining.md").read_text("utf-8")


def test_the_manual_prints_what_it_shows(capsys, monkeypatch):
    monkeypatch.chdir(ROOT)
    [program] = re.findall(r"(?s)```python\n(.*?)```", PAGE)
    exec(program)
    assert capsys.readouterr().out.splitlines() == re.findall(r"(?m)^# (.*)", program)


@pytest.mark.filterwarnings("ignore::hausp.HauspWarning")
@pytest.mark.slow
def test_the_manual_shows_the_answer_on_online_retail(shared, tmp_path):
    path = shared / "datasets/online-retail.csv.gz"
    database = hausp.read(path, returns="net", label="Description")
    filters = {"min_support": 10, "min_length": 2}
    for k, gap in [(10, None), (5, "30d")]:
        result = hausp.mine(database, top_k=k, max_time_gap=gap, **filters)
        lines = table(result, tmp_path)
        assert len(lines) == k + 1
        assert "".join(f"    {line}\n" for line in lines) in PAGE
    assert len(result.sequences(["REGENCY CAKESTAND 3 TIER"] * 2)) == 96

"""What a figure shows, read back from matplotlib."""

import pytest
from matplotlib.figure import Figure

from hausp_bench.figures.draw import draw
from hausp_bench.figures.panels import make_panels
from hausp_bench.figures.style import looks
from samples import runs_table

MINERS = {"hausp-pg": {"label": "HAUSP-PG"}, "mine": {"label": "_my $miner"}}
EXPERIMENT = {"x": "xi", "datasets": ["B", "A"], "miners": list(MINERS), "labels": {}}


@pytest.fixture
def figure(tmp_path, monkeypatch):
    points = [
        {"dataset": dataset, "miner": miner, "xi": xi, "seconds": seconds}
        for dataset, slow in (("A", 2), ("B", 500))
        for miner, seconds in (("hausp-pg", 1), ("mine", slow))
        for xi in (0.01, 0.02)
    ]
    points[2] |= {"status": "timeout"}
    runs = runs_table(points, 3, noise=0.1)
    runs.loc[runs.dataset == "A", "provenance"] = "stand-in"
    saved = []
    monkeypatch.setattr(Figure, "savefig", lambda self, *_, **__: saved.append(self))
    draw(make_panels(runs, EXPERIMENT, ["seconds"], MINERS), "xi", looks(MINERS), tmp_path / "f")
    return saved[0]


def test_panels_are_lettered_in_the_experiments_order(figure):
    assert [axes.get_title("left") for axes in figure.axes] == ["(a) B", "(b) A [STAND-IN]"]
    assert [text.get_text() for text in figure.legends[0].texts] == ["HAUSP-PG", "_my $miner"]


def test_the_axis_is_logarithmic_only_where_series_are_far_apart(figure):
    assert [axes.get_yscale() for axes in figure.axes] == ["log", "linear"]


def test_thresholds_are_in_percent_and_bars_span_the_repeats(figure):
    line, _, [bars] = figure.axes[0].containers[0]
    assert line.get_xydata().tolist() == [[1, 1], [2, 1]]
    assert bars.get_segments()[0][:, 1] == pytest.approx([0.905, 1.105], abs=0.001)


def test_a_run_that_hit_a_limit_is_marked(figure):
    assert [[text.get_text() for text in axes.texts] for axes in figure.axes] == [[], ["T"]]
    assert "T time limit" in figure.get_supxlabel()

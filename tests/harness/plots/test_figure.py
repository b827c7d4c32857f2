"""What a figure shows, read back from matplotlib."""

import json
import re
import shutil
import subprocess
from collections import Counter

import numpy as np
import pytest
from matplotlib.colors import to_rgb
from matplotlib.figure import Figure
from matplotlib.font_manager import fontManager
from matplotlib.image import imread

from hausp import HauspWarning, InputError
from hausp.internal import MINERS
from hausp_bench.analysis.grid import Grid
from hausp_bench.plots.figure import draw_figure
from hausp_bench.plots.scales import Span, labels
from studies import AWKWARD, MINE, results_of

TWO_DATASETS = [
    {"dataset": dataset, "miner": miner, "xi": xi, "seconds": seconds}
    for dataset, slow in (("A", 2), ("B", 500))
    for miner, seconds in (("hausp-pg", 1), ("mine", slow))
    for xi in (0.01, 0.02)
]


@pytest.fixture
def drawn(folder, monkeypatch):
    """Takes what `results_of` does, and gives the figure."""
    saved = []
    monkeypatch.setattr(Figure, "savefig", lambda self, *_, **__: saved.append(self))

    def draw(*arguments, **options):
        draw.results = results_of(*arguments, **{"passes": 3} | options)
        draw_figure(draw.results, "f", folder)
        return saved[-1]

    return draw


def titles(figure):
    return [axes.get_title("left").replace("\n", " ") for axes in figure.axes]


def legend(figure):
    return [text.get_text() for text in figure.legends[0].texts]


def notes(figure):
    return figure.get_supxlabel().replace("\n", " ").replace("\xa0", " ")


def curves(axes):
    named = [line for line in axes.lines if not line.get_label().startswith("_child")]
    return {line.get_label(): line.get_xydata().round(9).tolist() for line in named}


def ticks(axes):
    return [label.get_text() for label in axes.get_xticklabels()]


def test_panels_come_in_the_experiments_order_and_name_their_stand_ins(drawn):
    kinds = {"A": "", "B": "relative"}
    points = [p | {"provenance": "stand-in", "source": kinds[p["dataset"]]} for p in TWO_DATASETS]
    figure = drawn([*points, {"dataset": "C", "miner": "mine"}], {"datasets": ["B", "A", "C"]})
    assert titles(figure) == ["(a) B (substitute data)", "(b) A (substitute data)", "(c) C"]
    assert "made up for A; made from a related file for B." in notes(figure)
    assert legend(figure) == [MINERS["hausp-pg"].label, AWKWARD]


@pytest.mark.parametrize(
    ("points", "asked", "kind"),
    [
        (TWO_DATASETS, "auto", "log"),
        (
            [point | {"seconds": min(point["seconds"], 3)} for point in TWO_DATASETS],
            "auto",
            "linear",
        ),
        (TWO_DATASETS, "linear", "linear"),
    ],
)
def test_all_panels_have_one_kind_of_axis(drawn, points, asked, kind):
    figure = drawn(points, style={"y_axis": asked, "x_axis": "log"})
    assert [(a.get_xscale(), a.get_yscale()) for a in figure.axes] == [("log", kind)] * 2


def test_a_mark_is_the_typical_time_and_its_bar_the_interval(drawn):
    [axes] = drawn([{"xi": 0.012}], noise=0.1).axes
    value, low, high = drawn.results.samples[0].typical("seconds")
    assert low < value < high
    assert curves(axes) == {"Surplus": [[1.2, pytest.approx(value)]]}
    assert [[1.2, low], [1.2, high]] in [line.get_xydata().tolist() for line in axes.lines]


def test_a_count_of_zero_stays_on_a_logarithmic_axis(drawn):
    points = [{"xi": xi, "patterns": n} for xi, n in ((0.01, 5000), (0.02, 3), (0.03, 0))]
    [axes] = drawn(points, {"figures": {"f": ["patterns"]}}).axes
    assert axes.get_yscale() == "symlog"
    assert axes.get_ylim()[0] < 0 == axes.get_yticks()[0]


def test_failures_lie_apart_above_the_data(drawn):
    miners = ["surplus", "hausp-pg", "simehausm", "ehausm", "husp-sp", "mine"]
    points = [{"miner": miner, "xi": xi} for miner in miners for xi in (0.001, 0.01)]
    points = [point | {"status": "timeout"} if point["xi"] < 0.01 else point for point in points]
    points[0] |= {"status": "memory"}
    figure = drawn(points)
    [axes] = figure.axes
    filled = [line for line in axes.lines if line.get_marker() != "None" and line.get_mew() == 0]
    places = {tuple(line.get_transform().transform(line.get_xydata()[0])) for line in filled}
    assert len(places) == len(miners)
    assert min(y for _, y in places) > axes.transData.transform((1, 1))[1]
    assert [text.get_text() for text in axes.texts] == ["M"]
    assert "did not finish: time limit (10 s), M memory limit" in notes(figure)


def test_curves_that_coincide_all_show_between_their_marks(folder):
    miners = {"hausp-pg-published": "#D55E00", "simehausm": "#0072B2", "husp-sp": "#009E73"}
    points = [{"miner": miner, "xi": xi} for miner in miners for xi in (0.01, 0.02)]
    draw_figure(results_of(points), "f", folder)
    image = imread(folder / "f.png")[40:, :, :3]  # Below the legend.
    middle = image[:, image.shape[1] // 2]
    for colour in miners.values():
        assert np.abs(middle - to_rgb(colour)).max(axis=1).min() < 0.25


def test_mixed_clocks_and_wrong_answers_are_noted(drawn):
    points = [{"clock": "own"}, {"miner": "hausp-pg", "clock": "process", "answer": "differs"}]
    figure = drawn(points)
    assert f"whole process, start-up included: {MINERS['hausp-pg'].label}." in notes(figure)
    assert legend(figure)[-1] == "wrong answer"
    assert notes(drawn([point | {"clock": "process"} for point in points])) == ""
    assert notes(drawn(points, style={"notes": False})) == ""


def test_sizes_get_round_ticks(drawn):
    sizes = (9976, 79718, 159436, 239154, 318872, 398590)
    [axes] = drawn([{"dataset": f"D{n}", "sequences": n} for n in sizes], {"x": "size"}).axes
    assert [x for x, _ in curves(axes)["Surplus"]] == list(sizes)
    assert ticks(axes) == ["0", "100k", "200k", "300k", "400k"]


def with_statistics(**by_dataset):
    return [{"dataset": name, "statistics": json.dumps(own)} for name, own in by_dataset.items()]


@pytest.mark.parametrize(
    ("x", "label"),
    [("mean_length", "Mean sequence length"), ("min_utility", "Least utility of a sequence")],
)
def test_a_statistic_is_an_axis(drawn, x, label):
    [axes] = drawn(with_statistics(A={x: 30.5}, B={x: 8}), {"x": x}).axes
    assert curves(axes) == {"Surplus": [[8, 1], [30.5, 1]]}
    assert axes.get_xlabel() == label
    assert Grid(drawn.results, "e").warnings == []


def test_datasets_on_one_place_get_a_warning(drawn):
    drawn(with_statistics(A={"items": 7}, B={"items": 9}, C={"items": 7}), {"x": "items"})
    [warning] = Grid(drawn.results, "e").warnings
    assert "A and C fall on one place, items = 7;" in warning


def test_a_table_without_the_statistic_is_drawn_as_bars(drawn):
    assert ticks(drawn([{}, {"dataset": "B"}], {"x": "items"}).axes[0]) == ["A", "B"]
    assert "lacks the datasets' items" in Grid(drawn.results, "e").warnings[0]


def test_datasets_are_groups_of_bars(drawn):
    points = [
        {"dataset": dataset, "miner": miner, "xi": xi, "seconds": seconds * scale}
        for dataset, xi, scale in (("10", 0.01, 1), ("$2$", 0.02, 2))
        for miner, seconds in (("surplus", 1), ("mine", 3))
    ]
    points[3] |= {"status": "memory"}
    figure = drawn(points, {"x": "dataset"})
    [axes] = figure.axes
    bars = {
        group.get_label(): [(round(bar.get_center()[0], 9), bar.get_height()) for bar in group]
        for group in axes.containers
    }
    assert bars == {"Surplus": [(-0.2, 1), (0.8, 2)], AWKWARD: [(0.2, 3)]}
    assert ticks(axes) == ["10\nξ = 1%", "$2$\nξ = 2%"]
    assert [(text.get_text(), text.get_position()[0]) for text in axes.texts] == [("M", 1.2)]
    assert legend(figure) == ["Surplus", AWKWARD]


def test_each_variant_has_its_own_colour_mark_and_label(drawn):
    sweep = {"b": ["on", "off"], "a": ["x=1", "<y>", "z"], "build": ["1.10"]}
    points = [
        {"miner": "mine", "parameters": {"a": a, "b": b, "build": "1.10"}}
        for a in sweep["a"]
        for b in sweep["b"]
    ]
    named = {
        "mine": "M",
        "mine b=on a=x=1": AWKWARD,
        "mine, b = off": "No b",
        "mine a=z b=off": "Z",
    }
    figure = drawn([*points, {"miner": "hausp-pg-published"}], {"sweep": sweep, "labels": named})
    assert legend(figure)[:-1] == [
        *(AWKWARD, "M, a = <y>, b = on, build = 1.10", "M, a = z, b = on, build = 1.10"),
        *("No b, a = x=1", "No b, a = <y>", "Z"),
    ]
    lines = figure.legends[0].legend_handles
    assert len({line.get_color() for line in lines}) == 7
    assert len({line.get_marker() for line in lines}) == 7


@pytest.mark.parametrize("typed", [["1.10", "1.5"], ["1.1", "1.10"], ["010", "020"]])
def test_numbers_on_an_axis_are_shown_as_typed(drawn, typed):
    points = [{"miner": "mine", "parameters": {"n": text}} for text in typed]
    assert ticks(drawn(points, {"sweep": {"n": typed}, "x": "n"}).axes[0]) == typed


def test_a_derived_metric_is_drawn(drawn):
    points = [{"xi": 0.01}, {"xi": 0.02, "candidates": 20}]
    metrics = {"hit_rate": "patterns / candidates"}
    [axes] = drawn(points, {"figures": {"f": ["hit_rate"]}}, metrics=metrics).axes
    assert (curves(axes), axes.get_ylabel()) == ({"Surplus": [[1, 0.1], [2, 0.5]]}, "hit_rate")


def test_two_runs_give_no_bar_and_no_bar_leaves_its_panel(drawn):
    assert notes(drawn([{}], noise=0.3, repeats=2)).startswith("Values hold for one moment only")
    [axes] = drawn([{}], noise=1.0, repeats=3).axes
    value, low, high = drawn.results.samples[0].typical("seconds")
    assert axes.get_ylim()[0] < low < 2 * value < high < axes.get_ylim()[1]


def test_lost_patterns_are_marked_apart_from_wrong_answers(drawn):
    points = [{"miner": miner, "answer": "differs"} for miner in ("hausp-pg-published", "mine")]
    assert legend(drawn(points))[2:] == ["loses patterns", "wrong answer"]


def test_a_jvms_peak_beside_others_is_noted(drawn):
    java, peaks = {"j": {"command": "/usr/bin/java -cp . A"}}, {"figures": {"f": ["peak_mib"]}}
    assert "heap flags" in notes(drawn([{}, {"miner": "j"}], peaks, miners=java))
    assert notes(drawn([{}, {"miner": "j"}], miners=java)) == ""
    assert notes(drawn([{"miner": "j"}], peaks, miners=java)) == ""


@pytest.mark.parametrize(("most", "marked"), [(2, False), (4, True)])
def test_threads_above_the_machines_cores_are_marked(drawn, most, marked):
    points = [{"threads": n, "cores": 2, "machine": "A CPU, 64 cores"} for n in (1, most)]
    figure = drawn(points, {"x": "threads", "threads": [1, most]})
    assert bool(figure.axes[0].patches) == ("has cores (2)" in notes(figure)) == marked


@pytest.mark.parametrize(
    ("span", "expected"),
    [
        (Span(0.008, 3, log=True), "0.01 0.1 1"),
        (Span(0.15, 2.5, log=True), "0.2 0.5 1 2"),
        (Span(3900, 4450, log=True), "3,900 4,000 4,100 4,200 4,300 4,400"),
        (Span(1, 1e12, log=True), "1 1k 1M 1G 1T"),
        (Span(0, 0.33, log=False), "0 0.1 0.2 0.3"),
    ],
)
def test_ticks_are_round(span, expected):
    assert labels(span.round_ticks(6, whole=False)) == expected.split()


def test_top_k_is_an_axis_and_other_parameters_make_variants(drawn):
    points = [{"parameters": {"top_k": k}} for k in ("100", "20")]
    points += [
        {"miner": "mine", "parameters": {"top_k": k, "prune": prune}, "seconds": seconds}
        for k in ("100", "20")
        for prune, seconds in (("off", 3), ("on", 2))
    ]
    sweep = {"top_k": [20, 100], "prune": ["on", "off"]}
    experiment = {"sweep": sweep, "labels": {"mine": "M"}}
    [axes] = drawn([point | {"xi": None} for point in points], experiment).axes
    assert list(curves(axes).items()) == [
        ("Surplus", [[20, 1], [100, 1]]),
        ("M, prune = on", [[20, 2], [100, 2]]),
        ("M, prune = off", [[20, 3], [100, 3]]),
    ]


def test_a_parameter_that_changes_the_question_makes_panels(drawn):
    points = [{"parameters": {"max_length": n}, "seconds": int(n)} for n in ("10", "2")]
    figure = drawn(points, {"sweep": {"max_length": [2, 10]}})
    assert titles(figure) == ["(a) A, max. length = 2", "(b) A, max. length = 10"]
    assert [curves(axes)["Surplus"] for axes in figure.axes] == [[[1, 2]], [[1, 10]]]


def test_words_are_an_axis_and_a_miner_without_the_parameter_is_level(drawn):
    orders = ["none", "$b$", "a"]
    points = [{"miner": "mine", "parameters": {"order": order}} for order in sorted(orders)]
    figure = drawn([*points, {"seconds": 4}], {"sweep": {"order": orders}, "x": "order"})
    assert ticks(figure.axes[0]) == orders
    assert curves(figure.axes[0])["Surplus"] == [[0, 4], [1, 4]]
    assert "level line" in notes(figure)


def test_threads_are_an_axis(drawn):
    points = [{"threads": n, "seconds": 4 / n} for n in (1, 2, 4)] + [{"miner": "hausp-pg"}]
    figure = drawn(points, {"x": "threads", "threads": [1, 2, 4]})
    assert titles(figure) == ["A, ξ = 1%"]
    assert curves(figure.axes[0]) == {
        "Surplus": [[1, 4], [2, 2], [4, 1]],
        MINERS["hausp-pg"].label: [[0, 1], [1, 1]],
    }


def test_an_extracted_figure_over_absolute_thresholds(drawn):
    points = [
        {
            "miner": "c",
            "xi": u / 1000,
            "parameters": {"min_utility": str(u)},
            "extracted": {"gain": g},
        }
        for u, g in ((30, -1), (40, 2))
    ]
    figure = drawn(
        [*points, {"parameters": {"min_utility": "30"}, "xi": 0.03}],
        {"min_utility": [30, 40], "figures": {"f": ["gain"]}},
        miners={"c": {"command": "c {xi}", "extract": {"gain": "(.*)"}}},
        style={"axis_labels": {"gain": "Gain ($)"}},
    )
    [axes] = figure.axes
    assert curves(axes) == {"c": [[30, -1], [40, 2]]}
    assert (axes.get_xlabel(), axes.get_ylabel()) == ("Minimum utility", "Gain ($)")


@pytest.mark.parametrize(
    "points",
    [[{"experiments": "other"}], [{"status": "crash"}], [{"seconds": 0}], [{"xi": None}]],
    ids=["no runs", "no values", "no time", "no threshold"],
)
def test_a_table_with_nothing_to_show_still_gives_a_figure(drawn, points):
    assert drawn(points, {"miners": ["surplus"], "datasets": ["A"]}).get_figheight() > 0


def test_the_style_reaches_the_files(folder):
    style = {"width": "8.5cm", "font": "serif", "font_size": 8, "greyscale": True}
    points = [*TWO_DATASETS[:-1], TWO_DATASETS[-1] | {"answer": "differs"}]
    draw_figure(results_of(points, style=style), "f", folder)
    pdf, image = (folder / "f.pdf").read_bytes(), imread(folder / "f.png")
    assert float(re.search(rb"MediaBox \[ 0 0 (\S+)", pdf)[1]) == pytest.approx(
        8.5 / 2.54 * 72, 0.01
    )
    assert b"DejaVuSerif" in pdf and b"/FontFile2" in pdf and b"/Type3" not in pdf
    assert np.ptp(image[..., :3], axis=2).max() == 0
    assert image[:, [0, -1]].min() == image[[0, -1]].min() == 1, "nothing runs off the edge"


@pytest.mark.parametrize("width", [3.3, "8.5", "1cm", "wide"])
def test_a_width_needs_a_unit_and_a_size(folder, width):
    with pytest.raises(InputError, match=r"style\.width"):
        results_of([{}], style={"width": width})


def test_a_label_may_start_with_an_underscore(drawn):
    assert legend(drawn([{}], {"labels": {"surplus": "_s"}})) == ["_s"]


def test_a_font_is_found_for_each_letter_or_there_is_a_warning(drawn):
    def labelled(label):
        return drawn([{"miner": "mine"}], miners={"mine": MINE["mine"] | {"label": label}})

    assert (
        len(labelled("Мой \N{MATHEMATICAL SCRIPT CAPITAL A}").legends[0].texts[0].get_family()) == 2
    )
    with pytest.warns(HauspWarning, match="no installed font has"):
        labelled("\N{DUPLOYAN LETTER H}\N{TANGUT COMPONENT-001}")
    with pytest.warns(HauspWarning, match="no font 'serf'; did you mean 'serif'"):
        drawn([{}], style={"font": "serf"})


@pytest.mark.slow
@pytest.mark.skipif(not shutil.which("pdftoppm"), reason="needs poppler")
@pytest.mark.filterwarnings("ignore:style.font.* is not TrueType")
@pytest.mark.parametrize("as_main_font", [True, False])
def test_a_font_that_is_not_truetype_gives_a_sound_pdf(folder, as_main_font):
    fonts = [each.name for each in fontManager.ttflist if each.name.startswith("Noto Sans CJK")]
    if not fonts:
        pytest.skip("needs Noto Sans CJK")
    style = {"font": fonts[0]} if as_main_font else {}
    draw_figure(results_of([{}], {"labels": {"surplus": "挖掘"}}, style=style), "f", folder)
    assert b"CJK" not in (folder / "f.pdf").read_bytes()
    done = subprocess.run(["pdftoppm", "-png", "f.pdf", "seen"], capture_output=True, check=True)
    assert done.stderr == b""


def test_a_figure_chooses_its_miners_and_datasets(drawn):
    chosen = {"metrics": ["seconds"], "miners": ["mine"], "datasets": ["B"]}
    everything = drawn(TWO_DATASETS).legends[0].legend_handles
    figure = drawn(TWO_DATASETS, {"figures": {"f": chosen}})
    assert (titles(figure), legend(figure)) == (["B"], [AWKWARD])
    assert figure.legends[0].legend_handles[0].get_color() == everything[1].get_color()


def rows_of(figure):
    """How many panels each row has."""
    return list(Counter(axes.get_subplotspec().rowspan.start for axes in figure.axes).values())


@pytest.mark.parametrize(
    ("count", "style", "rows"),
    [
        (3, {}, [3]),
        (3, {"width": "8.5cm", "font_size": 8}, [1, 1, 1]),
        (4, {}, [2, 2]),
        (8, {}, [4, 4]),
        (3, {"columns": 2}, [2, 1]),
    ],
)
def test_panels_fill_their_rows_or_the_last_is_centred(drawn, count, style, rows):
    figure = drawn([{"dataset": f"D{n}"} for n in range(count)], style=style)
    assert rows_of(figure) == rows
    last = [axes.get_position() for axes in figure.axes[-rows[-1] :]]
    assert (last[0].x0 + last[-1].x1) / 2 == pytest.approx(0.53, abs=0.06)


def test_the_style_sets_the_height_and_a_miners_colour(drawn):
    style = {"height": "5cm", "colours": {"mine": "Crimson", "hausp-pg": "#0AF"}}
    figure = drawn(TWO_DATASETS, style=style)
    assert figure.get_figheight() == pytest.approx(5 / 2.54)
    assert [line.get_color() for line in figure.legends[0].legend_handles] == ["#00aaff", "#dc143c"]
    with pytest.warns(HauspWarning, match="leaves f no room"):
        assert drawn(TWO_DATASETS, style={"height": "3cm", "columns": 1}).get_figheight() > 2


def test_machines_are_neighbouring_panels_on_one_scale(drawn):
    slower = {"Fast CPU, 2 cores, Linux": 1, "Slow CPU, 4 cores, Linux": 4}
    points = [
        {"dataset": dataset, "machine": machine, "seconds": seconds}
        for machine, seconds in slower.items()
        for dataset in "AB"
    ]
    figure = drawn(points)
    assert [t[4:] for t in titles(figure)] == [
        f"{d}, {m} CPU" for d in "AB" for m in ("Fast", "Slow")
    ]
    assert [curves(axes)["Surplus"] for axes in figure.axes] == [[[1, 1]], [[1, 4]]] * 2
    assert rows_of(figure) == [2, 2] and figure.axes[0].get_ylim() == figure.axes[1].get_ylim()
    assert rows_of(drawn(points[:2] + points[3:])) == [1, 2]


@pytest.mark.parametrize("x", ["dataset", "size"])
def test_machines_stay_apart_where_datasets_lie_along_the_axis(drawn, x):
    points = [
        {"dataset": f"D{n}", "sequences": n, "machine": machine} for machine in "PQ" for n in (5, 9)
    ]
    assert titles(drawn(points, {"x": x})) == ["(a) P, ξ = 1%", "(b) Q, ξ = 1%"]
    assert Grid(drawn.results, "e").warnings == []


def test_two_versions_of_a_miner_are_two_curves(drawn):
    points = [{"code": "b" * 12}, {"code": "a" * 12, "seconds": 4}, {"miner": "mine", "code": "c"}]
    assert list(curves(drawn(points).axes[0]).items()) == [
        ("Surplus, code bbbbbbb", [[1, 1]]),
        ("Surplus, code aaaaaaa", [[1, 4]]),
        (AWKWARD, [[1, 1]]),
    ]


def test_a_disturbed_time_is_marked_and_its_count_is_not(drawn):
    points = [{"xi": 0.01}, {"xi": 0.02, "disturbed": True}]
    figure = drawn(points, {"figures": {"f": ["seconds", "candidates"]}})
    marks = [[(text.get_text(), text.get_position()) for text in a.texts] for a in figure.axes]
    assert marks == [[("!", (2, 1))], []] and "! Other load" in notes(figure)

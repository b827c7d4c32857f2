"""`config.yaml`: a mistake gets one line that names the key."""

import re
import tomllib
from argparse import Namespace
from fractions import Fraction
from pathlib import Path

import jsonschema
import pytest
import yaml

from hausp import InputError
from hausp_bench.commands.project import init
from hausp_bench.study.load import load_study
from hausp_bench.study.yaml_files import read_yaml
from samples import ROOT

GOOD = """
datasets:
  Mine: {path: mine.txt, xi: [1.2%, 0.012, 1e-3]}
experiments:
  first: {datasets: [Mine], miners: [surplus]}
"""


@pytest.fixture
def load(save, folder):
    def from_text(text, preset="paper"):
        save(text, "config.yaml")
        return load_study(preset)

    return from_text


def test_defaults_and_exact_thresholds(load):
    study = load(GOOD)
    first = study.experiments["first"]
    assert study.thresholds(first, "Mine").xi == (Fraction("0.001"), Fraction("0.012"))
    assert list(first.figures) == [f"first_{y}" for y in ("runtime", "candidates", "memory")]
    assert (first.repeats.min, first.repeats.max, first.x) == (3, 3, "xi")


def test_an_experiment_has_its_own_repeats_and_limits(load):
    own = "miners: [surplus], repeats: {max: 9, precision: 2%}, limits: {seconds: 1}"
    first = load(GOOD.replace("miners: [surplus]", own) + "limits: {memory_mib: 7}").experiments[
        "first"
    ]
    assert (first.repeats.min, first.repeats.max, first.repeats.precision) == (5, 9, 0.02)
    assert (first.limits.seconds, first.limits.memory_mib) == (1, 7)


def test_the_papers_datasets_go_by_name_and_can_be_adjusted_or_replaced(load):
    study = load(
        "datasets: {Sign: {xi: 5%}, Bible: {path: mine.txt}}\n"
        "experiments: {e: {datasets: [Sign, Bible, Syn160K], miners: [surplus]}}"
    )
    sign, bible = study.datasets["Sign"], study.datasets["Bible"]
    assert list(study.datasets) == ["Sign", "Bible", "Syn80K", "Syn160K"]
    assert (sign.xi, sign.url[-8:], bible.url) == ((Fraction(1, 20),), "SIGN.txt", None)


def test_an_unknown_placeholder_is_an_error_except_in_a_version_1_config(load):
    text = GOOD.replace("surplus", "m") + "miners: {m: {command: 'awk {print} ${HOME}'}}\n"
    assert load(text).warnings == ("miner 'm': unknown placeholder {print} is passed as it is",)
    with pytest.raises(InputError, match=r"unknown placeholder \{print\}"):
        load(text + "version: 2")


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("\nd", "\nrepeat: 2\nd", "unknown key 'repeat'; did you mean 'repeats'"),
        ("xi:", "xii:", "unknown key 'datasets.Mine.xii'; did you mean 'xi'"),
        ("miners:", "miner:", "unknown key 'experiments.first.miner'"),
        ("1.2%", "1.2", "datasets.Mine.xi: .* did you mean 1.2%"),
        ("surplus", "surplsu", "experiments.first.miners: .*did you mean 'surplus'"),
        ("[Mine]", "[mine]", "experiments.first.datasets: .*did you mean 'Mine'"),
        ("[Mine]", "[Mine], xi: {Mien: 1%}", "first.xi: unknown name 'Mien'; did you mean 'Mine'"),
        ("path: mine.txt", "copies: 2, of: Mine", "copied from itself"),
        ("path: mine.txt", "path: a.csv, read: {itm: x}", "datasets.Mine.read: .*'item'"),
        ("\nd", "\nrepeats: many\nd", "repeats must be a whole number"),
        ("\nd", "\nversion: 99\nnew_key: 1\nd", "upgrade hausp"),
        ("\nd", "\nminers: {m: {command: 'm {inptu}'}}\nd", r"miners.m: .*mean \{input\}"),
        ("\nd", "\nminers: {surplus: {command: m}}\nd", "a built-in miner has this name"),
        ("\nd", "\nminers: {m: {command: m, extract: {seconds: x}}}\nd", "exactly one group"),
        (
            "experiments:",
            "  Mine: {path: b}\nexperiments:",
            "line 4: the key 'Mine' is there twice",
        ),
        ("\nd", "\nrepeats: {precision: 3}\nd", "repeats.precision .*did you mean 3%"),
        ("\nd", "\nrepeats: {min: 99}\nd", "repeats: min is 99, which is more than max"),
        ("\nd", "\nrepeats: {mini: 9}\nd", "'repeats.mini'; did you mean 'min'"),
        ("\nd", "\nlimits: {seconds: 0}\nd", "limits.seconds must be greater than 0"),
        ("[Mine]", "Mine", "experiments.first.datasets must be a list"),
        ("[Mine]", "[Mine], xi: {Mine: 7}", "experiments.first.xi.Mine: .*did you mean 7%"),
        ("[Mine]", "[Mine], min_utility: -1", "min_utility: -1 is not a utility above 0"),
        ("[Mine]", "[Mine], xi: 1%, min_utility: 9", "only one of xi, min_utility and top_k"),
        ("[Mine]", "[Mine], sweep: {topk: [1]}", "none of its miners takes; did you mean 'top_k'"),
        ("[Mine]", "[Mine], sweep: {top_k: [0]}", "top_k must be a whole number above 0"),
        ("[Mine]", "[Mine], sweep: {seconds: [1]}", "'seconds' means something else"),
        ("[Mine]", "[Mine], sweep: {threads: [1]}", "threads is a key of the experiment"),
        ("[Mine]", "[Mine], x: top_k", "experiments.first.x: unknown name 'top_k'"),
        ("[Mine]", "[Mine], figures: {f: [second]}", "figures: .*did you mean 'seconds'"),
        ("[surplus]}", "[m], sweep: {top_k: 1}}\nminers: {m: {command: m}}", r"has no \{top_k\}"),
        ("[surplus]}", "[m], sweep: {top_k: 1}}\nminers: {m: {command: 'm {xi}'}}", "no value"),
        ("[Mine]", "[Mine], sweep: {min_support: [150%]}", "min_support must be a count"),
        ("[Mine]", "[Mine], sweep: {max_time_gap: [soon]}", "must be a time such as 30d"),
        ("[Mine]", "[Mine], sweep: {max_length: [[1, 2]]}", "must be a number or text"),
        ("[Mine]", "[Mine], sweep: {max_length: [2, 2]}", "'2' is there twice"),
        ("[surplus]", "[hausp-pg], sweep: {max_gap: 2}", "not proved for gaps; use surplus"),
        ("[Mine]", "[Mine], sweep: {max_length: [2, '2']}", "max_length has '2' twice"),
        ("[Mine]", "[Mine], metrics: {a: patterns}", "metrics belongs at the top of the file"),
        ("[Mine]", "[Mine], x: mean_lenght", "did you mean 'mean_length'"),
        ("[Mine]", "[Mine], tables: {t: [joins]}", "first.tables: unknown name 'joins'"),
        ("[Mine]", "[Mine], labels: {surplus cut=on: A}", "unknown variant 'surplus cut=on'"),
        ("[Mine]", "[Mine], labels: {surplus threads=3: A}", "unknown name '3'; known: 1"),
        ("[Mine]", "[Mine], x: threads, labels: {surplus threads=1: A}", "an axis or panels"),
        ("[Mine]", "[Mine], skip_in: [paper]", "every experiment has paper in its skip_in"),
        ("\nd", "\ntiming: fast\nd", "timing must be 'alone' or 'paced'"),
        ("\nd", "\nmetrics: {r: patterns / candidate}\nd", "metrics.r: .*mean 'candidates'"),
        ("\nd", "\nmetrics: {a: b + 1, b: 2 * a}\nd", "metrics.a: it is derived from itself"),
        ("\nd", "\nmetrics: {max_pattern_length: patterns}\nd", "another metric has this name"),
        ("\nd", "\nmetrics: {a b: patterns}\nd", "use letters, digits and _"),
        ("\nd", "\nmetrics: {r: 'patterns ** 2'}\nd", "metrics.r must be made of metrics"),
        ("path: mine.txt", "quest: {sequences: 5}, keep_times: true", "generated data lacks"),
        ("  first", "\tfirst", "line 5: .*indent with spaces"),
    ],
)
def test_a_mistake_gets_one_line(load, old, new, message):
    with pytest.raises(InputError, match=f"^config.yaml.*{message}[^\n]*$"):
        load(GOOD.replace(old, new))


def test_names_and_words_stay_as_they_were_typed(load):
    study = load(
        """
        title: 2.50
        miners: {no: {command: [m, 010, on, 1:30], label: 1.10}}
        datasets: {007: {path: 1.0}, off: {of: 007, copies: 2}}
        experiments: {e: {datasets: [007, off], miners: [no], labels: {no: yes}}}
        """
    )
    assert (study.title, study.label("no")) == ("2.50", "1.10")
    assert study.miners["no"].command == ("m", "010", "on", "1:30")
    assert [(d.path, d.of) for d in study.datasets.values()] == [("1.0", None), (None, "007")]
    assert study.experiments["e"].labels == {"no": "yes"}


@pytest.mark.parametrize("name", ["timing", "pace", "statistics", "max_pattern_length", "items"])
def test_a_name_that_was_free_in_an_earlier_release_still_is(load, name):
    text = GOOD.replace("[surplus]", f"[m], sweep: {{{name}: [1, 2]}}, x: {name}")
    first = load(text + f"miners: {{m: {{command: 'm {{{name}}}'}}}}").experiments["first"]
    assert (first.x, first.across_datasets) == (name, False)
    text = GOOD.replace("[surplus]", f"[m], figures: {{f: [{name}]}}")
    assert load(text + f"miners: {{m: {{command: m, extract: {{{name}: (.)}}}}}}")


def test_a_preset_leaves_out_what_skips_it_unless_it_is_named(load):
    text = GOOD + "  second: {datasets: [Mine], miners: [surplus], skip_in: [quick]}\n"
    assert list(load(text).experiments) == ["first", "second"]
    assert list(load(text, "quick").experiments) == ["first"]
    assert list(load(text + "only: [second]", "quick").experiments) == ["second"]
    assert "did you mean 'quick'" in load(text.replace("quick", "quik")).warnings[0]


@pytest.mark.parametrize("key", ["xi", "min_utility"])
def test_a_preset_may_narrow_what_has_thresholds_or_labels(load, save, key):
    own = f"[Mine, Sign], {key}: {{Mine: 0.5, Sign: 0.25}}, threads: [1, 2]"
    text = GOOD.replace("[Mine]", own + ", labels: {surplus threads=2: Two}")
    Path("presets").mkdir()
    save("experiments: {first: {datasets: [Mine], threads: [1]}}", "presets/small.yaml")
    study = load(text, "small")
    assert (list(study.datasets), study.warnings) == (["Mine"], ())
    assert getattr(study.thresholds(study.experiments["first"], "Mine"), key) == (0.5,)
    [warning] = load(text.replace("Mine: 0.5", "Bible: 0.5")).warnings
    assert "thresholds for 'Bible', not in its datasets, and none for 'Mine'" in warning


def test_a_threshold_that_is_appended_in_the_config_joins_the_papers(load):
    def thresholds(text):
        study = load(text)
        return {name: study.datasets[name].xi for name in study.datasets}

    text = (ROOT / "config.yaml").read_text()
    by_catalogue = thresholds(re.sub(r"(?m)^  \w+: \{xi: .*\n", "", text))
    added = thresholds(text.replace("1.6%, 1.7%]", "1.6%, 1.7%, 2%]"))
    assert added == by_catalogue | {"Sign": (*by_catalogue["Sign"], Fraction(1, 50))}


@pytest.mark.parametrize("study", ["paper", "blank", "example"])
def test_a_config_points_editors_at_a_schema_that_accepts_it(folder, study):
    config = (ROOT / "examples/study" if study == "example" else folder) / "config.yaml"
    if study != "example":
        init(Namespace(folder=folder, blank=study == "blank"))
    first_line = config.read_text().partition("\n")[0]
    path = config.parent / first_line.removeprefix("# yaml-language-server: $schema=")
    schema, content = read_yaml(path), yaml.safe_load(config.read_text())
    jsonschema.validate(content, schema)
    with pytest.raises(jsonschema.ValidationError):
        jsonschema.validate(content | {"datasets": {"D": {"sequence": 9}}}, schema)


def test_timing_and_an_aim_of_precision_can_be_turned_off(load):
    text = GOOD + "  second: {datasets: [Mine], miners: [surplus], timing: alone}\n"
    study = load(text + "repeats: {precision: null}")
    assert [each.timing for each in study.experiments.values()] == ["paced", "alone"]
    aimless = study.repeats
    assert aimless.joined(aimless).precision is None
    assert aimless.joined(aimless.but(precision=0.1)).precision == 0.1


def test_the_authors_programs_have_the_measure_of_their_name(load):
    miners = "miners: {authors-husp-sp: {command: java -jar a}, authors-surplus: {command: ./a}}"
    found = load(GOOD + miners).miners.values()
    assert [(each.measure, each.on_jvm) for each in found] == [("total", True), ("average", False)]


def test_the_repaired_miner_does_not_pass_for_the_papers(load):
    study = load(GOOD.replace("[surplus]", "[hausp-pg], labels: {hausp-pg: Advance}"))
    assert study.experiments["first"].labels == {"hausp-pg": "Advance, repaired"}


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_windows_spellings(load, encoding):
    assert load(GOOD.replace("\n", "\r\n").encode(encoding)) == load(GOOD)


def test_what_no_experiment_uses_is_noticed(load):
    [warning] = load(GOOD.replace("datasets:\n", "datasets:\n  Idle: {path: b}\n")).warnings
    assert "'Idle' is in no experiment" in warning


@pytest.mark.parametrize("preset", ["quick", "tiny", "gate"])
def test_presets_fit_a_config_without_the_papers_datasets(load, preset):
    assert load(GOOD, preset).experiments


def test_quick_makes_all_of_the_papers_figures(load):
    study = load((ROOT / "config.yaml").read_bytes(), "quick")
    names = {name[:5] for e in study.experiments.values() for name in e.figures}
    assert names >= {f"fig{number:02}" for number in range(6, 14)}
    assert not study.warnings


@pytest.mark.parametrize(("preset", "message"), [("quik", "'quick'"), ("reference", "published")])
def test_bad_presets(load, preset, message):
    with pytest.raises(InputError, match=message):
        load(GOOD, preset)


def test_conda_environment_agrees_with_pyproject():
    needs = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["dependencies"]
    *conda, from_pip = yaml.safe_load((ROOT / "environment.yml").read_text())["dependencies"]
    assert needs == sorted(conda[2:] + from_pip["pip"])

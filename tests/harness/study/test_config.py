"""`config.yaml`: a mistake gets one line that names the key."""

import tomllib
from fractions import Fraction

import pytest
import yaml

from hausp import InputError
from hausp_bench.study.load import load_study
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
        ("path: mine.txt", "url: 'https://example.org/a'", "datasets.Mine: 'sha256'"),
        ("path: mine.txt", "copies: 2, of: Mine", "copied from itself"),
        ("path: mine.txt", "path: a.csv, read: {itm: x}", "datasets.Mine.read: .*'item'"),
        ("\nd", "\nrepeats: many\nd", "repeats must be a whole number"),
        ("\nd", "\nversion: 3\nnew_key: 1\nd", "upgrade hausp"),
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
        ("  first", "\tfirst", "line 5: .*indent with spaces"),
    ],
)
def test_a_mistake_gets_one_line(load, old, new, message):
    with pytest.raises(InputError, match=f"^config.yaml.*{message}[^\n]*$"):
        load(GOOD.replace(old, new))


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
    conda = yaml.safe_load((ROOT / "environment.yml").read_text())["dependencies"]
    assert [need.replace("[reports]", "") for need in needs] == conda[2:]

"""`config.yaml`: a mistake gets one line that names the key."""

import tomllib

import pytest
import yaml

from hausp import InputError
from hausp_bench.settings.load import load_settings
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
        return load_settings(preset)

    return from_text


def test_defaults_and_exact_thresholds(load):
    settings = load(GOOD)
    assert settings["experiments"]["first"]["xi"] == {"Mine": ["0.001", "0.012"]}
    assert list(settings["experiments"]["first"]["figures"]) == [
        f"first_{measure}" for measure in ("runtime", "candidates", "memory")
    ]
    assert settings["repeats"] == 3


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
        ("\nd", "\nversion: 2\nnew_key: 1\nd", "upgrade hausp"),
        ("\nd", "\nminers: {m: {command: 'm {inptu}'}}\nd", r"miners.m: .*mean \{input\}"),
        ("\nd", "\nminers: {surplus: {command: m}}\nd", "a built-in miner has this name"),
        ("\nd", "\nminers: {m: {command: m, extract: {seconds: x}}}\nd", "exactly one group"),
        (
            "experiments:",
            "  Mine: {path: b}\nexperiments:",
            "line 4: the key 'Mine' is there twice",
        ),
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
    assert load(GOOD.replace("datasets:\n", "datasets:\n  Idle: {path: b}\n"))["unused"] == ["Idle"]


@pytest.mark.parametrize("preset", ["quick", "tiny", "gate"])
def test_presets_fit_a_config_without_the_papers_datasets(load, preset):
    assert load(GOOD, preset)["experiments"]


def test_quick_makes_all_of_the_papers_figures(load):
    settings = load((ROOT / "config.yaml").read_bytes(), "quick")
    names = {name[:5] for e in settings["experiments"].values() for name in e["figures"]}
    assert names >= {f"fig{number:02}" for number in range(6, 14)}
    assert not settings["unused"]


@pytest.mark.parametrize(("preset", "message"), [("quik", "'quick'"), ("reference", "published")])
def test_bad_presets(load, preset, message):
    with pytest.raises(InputError, match=message):
        load(GOOD, preset)


def test_conda_environment_agrees_with_pyproject():
    needs = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["dependencies"]
    conda = yaml.safe_load((ROOT / "environment.yml").read_text())["dependencies"]
    assert [need.replace("[reports]", "") for need in needs] == conda[2:]

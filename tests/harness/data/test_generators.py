"""IBM Quest's generator, the fitted one, and how near the stand-ins come to the real files."""

import shutil

import numpy as np
import pytest

import hausp
from dataset_helpers import get, get_all, sequences
from hausp.internal import entries_of
from hausp_bench.data.generators.fitting import fit, traits
from hausp_bench.data.generators.stand_ins import structured
from hausp_bench.data.prepare import prepare
from hausp_bench.data.sequences import profit_chances
from hausp_bench.data.sources import request_datasets
from hausp_bench.study.datasets import Structure, Utilities
from hausp_bench.study.load import load_study
from hausp_bench.study.paths import data_file
from samples import ROOT

SIZE = {"sequences": 600, "items": 150, "mean_length": 15, "longest": 60, "items_per_itemset": 1}
STRUCTURE = Structure(
    popularity=(300, 40, 1), length_spread=0.5, repeats=0.5, affinity=0.2, focus=0.2, order=0.4
)


@pytest.fixture
def shipped(folder):
    """Prepares one of the datasets that come with the project; gives its entry and its record."""
    shutil.copy(ROOT / "config.yaml", folder)

    def make(name, preset="paper", overrides=None):
        study = load_study(preset, overrides)
        return study.datasets[name], prepare(request_datasets(study)[name])

    return make


def count(path, xi, miner):
    return len(hausp.mine(path, xi, miner, timeout=300, max_patterns=10**6))


@pytest.mark.parametrize(("mean", "most"), [(1, 1), (1, 5), (3, 12), (9, 10), (5, 5), (99, 10**5)])
def test_profits_have_the_mean_that_was_asked_for(mean, most):
    chances = profit_chances(Utilities(mean_profit=mean, max_profit=most))
    assert chances @ np.arange(1, most + 1) == pytest.approx(mean)


def test_quest_is_no_stand_in_and_more_sequences_only_add_to_the_end(folder, capsys):
    specs = {f"Q{size}": {"quest": {"sequences": size}} for size in (1, 300, 4500)}
    made = get_all(specs | {"Other": specs["Q300"] | {"seed": 1}}, allow_stand_ins=False)
    whole = sequences("Q4500")
    assert len(whole) == 4500
    assert (sequences("Q1"), sequences("Q300")) == (whole[:1], whole[:300])
    assert made["Other"].sha256 != made["Q300"].sha256
    assert (made["Q1"].provenance, made["Q1"].source) == ("real", "quest")
    assert "(C10 T2.5 S4 I1.25 N10000 NS5000 NI25000 D1)" in made["Q1"].origin
    assert "STAND-IN" not in capsys.readouterr().err


@pytest.mark.slow
def test_quest_plants_patterns(folder):
    """Of 10,000 items, no three would come together in a tenth of the sequences by chance."""
    get({"quest": {"sequences": 500, "patterns": 20}})
    found = hausp.mine(data_file("D"), top_k=50, timeout=60, max_length=3)
    assert max(pattern.support for pattern in found if pattern.length == 3) > 50


def test_the_smallest_quest(folder):
    keys = ["itemsets_per_sequence", "items_per_itemset", "itemsets_per_pattern", "items"]
    keys += ["items_per_pattern_itemset", "patterns", "pattern_itemsets", "sequences"]
    get({"quest": dict.fromkeys(keys, 1), "utilities": {"mean_profit": 1, "max_quantity": 1}})
    assert sequences() == [[{1: 1}]]


@pytest.mark.parametrize("name", ["length_spread", "repeats", "affinity", "focus", "order"])
def test_each_number_raises_its_trait(name):
    low, high = (
        getattr(traits(structured(SIZE, STRUCTURE.but(**{name: value}), 0)), name)
        for value in (0, 0.7)
    )
    assert high > 1.3 * low + 0.02


@pytest.mark.slow
def test_a_fitted_structure_has_the_files_traits(folder):
    get({"stand_in": {"structure": STRUCTURE.model_dump(mode="json"), "like": SIZE}})
    database = hausp.read(data_file("D"))
    made = traits(structured(SIZE, fit(database), 0))
    for wanted, found in zip(traits(entries_of(database)), made, strict=True):
        assert found == pytest.approx(wanted, rel=0.15)


@pytest.mark.parametrize(
    ("preset", "name", "size", "checksum"),
    [
        ("tiny", "TinyText", 500, "c39d327d12e781a4"),
        ("tiny", "TinyBaskets", 600, "4b77b1932ad97032"),
        ("gate", "GateText", 3000, "2c5f825af2ae69c5"),
        ("gate", "GateBaskets", 10000, "736ccb73c68c6d9a"),
    ],
)
def test_the_first_releases_generators_give_the_same_bytes(shipped, preset, name, size, checksum):
    released = {"datasets": {name: {"stand_in": {"like": {"sequences": size}}}}}
    assert shipped(name, preset, released)[1].sha256.startswith(checksum)


@pytest.mark.parametrize(
    "name", ["Sign", "Bible", "Kosarak10K", "Leviathan", "Yoochoose", "Syn10K", "Syn80K"]
)
@pytest.mark.slow
def test_generated_stand_ins_have_the_published_size(shipped, name):
    dataset, made = shipped(name)
    assert made.source == "generated"
    assert made.statistics["sequences"] == dataset.published["sequences"]
    for key in {"items", "mean_length", "items_per_itemset", "mean_utility"} & {*dataset.published}:
        assert made.statistics[key] == pytest.approx(dataset.published[key], rel=0.15), key


#: The real files' counts of average-utility and total-utility patterns.
REAL_COUNTS = [
    ("Sign", "1.7%", 28, 17_274),
    ("Kosarak10K", "1%", 17, 63),
    ("Leviathan", "1.25%", 27, 869),
    ("Syn10K", "0.1%", 55, 6_670),
]


@pytest.mark.parametrize(("name", "xi", "average", "total"), REAL_COUNTS)
@pytest.mark.slow
def test_generated_stand_ins_give_about_the_real_counts(shipped, name, xi, average, total):
    shipped(name)
    assert 1 / 5 < count(data_file(name), xi, "hausp-pg") / average < 5
    assert 1 / 5 < count(data_file(name), xi, "husp-sp") / total < 5


@pytest.mark.slow
def test_the_shipped_structure_is_the_fitted_one(shipped, shared):
    dataset, _ = shipped("Sign")
    assert fit(hausp.read(shared / "datasets/SIGN.txt")) == dataset.stand_in.structure


@pytest.mark.parametrize("name", ["Bible", "Yoochoose", "Syn80K"])
@pytest.mark.slow
def test_relatives_have_the_published_statistics(shipped, shared, monkeypatch, name):
    monkeypatch.setenv("HAUSP_DATA", str(shared / "datasets"))
    dataset, made = shipped(name)
    assert (made.provenance, made.source) == ("stand-in", "relative")
    for key in ("sequences", "mean_length", "mean_utility", "median_utility", "sd_utility"):
        assert made.statistics[key] == pytest.approx(dataset.published[key], rel=0.1), key

"""Datasets made from files and from each other: utilities, fractions, copies and relatives."""

from collections import Counter, defaultdict
from itertools import pairwise
from math import gcd

import pytest

import hausp
from dataset_helpers import get, get_all, sequences
from hausp_bench.study.datasets import STATISTICS
from hausp_bench.study.paths import data_file
from naive import spmf
from samples import STAND_IN, WORKED_EXAMPLE

CONTENT = spmf(WORKED_EXAMPLE)
#: 1,000 sequences, each with an item of its own.
NUMBERED = [[{5: 1, 7: 2}, {5: 3, 100 + n: 4}] for n in range(1000)]
PLAIN = "".join(f"5 7 -1 5 {100 + n} -1 -2\n" for n in range(1000))


def items_of(database):
    return [[list(itemset) for itemset in sequence] for sequence in database]


def utilities_by_item(database):
    found = defaultdict(list)
    for item, utility in (pair for s in database for itemset in s for pair in itemset.items()):
        found[item].append(utility)
    return found


def test_copies_of_a_file_without_a_final_newline(folder, save):
    save(CONTENT.strip(), "d.txt")
    get({"copies": 3, "of": "Base"}, {"Base": {"path": "d.txt"}})
    assert sequences() == WORKED_EXAMPLE * 3


def test_an_event_log_becomes_plain_spmf(folder, save):
    save("who,time,item,qty\n1,1,b,1\n1,1,a,2\n1,2,a,1\n2,1,b,3\n", "log.csv")
    save("item,price\na,0.5\nb,2\n", "prices.csv")
    get({"path": "log.csv", "read": {"sequence": "who", "prices": "prices.csv"}})
    assert data_file("D").read_text() == spmf([[{1: 10, 2: 20}, {1: 5}], [{2: 60}]])


def test_statistics_are_in_the_sources_units_in_what_is_made_of_it_too(folder, save):
    save("1[0.5] -1 -2\n1[1] -1 -2\n", "d.txt")
    made = get_all({"D": {"path": "d.txt"}, "Joined": {"of": "D", "join": 2}})
    assert all(record.statistics.keys() == STATISTICS.keys() for record in made.values())
    found = [(r.statistics["mean_utility"], r.statistics["total_utility"]) for r in made.values()]
    assert found == [(0.75, 1.5), (1.5, 1.5)]


def test_a_plain_file_gets_a_profit_for_each_item_times_a_quantity(folder, save, capsys):
    save(PLAIN, "d.txt")
    recipe = {"mean_profit": 40, "max_profit": 500, "max_quantity": 4}
    made = get({"path": "d.txt", "utilities": recipe, "seed": 8})
    assert items_of(sequences()) == items_of(NUMBERED)
    found = utilities_by_item(sequences())
    for item in (5, 7):
        assert {utility // gcd(*found[item]) for utility in found[item]} == {1, 2, 3, 4}
    rare = [found[100 + n][0] for n in range(1000)]
    assert sum(rare) / 1000 == pytest.approx(40 * 2.5, rel=0.15)
    assert (made.provenance, made.source) == ("real", "file")
    assert made.origin == (
        "d.txt, with profits of 1 to 500 (mean 40) per item times quantities of 1 to 4 (seed 8)"
    )
    assert "STAND-IN" not in capsys.readouterr().err


def test_a_plain_file_without_the_key_is_told_of_it(folder, save):
    save(PLAIN, "d.txt")
    with pytest.raises(hausp.InputError, match=r"utilities: \{\}"):
        get({"path": "d.txt"})


def test_new_utilities_follow_the_seed_alone(folder, save):
    save(PLAIN, "plain.txt")
    save(spmf(NUMBERED), "d.txt")
    made = get_all(
        {
            "Base": {"path": "d.txt"},
            "A": {"path": "plain.txt", "utilities": {}},
            "B": {"path": "d.txt", "utilities": {}},
            "C": {"of": "Base", "utilities": {}},
            "Other": {"of": "Base", "utilities": {}, "seed": 1},
        }
    )
    assert made["A"].sha256 == made["B"].sha256 == made["C"].sha256 != made["Other"].sha256


def test_a_profit_may_be_drawn_for_each_occurrence(folder, save):
    save(spmf(NUMBERED), "d.txt")
    get({"path": "d.txt", "utilities": {"max_quantity": 1, "profit_per": "occurrence"}})
    found = utilities_by_item(sequences())[5]
    assert (min(found), max(found)) == (1, 12)
    assert sum(found) / len(found) == pytest.approx(3, rel=0.05)


def test_fractions_are_nested_and_keep_the_order(folder, save, capsys):
    save(spmf(NUMBERED), "d.txt")
    parts = {"Least": 1e-6, "Small": 0.1, "Large": "40%", "All": 1}
    specs = {name: {"of": "Base", "fraction": part} for name, part in parts.items()}
    made = get_all(specs | {"Base": {"path": "d.txt"}, "Other": specs["Small"] | {"seed": 1}})
    least, small, large, whole, other = (
        [NUMBERED.index(sequence) for sequence in sequences(name)] for name in [*parts, "Other"]
    )
    assert [len(part) for part in (least, small, large, other)] == [1, 100, 400, 100]
    assert set(least) < set(small) < set(large) < set(whole)
    assert (large, whole) == (sorted(large), list(range(1000)))
    assert other != small
    assert (made["Large"].provenance, made["Large"].origin) == ("real", "40% of Base (seed 0)")
    assert "STAND-IN" not in capsys.readouterr().err


def test_a_size_is_whole_copies_and_then_a_part_so_a_smaller_lies_within_a_larger(folder, save):
    save(spmf(NUMBERED).replace(" SUtility", "  SUtility"), "d.txt")
    sizes = [1, 400, 1000, 1001, 2000, 2400, 2999]
    specs = {f"S{size}": {"of": "Base", "sequences": size} for size in sizes}
    others = {"Twice": {"of": "Base", "copies": 2}, "Part": {"of": "Base", "fraction": 0.4}}
    made = get_all(specs | others | {"Base": {"path": "d.txt"}})
    counts = [Counter(max(sequence[-1]) for sequence in sequences(name)) for name in specs]
    assert [count.total() for count in counts] == sizes
    assert all(smaller < larger for smaller, larger in pairwise(counts))
    assert sequences("S2400") == NUMBERED * 2 + sequences("Part")
    for name, same in {"S400": "Part", "S1000": "Base", "S2000": "Twice"}.items():
        assert made[name].sha256 == made[same].sha256
    assert made["S2400"].origin == "2 copies of Base, and 400 of its sequences again (seed 0)"


def test_a_size_that_would_fill_the_disk_is_refused(folder, save):
    save(CONTENT, "d.txt")
    with pytest.raises(hausp.InputError, match="over 10,000 copies of Base, which has 3"):
        get({"of": "Base", "sequences": 10**12}, {"Base": {"path": "d.txt"}})


def test_consecutive_sequences_are_joined(folder, save):
    save(CONTENT, "d.txt")
    made = get({"of": "Base", "join": 2}, {"Base": {"path": "d.txt"}})
    first, second, third = WORKED_EXAMPLE
    assert sequences() == [first + second, third]
    assert made.statistics["mean_length"] == 13.5


def test_times_and_the_names_of_items_pass_to_what_is_made_of_a_log(folder, save):
    rows = ["1,2024-01-01,tea,4", "1,2024-01-03,cup,6", "2,2024-01-01,tea,4", "2,2024-03-01,cup,6"]
    save("\n".join(["customer,date,item,utility", *rows]), "log.csv")
    timed = {"of": "Log", "keep_times": True}
    specs = {"Log": {"path": "log.csv"}, "Untimed": {"of": "Log", "copies": 2}}
    specs |= {"Thrice": timed | {"copies": 3}, "Whole": timed | {"fraction": 1}}
    specs |= {"Four": timed | {"sequences": 4}}
    made = get_all(specs | {"Priced": timed | {"utilities": {}}})
    assert {record.item_names for record in made.values()} == {("cup", "tea")}
    for name, support in {"Log": 1, "Thrice": 3, "Whole": 1, "Four": 2, "Priced": 1}.items():
        [found] = hausp.mine(data_file(name), xi="1%", max_time_gap="7d", min_length=2)
        assert found.support == support
    assert "<" not in data_file("Untimed").read_text()


@pytest.mark.parametrize("spec", [{"path": "d.txt"}, {"stand_in": STAND_IN}])
def test_times_that_a_study_needs_must_be_there(folder, save, spec):
    save(CONTENT, "d.txt")
    with pytest.raises(hausp.InputError, match="the study needs the times of"):
        get(spec | {"keep_times": True})


def test_the_real_file_then_its_relative_then_a_generator(folder, save, capsys):
    relative = {"path": "r.txt", "about": "last year's"}
    specs = {"D": {"path": "d.txt", "relative": relative, "stand_in": STAND_IN}}
    specs |= {"Half": {"of": "D", "fraction": 0.5}, "Twice": {"of": "Half", "copies": 2}}

    def kinds():
        return {(made.provenance, made.source) for made in get_all(specs).values()}

    assert kinds() == {("stand-in", "generated")}
    save(CONTENT, "r.txt")
    assert kinds() == {("stand-in", "relative")}
    assert sequences() == WORKED_EXAMPLE
    assert get_all(specs)["D"].origin == "its relative r.txt (last year's)"
    assert "STAND-IN: D is made from a related file" in capsys.readouterr().err
    save(CONTENT, "d.txt")
    assert kinds() == {("real", "file")}


@pytest.mark.parametrize("fallback", [{"stand_in": STAND_IN}, {"relative": {"path": "r.txt"}}])
def test_stand_ins_can_be_forbidden(folder, save, fallback):
    save(CONTENT, "r.txt")
    with pytest.raises(hausp.InputError, match=r"allow_stand_ins is false: .* no file d\.txt"):
        get({"path": "d.txt"} | fallback, allow_stand_ins=False)


def test_a_relative_is_checked(folder, save):
    save(CONTENT, "r.txt")
    relative = {"path": "r.txt", "sha256": "a" * 64}
    with pytest.raises(hausp.InputError, match=r"r\.txt does not have the checksum"):
        get({"path": "d.txt", "relative": relative, "stand_in": STAND_IN})


def test_a_relative_grows_without_repeating_its_outlier(folder, save):
    save(spmf([*NUMBERED, [{1: 10_000}]]), "r.txt")
    get({"path": "d.txt", "relative": {"path": "r.txt", "sequences": 3501}})
    times = Counter(max(sequence[-1]) for sequence in sequences())
    assert times.pop(1) == 1
    assert Counter(times.values()) == {3: 500, 4: 500}


@pytest.mark.parametrize(
    ("spec", "message"),
    [
        ({"of": "Sign", "fraction": 40}, "D.fraction must be above 0 and at most 1"),
        ({"of": "Sign", "fraction": "half"}, "such as 0.4 or 40%, not 'half'"),
        ({"of": "Sign", "fraction": 0}, "must be above 0"),
        ({"of": "Sign", "fraction": 0.5, "copies": 2}, "fraction or copies, not both"),
        ({"of": "Sign", "join": 2, "copies": 2}, "join or copies, not both"),
        ({"of": "Sign", "sequences": 9, "copies": 2}, "sequences or copies, not both"),
        ({"of": "Sign", "sequences": "10K"}, "D.sequences must be a whole number, not '10K'"),
        ({"of": "Sign", "sequence": 9}, "did you mean 'sequences'"),
        ({"path": "d.txt", "sequences": 9}, "'of' is needed with 'sequences'"),
        ({"of": "Sign", "join": 0}, "D.join must be greater than or equal to 1"),
        ({"of": "Sign", "join": 2, "keep_times": True}, "which joined data lacks"),
        ({"of": "Sign"}, "'fraction' or 'utilities' is needed with 'of'"),
        ({"path": "d.txt", "fraction": 0.5}, "'of' is needed with 'fraction'"),
        ({"path": "d.txt", "quest": {"sequences": 9}}, "give a path"),
        ({"quest": {}}, "quest.sequences is missing"),
        ({"quest": {"sequences": 9, "item": 4}}, "did you mean 'items'"),
        ({"path": "d.txt", "utilities": {"mean_profit": 20}}, r"above max_profit \(12\)"),
        ({"path": "d.txt", "relative": {"about": "x"}}, "relative: give a path"),
        ({"path": "d.txt", "relative": {"path": "r.txt"}}, "neither its relative"),
        ({"stand_in": {"seed": 1}}, "one of structure, quest and model"),
    ],
)
def test_mistakes_get_one_line(folder, spec, message):
    with pytest.raises(hausp.InputError, match=message) as caught:
        get(spec)
    assert "\n" not in str(caught.value)


def test_a_folder_is_refused_as_a_folder(folder, save):
    (folder / "parts").mkdir()
    save("user,time,item,utility\na,1,x,2\n", "parts/1.csv")
    with pytest.raises(hausp.InputError, match="parts is a folder, and a study needs one file"):
        get({"path": "parts"})
    assert "parts is a folder" in get({"path": "parts", "stand_in": STAND_IN}).remedy
    with pytest.raises(hausp.InputError, match="there is no file absent"):
        get({"path": "absent"})

"""SPMF files as they are really saved."""

import gzip
import os
import sys
import warnings
from decimal import Decimal

import pytest
from hypothesis import given
from hypothesis import strategies as st

import hausp
import naive
from hausp.database import arrays
from hausp.spmf.reader import read_spmf
from log_helpers import FIELD, gaps
from samples import run

CLEAN = "1[4] 3[2] -1 2[5] -1 -2 SUtility:11\n2[1] -1 -2 SUtility:1\n"
READ = [[{1: 4, 3: 2}, {2: 5}], [{2: 1}]]
ENCODINGS = ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"]

SPELLINGS = {
    "no final newline": CLEAN.strip(),
    "CRLF": CLEAN.replace("\n", "\r\n"),
    "CR": CLEAN.replace("\n", "\r"),
    "tabs and wide spaces": CLEAN.replace(" ", "\t\xa0 "),
    "comments and headers": f"# é\n% x\n@CONVERTED_FROM_TEXT\n\n{CLEAN}// end\n",
    "any case": CLEAN.upper() + "\n",
    "no SUtility": "1[4] 3[2] -1 2[5] -1 -2\n2[1] -1 -2\n",
    "no -1 before -2": "1[4] 3[2] -1 2[5] -2\n2[1] -2\n",
    "no -2": "1[4] 3[2] -1 2[5] -1\n2[1] -1\n",
    "empty itemsets and sequences": "-1 1[4] 3[2] -1 -1 2[5] -1 -2\n-2\n-1 -2\n2[1] -1 -2\n",
    "unsorted": "3[2] 1[4] -1 2[5] -1 -2\n2[1] -1 -2\n",
    "blanks in brackets": "1 [4] 3[ 2 ] -1 2[5.0] -1 -2 SUtility: 11\n2[1] -1 -2\n",
    "time tags": "<0> 1[4] 3[2] -1 <7> 2[5] -1 -2\n<0> 2[1] -1 -2\n",
    "float noise": CLEAN.replace("[4]", "[3.9999999999999996]").replace(
        ":1\n", ":1.0000000000000002\n"
    ),
    "gzip": gzip.compress(CLEAN.encode()),
    **{encoding: CLEAN.encode(encoding) for encoding in ENCODINGS},
}


@pytest.mark.parametrize("spelling", SPELLINGS)
def test_spellings_read_alike(save, spelling):
    assert list(hausp.read(save(SPELLINGS[spelling]))) == READ


@pytest.mark.parametrize(
    ("line", "read", "warning"),
    [
        ("1[4] 1[3] -1 -2", {1: 7}, "twice in one itemset"),
        ("1[4] -1 -2 SUtility:9", {1: 4}, "not the sum"),
        ("1[4] -1 -2 Utility:9", {1: 4}, "trailer"),
        ("1[4] -1 -2 SUtility:4 Probability:0.7", {1: 4}, "trailer"),
        ("1[4] -1", {1: 4}, "lacks the -2"),
    ],
)
def test_a_rule_is_applied_with_one_warning(save, line, read, warning):
    with pytest.warns(hausp.HauspWarning, match=f"{warning}.*2 times, first at line 2") as caught:
        database = hausp.read(save(f"5[1] -1 -2\n{line}\n{line}\n"))
    assert len(caught) == 1
    assert list(database) == [[{5: 1}], [read], [read]]


def test_names_reach_the_output(save, tmp_path):
    path = save("@ITEM=1=green tea\n1[4] -1 café[5] -1 -2\n")
    hausp.mine(path, "1%").write(tmp_path / "out")
    assert '"green tea" -1 café -1 #UTIL: 9 #AUTIL: 4.5' in (tmp_path / "out").read_text("utf-8")


@pytest.mark.parametrize(
    "text",
    [
        "@ITEM=9=tea\n7 -1 9 8 -1 -2\n7 -1 -2",
        "<0> 7 -1 <5> 8 tea -1 -2\n<0> 7 -1 -2\n",
        "7[3] -1 8[0.5] tea[2] -1 -2 SUtility:5.5\n7[9] -1 -2 SUtility:9\n",
    ],
)
def test_count_makes_each_item_worth_one(save, text):
    database = hausp.read(save(text), count=True)
    assert list(database) == [[{7: 1}, {8: 1, "tea": 1}], [{7: 1}]]
    assert (database.total_utility, database.ids) == (4, [1, 2])


@pytest.mark.parametrize("line", ["1(2) -1 -2", "1 2:30:10 20", "1 -3 -1 -2", "1 2[ -1 -2"])
def test_count_does_not_take_other_formats_for_names(save, line):
    with pytest.raises(hausp.InputError, match="line 2"):
        hausp.read(save(f"1 -1 -2\n{line}\n"), count=True)


@pytest.mark.parametrize("count", [False, True])
@pytest.mark.parametrize(
    "text",
    [(FIELD / "other-spmf.txt").read_text(), "4 20 -1 9 12 -1 32 -1 0.4\r\n", "1 2:9:4 5\n"],
)
def test_the_other_formats_of_spmf_are_refused_as_such(save, text, count):
    with pytest.raises(hausp.InputError, match="line 2: this is another SPMF format"):
        hausp.read(save(f"# from SPMF\n{text}"), count=count)


@pytest.mark.parametrize("line", ["1[1] -1 -2", "<0> 1[1] -1 2[1] -2", "<5> 1[1] -1 <4> 2[1] -2"])
def test_time_tags_count_only_if_all_itemsets_have_them_in_order(save, line):
    held = arrays(hausp.read(save(f"<0> 1[1] -1 -2\n{line}\n")))
    assert held.times is None
    assert "line 2: a time tag is missing" in held.why_untimed


def test_a_price_table_multiplies_quantities(save):
    path, read = save("@ITEM=2=tea\n1[2] -1 2[5] -1 -2\n"), [[{1: 20}, {"tea": Decimal("2.5")}]]
    assert list(hausp.read(path, prices=save("item;profit\n1;10\n2;0,5\n"))) == read
    assert list(hausp.read(path, prices=save("1,10\ntea,0.5\n"), no_header=True)) == read
    assert hausp.read(path, prices=save("item,price\n1,3\n2,4\n"), count=True).total_utility == 7
    for table, cause in (("1,10", "'tea' has no price"), ("1,-1\n2,1", "1 has a negative price")):
        with pytest.raises(hausp.InputError, match=cause):
            hausp.read(path, prices=save(f"item,price\n{table}\n"))


def test_no_table_library_is_imported(save):
    program = "import hausp, sys; hausp.read(sys.argv[1], count=True); print(*sys.modules)"
    loaded = run([sys.executable, "-c"], program, save("1 -1 -2\n")).stdout.split()
    assert "hausp.spmf.reader" in loaded
    assert not {"pandas", "pyarrow"} & set(loaded)


def test_decimals_are_exact(save):
    path = save("1[0.1] -1 -2\n1[0.2] -1 -2\n2[0.7] -1 -2\n")
    assert [p.utility for p in hausp.mine(path, "30%")] == [Decimal("0.3"), Decimal("0.7")]


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("1[4] -1 2[", "cut off"),
        ("1[4] -1 -2 SUtil", "cut off"),
        ("1 2 -1 -2", "no utility.*--count"),
        ("1[4] Probability:0.7 -1 -2", "Probability"),
        ("1[-4] -1 -2", "negative"),
        ("1[nan] -1 -2", "not finite"),
        ("1[inf] -1 -2", "not finite"),
        ("1[1,5] -1 -2", "ambiguous comma"),
        (f"1[{2**63 - 1}] -1 -2", "64 bits"),
        ("2[12](0.7) -1 -2", r"'2\[12\]\(0.7\)'"),
    ],
)
def test_refusals_name_file_line_and_cause(save, line, cause):
    with pytest.raises(hausp.InputError, match=f"bad.txt, line 3: .*{cause}"):
        hausp.read(save(CLEAN + line, "bad.txt"))


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("", "no sequences"),
        ("# nothing\n-2\n", "no sequences"),
        (gzip.compress(CLEAN.encode(), mtime=0)[:-9], "cut off"),
        (b"PK\x03\x04...", "zip"),
    ],
)
def test_files_without_data_are_refused(save, content, cause):
    with pytest.raises(hausp.InputError, match=cause):
        hausp.read(save(content))


@pytest.fixture(params=[1, 3])
def read_by_lines(request, save, monkeypatch):
    """Reads with about a line to a block, and all blocks on threads."""
    monkeypatch.setattr("hausp.inputs.text.BLOCK_BYTES", 16)
    monkeypatch.setattr("hausp.spmf.reader._BLOCKS_ALONE", 0)
    monkeypatch.setattr("hausp.spmf.reader._ENTRIES_FOR_A_THREAD", 1)
    return lambda text: read_spmf(save(text), threads=request.param)


@pytest.mark.parametrize("late", ["2147483647", "2147483648", "0.25", "0.000000000001"])
def test_a_late_utility_may_be_wider_or_finer(read_by_lines, late):
    database = read_by_lines(f"{CLEAN * 20}7[{late}] -1 -2\n{CLEAN * 20}")
    assert list(database) == [*READ * 20, [{7: Decimal(late)}], *READ * 20]
    assert database.total_utility == 480 + Decimal(late)


def test_time_tags_are_kept(read_by_lines):
    with pytest.warns(hausp.HauspWarning, match="twice"):
        database = read_by_lines("<3> 2[1] 1[1] 2[1] -1 <10> 1[1] -1 <10> 2[1] -1 -2\n" * 20)
    assert (gaps(database), arrays(database).times.unit) == ([[7, 0]] * 20, "1")


def test_an_item_given_twice_may_add_up_past_32_bits(read_by_lines):
    with pytest.warns(hausp.HauspWarning, match="twice in one itemset.*line 41"):
        database = read_by_lines(f"{CLEAN * 20}7[{2**31 - 1}] 7[{2**31 - 1}] -1 -2\n")
    assert list(database)[-1] == [{7: 2**32 - 2}]


@pytest.mark.parametrize(
    ("line", "cause"),
    [("1[x] -1 -2", "is not"), (f"1[{2**63 - 200}] -2", "64 bits"), ("1[1e-18] -2", "64 bits")],
)
def test_the_first_fault_is_named_on_any_number_of_threads(read_by_lines, line, cause):
    with pytest.raises(hausp.InputError, match=f"line 41: .*{cause}"):
        read_by_lines(f"{CLEAN * 20}{line}\n1[ -2\n{CLEAN}\0")


def test_a_file_past_the_size_limit_is_refused_unread(save):
    path = save("")
    os.truncate(path, 17 * 2**30)
    with pytest.raises(hausp.InputError, match="limit of 16 GiB"):
        hausp.read(path)


@pytest.mark.slow
@given(database=naive.databases(), data=st.data())
def test_any_spelling_reads_back_equal(save, monkeypatch, database, data):
    def pick(*choices):
        return data.draw(st.sampled_from(choices))

    monkeypatch.setattr("hausp.inputs.text.BLOCK_BYTES", pick(64, 101, 4096))
    label = pick(lambda i: i, lambda i: f"é{i}", lambda i: 2**63 - 1 - i)
    places, ending = pick(0, 0, 2), pick(["-1", "-2"], ["-2"], ["-1"], [])
    expected = [
        [{label(i): Decimal(u).scaleb(-places) for i, u in itemset.items()} for itemset in sequence]
        for sequence in database
    ]
    lines = []
    for sequence in expected:
        words = []
        for itemset in sequence:
            words += [*data.draw(st.permutations([f"{i}[{u}]" for i, u in itemset.items()])), "-1"]
        trailer = pick([], [f"{pick('SUtility', 'sutility')}:{naive.total([sequence])}"])
        lines += [pick(" ", "\t", "  ").join(words[:-1] + ending + trailer * ("-2" in ending))]
        lines += pick([], [""], ["# a remark"])
    content = pick("\n", "\r\n", "\r").join(lines).encode(pick(*ENCODINGS))
    assert list(hausp.read(save(pick(bytes, gzip.compress)(content)))) == expected


PIECES = [
    *(b"1[2]", b"7[0.5]", b"a[3]", b"-1", b"-2", b" ", b" ", b"\n", b"\r", b"[", b"]", b"-", b"."),
    *(b"SUtility:", b"9" * 19, b"0", b"e9", b"#", b"@ITEM=1=", b"\xff", b"\xff\xfe", b"\x1f\x8b"),
    *(b"<", b">", b"a\n", b"1 ", b"p:1"),
]


@pytest.mark.slow
@given(
    st.binary(max_size=60) | st.lists(st.sampled_from(PIECES), max_size=25).map(b"".join),
    st.booleans(),
)
def test_any_bytes_give_a_database_or_an_error(save, content, count):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", hausp.HauspWarning)
        try:
            database = hausp.read(save(content), input_format="spmf", count=count)
        except hausp.InputError as error:
            assert "\n" not in str(error)
            return
    assert naive.total(list(database)) == database.total_utility
    assert len(hausp.mine(database, top_k=3)) >= 1


@pytest.mark.slow
def test_no_kernel_indexes_out_of_bounds():
    """Runs the property tests again, on kernels that are compiled with bounds checks."""
    chosen = "any_bytes or any_spelling"
    env = os.environ | {"HAUSP_CHECKED": "1", "HAUSP_EXAMPLES": "150"}
    done = run([sys.executable, "-m", "pytest", "-q", "-k", chosen], __file__, env=env)
    assert done.returncode == 0, done.stdout


@pytest.mark.parametrize(
    ("file", "answer", "warns"),
    [
        ("DataBase_HUSRM.txt", (4, 98, 17, 491), False),
        ("LUSPM_example3.txt", (5, 98, 11, 245), False),
        ("paper_seq.txt", (8, 33, 6, 49), False),
        ("greedytest_seq.txt", (8, 248, 6, 984), False),
        ("AHUS_database.txt", (100, 3095, 12, 7598), True),
        ("example_CEPB.txt", (4, 48, 23, 328), True),
        ("named_items.txt", (50, 15013, 15, 74660), True),
        ("cost_trailer.txt", (62, 34614, 59, 781982), True),
    ],
)
def test_real_odd_files(shared, file, answer, warns):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        database = hausp.read(shared / "formats" / file)
    found = [pattern.utility for pattern in hausp.mine(database, "10%")]
    assert (len(database), database.total_utility, len(found), sum(found)) == answer
    assert bool(caught) == warns


@pytest.mark.parametrize(
    ("file", "cause"), [("DataBase_USpan_N.txt", "negative"), ("UUCPM_data.txt", r"2\[12\]\(0.7\)")]
)
def test_real_unsupported_files(shared, file, cause):
    with pytest.raises(hausp.InputError, match=f"line 1: .*{cause}"):
        hausp.read(shared / "formats" / file)


@pytest.mark.parametrize("item", [2**16 - 1, 2**16, "name"])
@pytest.mark.parametrize("utility", [2**15 - 1, 2**15, 2**31 - 1, 2**31])
def test_a_late_large_value_widens_the_entries(save, item, utility):
    database = hausp.read(save("1[2] -1 -2\n" * 50_000 + f"{item}[{utility}] -1 -2\n"))
    sequences = list(database)
    assert (sequences[0], sequences[-1]) == ([{1: 2}], [{item: utility}])
    assert [found.utility for found in hausp.mine(database, min_utility=1)] == [100_000, utility]

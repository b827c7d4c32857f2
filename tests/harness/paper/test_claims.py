"""Each claim's rule, on made-up tables in which it comes out every way; and the audit."""

import json
import sys
from itertools import product
from pathlib import Path

import numpy as np
import pytest
import yaml

import hausp
from hausp_bench.analysis.results import Results
from hausp_bench.analysis.runs_csv import read_runs
from hausp_bench.paper import audit as auditing
from hausp_bench.paper.audit import Audit, load_or_audit, small_cases
from hausp_bench.paper.claims import CLAIMS, Decision
from hausp_bench.paper.experiments import HUSP, PG, PRINTED, RSAU, SIM, SIX, TRSAU, tables
from hausp_bench.paper.section import section
from hausp_bench.paper.verdicts import headline, judge, judge_all, judge_theorems, rulings
from hausp_bench.stats.samples import by_point, exponent
from hausp_bench.study.load import load_study
from hausp_bench.study.paths import data_file
from samples import ROOT, made_up_runs, run

#: Time, candidates and memory in a world where the paper is right, but for claims 2 and 8.
COSTS = {
    PG: (1, 100, 10),
    TRSAU: (2, 200, 10),
    RSAU: (4, 400, 10),
    SIM: (3, 300, 80),
    HUSP: (5, 500, 30),
}
THEIRS = f"authors-{PG}"
NO_AUDIT = Audit(small=(), measured=())
ON_PROGRAMS = {2, 5, 6, 8, 10, 14}


@pytest.fixture(scope="module")
def study():
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(ROOT)
        return load_study("paper")


@pytest.fixture(scope="module")
def small():
    return small_cases()


@pytest.fixture
def small_once(small, monkeypatch):
    monkeypatch.setattr(auditing, "small_cases", lambda: small)


def world(prefixes=("", "authors-")):
    """Every point of the paper's experiments, on real files."""
    points = []
    for prefix, dataset, miner, xi in product(prefixes, [*SIX, "Syn240K"], COSTS, (0.01, 0.02)):
        time, candidates, memory = COSTS[miner]
        point = {"dataset": dataset, "miner": prefix + miner, "xi": xi, "peak_mib": memory}
        point["experiments"] = "large" if dataset == "Syn240K" else "baselines bounds"
        points.append(point | {"seconds": time / xi / 100, "candidates": round(candidates / xi)})
    for prefix, size in product(prefixes, (10, 80, 160, 400)):
        point = {"dataset": f"Syn{size}K", "miner": prefix + PG, "xi": 0.001, "sequences": size}
        point |= {"seconds": size, "peak_mib": size, "candidates": 9 + (size == 10)}
        points.append(point | {"experiments": "scalability"})
    return points


def where(change, **wanted):
    """Changes the points that have these values. A number multiplies, and anything else is set."""

    def changed(point):
        if not all(point.get(k) in (v if isinstance(v, tuple) else [v]) for k, v in wanted.items()):
            return point
        return point | {k: v if isinstance(v, str) else point[k] * v for k, v in change.items()}

    return lambda points: [changed(point) for point in points]


def time(factor, **wanted):
    return where({"seconds": factor}, **wanted)


def memory(factor, **wanted):
    return where({"peak_mib": factor}, **wanted)


def candidates(factor, **wanted):
    return where({"candidates": factor}, **wanted)


def out_of_memory(**wanted):
    return where({"status": "memory"}, **wanted)


def squared(figure):
    return lambda points: [point | {figure: point[figure] ** 2} for point in points]


def as_is(points):
    return points


def in_rounds(points, repeats=3, noise=0.01):
    return [r.but(round=str(r.repeat)) for r in made_up_runs(points, repeats, noise)]


@pytest.fixture
def judged(study):
    def judgement(number, points, **options):
        return judge(CLAIMS[number - 1], Results(study, in_rounds(points, **options)), NO_AUDIT)

    return judgement


SIGN = {"dataset": "Sign", "miner": PG}
THEIR_SIGN = {"dataset": "Sign", "miner": THEIRS}
THEIR_HALF = {"dataset": SIX[:3], "miner": THEIRS}
THEIR_KOSARAK = {"dataset": "Kosarak10K", "miner": THEIRS}
LARGE = {"dataset": "Syn240K", "miner": PG}
THEIR_LARGE = {"dataset": "Syn240K", "miner": THEIRS}
#: Changes under which a claim is replicated, is not, and is left open.
CASES = [
    (1, as_is, time(4, **SIGN, xi=0.02), time(2, **SIGN, xi=0.02)),
    (1, as_is, candidates(2, **SIGN, xi=0.02), out_of_memory(**SIGN, xi=0.02)),
    (2, time(9, **THEIR_SIGN), time(4, **THEIR_SIGN), time(5, **THEIR_SIGN)),
    (3, time(3, **SIGN), time(4, **SIGN, xi=0.02), time(3.15, **SIGN)),
    (
        4,
        candidates(9, dataset="Kosarak10K", miner=PG),
        candidates(5, **SIGN),
        out_of_memory(**SIGN),
    ),
    (5, memory(9, **THEIR_SIGN), memory(9, **THEIR_HALF), memory(3, **THEIR_HALF)),
    (6, as_is, memory(9, **THEIR_SIGN), memory(8, **THEIR_SIGN)),
    (7, as_is, time(3, dataset="Bible", miner=TRSAU), time(1.96, miner=TRSAU)),
    (8, time(3, **THEIR_KOSARAK), as_is, time(2, **THEIR_KOSARAK)),
    (9, candidates(2, **SIGN, xi=0.02), candidates(3, **SIGN, xi=0.02), candidates(2, **SIGN)),
    (10, memory(2, **THEIR_SIGN), memory(1.5, **THEIR_HALF), out_of_memory(**THEIR_HALF)),
    (11, as_is, squared("seconds"), time(20, dataset="Syn10K")),
    (11, as_is, squared("peak_mib"), time(3, dataset="Syn80K")),
    (12, as_is, candidates(2, dataset="Syn400K"), out_of_memory(dataset="Syn400K")),
    (13, as_is, candidates(3, **LARGE), time(3, **LARGE)),
    (13, as_is, time(9, **LARGE), memory(8, **THEIR_LARGE)),
    (14, as_is, memory(2, **THEIR_LARGE), memory(1.6, **THEIR_LARGE)),
]


@pytest.mark.parametrize("case", CASES, ids=lambda case: str(case[0]))
def test_a_rule_comes_out_every_way(judged, case):
    number, *changes = case
    verdicts = [judged(number, change(world())).verdict for change in changes]
    assert verdicts == ["replicated", "not replicated", "inconclusive"]
    for change, shown in zip(changes, Decision, strict=True):
        untested = judged(number, where({"provenance": "stand-in"})(change(world())))
        assert (untested.verdict, untested.evidence) == ("not tested", "")
        assert any(part.startswith(shown) for part in untested.beside.split("; "))


def test_every_claim_has_a_case_and_needs_runs(judged):
    assert {case[0] for case in CASES} == {claim.number for claim in CLAIMS} == set(range(1, 15))
    empty = [judged(claim.number, []) for claim in CLAIMS]
    assert {(j.verdict, j.scope) for j in empty} == {("not tested", "not measured")}


def test_our_engine_tests_no_claim_about_programs(study):
    judgements = judge_all(Results(study, in_rounds(world([""]))), NO_AUDIT)
    untested = [j for j in judgements if j.verdict == "not tested"]
    assert {j.number for j in untested} == ON_PROGRAMS
    assert {j.scope for j in untested} == {"needs the authors' programs"}
    assert judgements[1].beside == "does not hold on our engine with real files (Sign)"
    assert judgements[12].scope == "1 of 1 datasets (Syn240K); memory not tested"
    assert judgements[12].beside == "holds for memory on our engine with real files (Syn240K)"
    assert "tests 9 of the 15" in headline(judgements)
    assert ": 8 replicated, 1 no counterexample found. The rest" in headline(judgements)


def test_programs_are_compared_only_if_all_of_them_ran(judged):
    some = [point for point in world() if point["miner"] != f"authors-{HUSP}"]
    assert [judged(number, some).verdict for number in (2, 6)] == ["not tested", "replicated"]


def test_a_stand_in_sways_no_verdict_and_is_named_by_its_kind(judged):
    points = where({"provenance": "stand-in"}, dataset=("Bible", "Yoochoose"))(world())
    points = where({"source": "relative"}, dataset="Bible")(points)
    found = judged(7, time(9, dataset="Bible", miner=TRSAU)(points))
    assert (found.verdict, found.rests_on) == ("replicated", [])
    assert found.scope == "4 of 6 datasets (Sign, Syn160K, Kosarak10K, Leviathan)"
    assert found.beside == (
        "does not hold on relative stand-ins (Bible) and generated stand-ins (Yoochoose)"
    )
    assert judged(3, points).rests_on == ["the reconstructed SimEHAUSM"]


def test_growth_is_judged_on_the_real_sizes_if_there_are_enough(judged):
    without_10k = where({"provenance": "stand-in", "seconds": 0.01}, dataset="Syn10K")
    assert judged(11, without_10k(world())).verdict == "replicated"
    only_10k = where({"provenance": "stand-in"}, dataset=("Syn80K", "Syn160K", "Syn400K"))
    assert judged(11, only_10k(world())).scope == "needs the real files"


@pytest.mark.parametrize(
    ("change", "expected"),
    [
        (as_is, "also replicated, on real files (Sign)"),
        (time(9, miner=TRSAU), "instead not replicated, on real files (Sign)"),
        (where({"xi": 9}), "not measured"),
    ],
)
def test_a_verdict_says_whether_it_stands_at_much_lower_thresholds(judged, change, expected):
    on_sign = [point for point in world() if point["dataset"] == "Sign"]
    low = change(where({"xi": 0.1, "experiments": "low"})(on_sign))
    found = judged(7, world() + low)
    assert (found.verdict, found.lower) == ("replicated", expected)


@pytest.mark.parametrize(("repeats", "noise"), [(3, 1.5), (1, 0)])
def test_noise_or_a_single_repeat_decides_no_timing(judged, repeats, noise):
    found = [judged(n, world(), repeats=repeats, noise=noise) for n in (2, 3, 7, 8, 11, 9)]
    assert [j.verdict for j in found] == ["inconclusive"] * 5 + ["replicated"]
    assert all(j.evidence for j in found)


@pytest.mark.parametrize(("late", "expected"), [(RSAU, "replicated"), (TRSAU, "not replicated")])
def test_a_timeout_counts_as_slow(judged, late, expected):
    assert judged(7, where({"status": "timeout"}, miner=late)(world())).verdict == expected


def test_drift_that_rounds_share_cancels(study):
    runs = in_rounds(time(1.8, miner=TRSAU)(world()))
    drifting = [r.but(seconds=r.seconds * 2**r.repeat) for r in runs]
    assert judge(CLAIMS[6], Results(study, drifting), NO_AUDIT).verdict == "replicated"
    apart = judge(CLAIMS[6], Results(study, [r.but(round="") for r in drifting]), NO_AUDIT)
    assert apart.verdict == "inconclusive"
    assert "not paired by round" in apart.evidence


@pytest.mark.slow
def test_equal_miners_are_seldom_refuted_by_one_point_among_many():
    rng, trials = np.random.default_rng(0), 60
    points = product(SIX, (PG, SIM), range(1, 7))
    runs = in_rounds([{"dataset": d, "miner": m, "xi": n / 100} for d, m, n in points], 5, 0)
    refuted = uncorrected = 0
    for _ in range(trials):
        samples = by_point(r.but(seconds=rng.lognormal(0, 0.1)) for r in runs).values()
        [ruling] = rulings(CLAIMS[2], samples)
        refuted += ruling.decision == Decision.FAILS
        uncorrected += any(check.read(0.95).decision == Decision.FAILS for check in ruling.checks)
    assert refuted <= 0.05 * trials
    assert uncorrected > 0.3 * trials


def test_an_exponents_interval_allows_for_drift_between_sizes():
    rng, trials, covered = np.random.default_rng(0), 100, 0
    sizes = (10, 80, 160, 240, 320, 400)
    runs = in_rounds([{"dataset": str(n), "sequences": n, "seconds": n} for n in sizes], 10)
    for _ in range(trials):
        drift = dict(zip(sizes, rng.lognormal(0, 0.1, len(sizes)), strict=True))
        samples = by_point(r.but(seconds=r.seconds * drift[r.sequences]) for r in runs)
        _, low, high = exponent(list(samples.values()), "seconds")
        covered += low <= 1 <= high
    assert 0.88 * trials <= covered < trials


def experiment(*miners, dataset="Sign"):
    return {"datasets": [dataset], "miners": list(miners)}


@pytest.mark.parametrize(
    ("experiments", "expected"),
    [
        ({"baselines": experiment(PG, SIM, HUSP)}, True),
        ({"baselines": experiment(PG, SIM, HUSP, THEIRS)}, True),
        ({"baselines": experiment("mine", PG)}, False),
        ({"baselines": experiment("mine", PG, SIM, HUSP)}, False),
        ({"scalability": experiment(PG, dataset="Mine")}, False),
        ({"other": experiment(PG, SIM, HUSP)}, False),
    ],
)
def test_only_a_study_that_repeats_the_paper_gets_its_tables(folder, experiments, expected):
    miners = {name: {"command": "true {input} {xi}"} for name in ("mine", THEIRS)}
    config = {"experiments": experiments, "miners": miners, "datasets": {"Mine": {"path": "x"}}}
    Path("config.yaml").write_text(yaml.safe_dump(config))
    assert bool(tables(load_study("paper"))) == expected


def test_a_miner_may_join_all_of_the_papers_experiments(study):
    joined = {n: e.but(miners=(*e.miners, "surplus")) for n, e in study.experiments.items()}
    assert tables(study.but(experiments=joined)) == ("claims", "lost_patterns", "amub")


@pytest.mark.slow
def test_naming_the_tables_loads_nothing_heavy():
    heavy = "{'numpy', 'scipy', 'jinja2', 'pandas'}"
    program = f"import sys, hausp_bench.paper.experiments; print({heavy} & sys.modules.keys())"
    assert run([sys.executable, "-c"], program).stdout == "set()\n"


@pytest.mark.slow
def test_the_audit_finds_what_each_printed_formula_loses(small):
    vpeau, peau_rev, trsau, random = small
    assert "⟨1⟩⟨2⟩, utility 8" in vpeau.first
    assert peau_rev.first == ("⟨2 3⟩, utility 91",)
    assert "⟨1⟩⟨2⟩⟨3⟩, utility 35" in trsau.first
    assert 0 < random.lost < random.patterns
    assert judge_theorems(Audit(small=small, measured=())).verdict == "counterexample found"
    whole = Audit(small=(vpeau.but(lost=0),), measured=())
    assert judge_theorems(whole).verdict == "no counterexample found"


@pytest.fixture
def audited(folder):
    """At 35% the printed formulas lose patterns here, and at 30% on Bible only items pass."""
    runs = []
    for dataset, text, xi in [
        ("Sign", "1[1] -1 1[4] -1 2[4] -1 3[1] -1 -2", 0.35),
        ("Bible", "1[5] -1 -2\n2[5] -1 -2", 0.3),
    ]:
        data_file(dataset).parent.mkdir(parents=True, exist_ok=True)
        data_file(dataset).write_text(text)
        exact = len(hausp.mine(data_file(dataset), xi))
        point = {"dataset": dataset, "xi": xi, "experiments": "baselines"}
        printed = {"miner": PRINTED, "patterns": exact, "answer": "agrees"}
        printed |= {"patterns": exact - 1, "answer": "differs"} if dataset == "Sign" else {}
        runs += made_up_runs([point | {"miner": PG, "patterns": exact}, point | printed])
    return runs


@pytest.mark.slow
def test_the_audit_is_kept_while_the_answers_are_the_same(study, audited, folder, small_once):
    at_hand = dict.fromkeys(("Sign", "Bible"))
    found = load_or_audit(Results(study, audited, at_hand), folder)
    assert [case.first for case in found.measured] == [(), ("⟨1⟩⟨2⟩, utility 8",)]
    html = section(Results(study, audited, at_hand), folder).html
    assert "Only single items pass</strong> on Bible (real) at 1 of 1 thresholds." in html
    data_file("Sign").unlink()
    slower = [r.but(seconds=9) for r in audited]
    assert load_or_audit(Results(study, slower, at_hand), folder) == found
    assert load_or_audit(Results(study, slower), folder) == found
    on_bible = [r for r in audited if r.dataset == "Bible"]
    assert load_or_audit(Results(study, on_bible), folder).single_items is None
    assert len(load_or_audit(Results(study, on_bible, at_hand), folder).measured) == 1


@pytest.mark.slow
@pytest.mark.parametrize("stored", [None, "{cut"])
def test_without_the_datasets_the_counts_say_what_was_lost(
    study, audited, folder, small_once, stored
):
    path = folder / "audit.json"
    if stored:
        path.write_text(stored)
    assert [case.lost for case in load_or_audit(Results(study, audited), folder).measured] == [0, 1]
    assert (path.read_text() if path.exists() else None) == stored


def test_an_audit_without_fingerprints_still_opens(study, folder):
    case = {"subject": "A", "patterns": 3, "lost": 1, "first": ["⟨1⟩, utility 2"]}
    (folder / "audit.json").write_text(json.dumps({"small": [case], "measured": []}))
    assert load_or_audit(Results(study, []), folder).small[0].lost == 1


@pytest.mark.slow
def test_the_reference_run_gets_its_section(study, folder, small_once):
    reference = ROOT / "results/reference"
    found = section(Results(study, read_runs(reference / "runs.csv")), folder)
    assert tuple(found.tables) == tables(study)
    assert list(folder.iterdir()) == []
    claims = found.tables["claims"]
    assert claims.header[:5] == ["No.", "Claim", "Figure", "Verdict", "Rests on"]
    tested = [row for row in claims.rows if row[3] != "not tested"]
    assert f"tests {len(tested)} of the 15" in found.headline
    assert not any("stand-in" in row[4] or int(row[0]) in ON_PROGRAMS for row in tested)
    assert found.tables["amub"].rows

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
from hausp_bench.paper.experiments import (
    HUSP,
    PG,
    REPAIRED,
    RSAU,
    SIM,
    SIX,
    TRSAU,
    authors_program,
    tables,
)
from hausp_bench.paper.section import section
from hausp_bench.paper.verdicts import headline, judge, judge_all, judge_theorems, rulings
from hausp_bench.stats.samples import exponent, samples_of
from hausp_bench.study.load import load_study
from hausp_bench.study.paths import data_file
from samples import ROOT, made_up_runs, run

#: Time, candidates and memory in a world where the paper is mostly right.
COSTS = {
    PG: (1, 100, 10),
    TRSAU: (2, 200, 10),
    RSAU: (4, 400, 10),
    SIM: (3, 300, 80),
    HUSP: (5, 500, 30),
}
THEIRS = authors_program(PG)
NO_AUDIT = Audit(small=(), measured=())
ON_MEMORY, ON_OVERHEAD = {5, 6, 10, 11, 13, 14, 18}, {2, 8}


@pytest.fixture(scope="module")
def study():
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(ROOT)
        return load_study("paper")


@pytest.fixture(scope="module")
def small():
    return small_cases()


@pytest.fixture
def no_small_cases(monkeypatch):
    monkeypatch.setattr(auditing, "small_cases", tuple)


@pytest.fixture
def small_once(small, monkeypatch):
    monkeypatch.setattr(auditing, "small_cases", lambda: small)


def world(programs=True):
    """Every point of the paper's experiments, on real files."""
    points = []
    for dataset, miner, xi in product([*SIX, "Syn240K"], COSTS, (0.01, 0.02)):
        time, candidates, memory = COSTS[miner]
        point = {"dataset": dataset, "miner": miner, "xi": xi, "peak_mib": memory}
        point["experiments"] = "large" if dataset == "Syn240K" else "baselines bounds"
        points.append(point | {"seconds": time / xi / 100, "candidates": round(candidates / xi)})
    for size in (10, 80, 160, 400):
        point = {"dataset": f"Syn{size}K", "miner": PG, "xi": 0.001, "sequences": size}
        point |= {"seconds": size, "peak_mib": size, "candidates": 9 + (size == 10)}
        points.append(point | {"experiments": "scalability"})
    theirs = [point | {"miner": authors_program(point["miner"])} for point in points]
    return points + theirs if programs else points


def both(first, second):
    return lambda points: second(first(points))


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
        return judge(CLAIMS[number], Results(study, in_rounds(points, **options)), NO_AUDIT)

    return judgement


SIGN = {"dataset": "Sign", "miner": PG}
BIBLE = {"dataset": "Bible", "miner": PG}
HALF = {"dataset": SIX[:3], "miner": PG}
LARGE = {"dataset": "Syn240K", "miner": PG}
PANELS_C_D = {"dataset": ("Syn160K", "Kosarak10K"), "miner": PG}
YOOCHOOSE_LOW = {"dataset": "Yoochoose", "miner": PG, "xi": 0.01}
THEIR_SIGN = {"dataset": "Sign", "miner": THEIRS}
THEIR_KOSARAK = {"dataset": "Kosarak10K", "miner": THEIRS}
CLOSE = candidates(3, dataset="Kosarak10K", miner=PG)
EXCEPTION = both(CLOSE, candidates(2, dataset="Kosarak10K", miner=SIM))
SURGE = time(4, dataset="Syn240K", miner=SIM, xi=0.01)
FLAT = time(2, **LARGE, xi=0.02)
#: Changes under which a claim holds, does not, and is left open.
CASES = [
    (1, as_is, time(4, **SIGN, xi=0.02), time(2, **SIGN, xi=0.02)),
    (1, as_is, candidates(2, **SIGN, xi=0.02), out_of_memory(**SIGN, xi=0.02)),
    (2, time(9, **THEIR_SIGN), time(4, **THEIR_SIGN), time(5, **THEIR_SIGN)),
    (3, time(3, **BIBLE), time(4, **BIBLE, xi=0.02), time(3.15, **BIBLE)),
    (4, EXCEPTION, both(EXCEPTION, candidates(5, **SIGN)), both(EXCEPTION, out_of_memory(**SIGN))),
    (4, EXCEPTION, CLOSE, both(CLOSE, out_of_memory(dataset="Kosarak10K", miner=SIM))),
    (4, EXCEPTION, candidates(2, dataset="Kosarak10K", miner=SIM), out_of_memory(miner=HUSP)),
    (5, memory(9, **SIGN), memory(9, **HALF), memory(3, **HALF)),
    (6, as_is, memory(9, **SIGN), memory(8, **SIGN)),
    (7, as_is, time(3, dataset="Bible", miner=TRSAU), time(1.96, miner=TRSAU)),
    (8, time(3, **THEIR_KOSARAK), as_is, time(2, **THEIR_KOSARAK)),
    (9, candidates(2, **SIGN, xi=0.02), candidates(3, **SIGN, xi=0.02), candidates(2, **SIGN)),
    (10, memory(2, **SIGN), memory(1.5, **HALF), out_of_memory(**HALF)),
    (11, as_is, squared("seconds"), time(20, dataset="Syn10K")),
    (11, as_is, squared("peak_mib"), time(3, dataset="Syn80K")),
    (12, as_is, candidates(2, dataset="Syn400K"), out_of_memory(dataset="Syn400K")),
    (13, as_is, candidates(3, **LARGE), time(3, **LARGE)),
    (13, as_is, time(9, **LARGE), memory(8, **LARGE)),
    (14, as_is, memory(2, **LARGE), memory(1.6, **LARGE)),
    (16, time(9, dataset="Kosarak10K", miner=PG), time(3, **BIBLE), time(2, **BIBLE)),
    (17, time(0.9, **YOOCHOOSE_LOW), time(1.1, **YOOCHOOSE_LOW), as_is),
    (18, memory(3, **PANELS_C_D), as_is, out_of_memory(**PANELS_C_D)),
    (19, both(SURGE, FLAT), both(FLAT, time(2, dataset="Syn240K", miner=SIM, xi=0.02)), FLAT),
    (19, both(SURGE, FLAT), both(SURGE, time(4, **LARGE, xi=0.01)), SURGE),
]


@pytest.mark.parametrize("case", CASES, ids=lambda case: str(case[0]))
def test_a_rule_comes_out_every_way_and_carries_as_far_each_way(judged, case):
    number, *changes = case
    engine = "our engine" if number in ON_MEMORY else ""
    for change, expected in zip(changes, Decision, strict=True):
        real = judged(number, change(world()))
        assert real.verdict == expected and real.evidence
        assert real.carries == ("to our engine only" if engine else "to the paper")
        made_up = judged(number, where({"provenance": "stand-in"})(change(world())))
        assert made_up.verdict == expected
        assert made_up.carries == f"to {'our engine on ' if engine else ''}stand-ins only"


def test_every_claim_has_a_case_and_needs_runs(judged):
    assert {case[0] for case in CASES} == set(CLAIMS) == set(range(1, 20)) - {15}
    empty = [judged(number, []) for number in CLAIMS]
    assert {(j.verdict, j.scope, j.carries) for j in empty} == {
        ("not measured", "not measured", "")
    }


def test_the_headline_counts_apart_what_carries_to_our_engine_only(study):
    judgements = judge_all(Results(study, in_rounds(world(programs=False))), NO_AUDIT)
    assert [j.number for j in judgements] == list(range(1, 20))
    ours = {j.number for j in judgements if j.carries == "to our engine only"}
    assert ours == ON_MEMORY | ON_OVERHEAD
    assert headline(judgements) == (
        "For 10 of the paper's 19 claims, this run's result carries to the paper: 6 hold, 1 does "
        "not hold, 3 are inconclusive. For 9 more it carries less far: 6 hold, 3 do not hold."
    )
    assert headline(judge_all(Results(study, []), NO_AUDIT)).endswith("It did not measure 18.")


@pytest.mark.parametrize("factor", [1, 9])
def test_one_ratio_on_sign_carries_as_far_for_a_claim_as_for_its_contrary(judged, factor):
    points = time(factor, **SIGN)(world(programs=False))
    slower, never_slower = judged(2, points), judged(3, points)
    [on_sign] = never_slower.beside
    assert (on_sign.datasets, on_sign.reach) == (["Sign"], slower.ruling.reach)
    assert {on_sign.decision, slower.verdict} == {"holds", "does not hold"}
    assert (never_slower.verdict, never_slower.carries) == ("holds", "to the paper")


def test_a_program_is_held_only_against_a_program(judged):
    some = [point for point in world() if point["miner"] != authors_program(SIM)]
    found = judged(2, time(9, **THEIR_SIGN)(some))
    assert found.carries == "to our engine only"
    assert [(f.subject, f.decision) for f in found.ruling.findings] == [
        ("Sign: time, HAUSP-PG / SimEHAUSM", "does not hold"),
        ("Sign: time, the authors' HAUSP-PG / HUSP-SP", "holds"),
    ]


def test_the_memory_of_the_authors_programs_decides_nothing(judged):
    swollen = memory(99, miner=THEIRS)(world())
    assert all(judged(n, swollen).evidence == judged(n, world()).evidence for n in ON_MEMORY)


def test_a_stand_in_sways_no_verdict_and_is_named_by_its_kind(judged):
    points = where({"provenance": "stand-in"}, dataset=("Bible", "Yoochoose"))(world())
    points = where({"source": "relative"}, dataset="Bible")(points)
    found = judged(7, time(9, dataset="Bible", miner=TRSAU)(points))
    assert (found.verdict, found.rests_on) == ("holds", [])
    assert found.scope == "4 of 6 datasets (Sign, Syn160K, Kosarak10K, Leviathan)"
    assert str(*found.beside) == (
        "does not hold on relative stand-ins (Bible) and generated stand-ins (Yoochoose), "
        "which carries to stand-ins only"
    )
    assert found.beside[0].split == "holds on Yoochoose; does not hold on Bible"
    assert judged(3, points).rests_on == ["the reconstructed SimEHAUSM"]


def test_the_repaired_miner_is_never_passed_off_as_the_printed_one(study, folder, no_small_cases):
    points = where({"miner": REPAIRED}, miner=PG)(world(programs=False))
    results = Results(study, in_rounds(points))
    judgements = {j.number: j for j in judge_all(results, NO_AUDIT)}
    assert {n for n, j in judgements.items() if j.carries == "to the paper"} == {7, 15}
    assert (judgements[9].verdict, judgements[9].carries) == (
        "holds",
        "to the repaired algorithm only",
    )
    assert judgements[9].evidence.startswith("Sign: candidates, Advance, repaired / TRSAU")
    found = section(results, folder)
    assert "This study runs the repaired HAUSP-PG" in found.html
    assert all("Not the paper's algorithm" in each.remarks for each in found.captions.values())


def test_the_repaired_miner_beside_the_printed_one_changes_nothing(judged):
    printed = [point for point in world() if point["miner"] == PG]
    found = judged(9, world() + where({"miner": REPAIRED, "candidates": 9})(printed))
    assert (found.verdict, found.carries) == ("holds", "to the paper")


def test_a_caption_says_what_the_paper_and_we_found_and_whose_thresholds(
    study, folder, no_small_cases
):
    points = time(0.5, **BIBLE)(world(programs=False))
    points = where({"provenance": "stand-in", "seconds": 7}, dataset="Yoochoose", miner=(*COSTS,))(
        points
    )
    captions = section(Results(study, in_rounds(points, noise=0)), folder).captions
    assert [each.heading for each in captions.values()] == [f"Figure {n}" for n in range(6, 14)]
    runtime = captions["fig06_runtime"].remarks
    assert runtime["We found"] == (
        "On real data (Sign, Bible, Syn160K, Kosarak10K, Leviathan), HAUSP-PG has 0.167 to 0.333 "
        "times the time of SimEHAUSM and 0.100 to 0.200 times the time of HUSP-SP."
    )
    assert runtime["Verdicts"] == (
        "Claim 1 holds; claim 2 does not hold (carries to our engine only); claim 3 holds."
    )
    whose = [captions[name].remarks["Thresholds"] for name in list(captions)[-3:]]
    assert [text.split(".")[0] for text in whose] == [
        "Ours",
        "The paper's",
        "Ours, and not all within the paper's",
    ]


def test_growth_is_judged_on_the_real_sizes_if_there_are_enough(judged):
    without_10k = where({"provenance": "stand-in", "seconds": 0.01}, dataset="Syn10K")
    assert judged(11, without_10k(world())).verdict == "holds"
    assert judged(11, without_10k(world())).carries == "to our engine only"
    only_10k = where({"provenance": "stand-in"}, dataset=("Syn80K", "Syn160K", "Syn400K"))
    assert judged(11, only_10k(world())).carries == "to our engine on stand-ins only"


@pytest.mark.parametrize(
    ("change", "expected"),
    [
        (as_is, "also holds on real files (Sign), which carries to the paper"),
        (
            time(9, miner=TRSAU),
            "instead does not hold on real files (Sign), which carries to the paper",
        ),
        (where({"xi": 9}), "not measured"),
    ],
)
def test_a_verdict_says_whether_it_stands_at_much_lower_thresholds(judged, change, expected):
    on_sign = [point for point in world() if point["dataset"] == "Sign"]
    low = change(where({"xi": 0.1, "experiments": "low"})(on_sign))
    found = judged(7, world() + low)
    assert (found.verdict, found.at_lower) == ("holds", expected)


@pytest.mark.parametrize(("repeats", "noise"), [(3, 1.5), (1, 0)])
def test_noise_or_a_single_repeat_decides_no_timing(judged, repeats, noise):
    found = [judged(n, world(), repeats=repeats, noise=noise) for n in (2, 3, 7, 8, 11, 9)]
    assert [j.verdict for j in found] == ["inconclusive"] * 5 + ["holds"]
    assert all(j.evidence for j in found)
    assert ("too few repeats" in found[0].evidence) == (repeats == 1)


@pytest.mark.parametrize(("late", "expected"), [(RSAU, "holds"), (TRSAU, "does not hold")])
def test_a_timeout_counts_as_slow(judged, late, expected):
    assert judged(7, where({"status": "timeout"}, miner=late)(world())).verdict == expected


def test_drift_that_rounds_share_cancels(study):
    runs = in_rounds(time(1.8, miner=TRSAU)(world()))
    drifting = [r.but(seconds=r.seconds * 2**r.repeat) for r in runs]
    assert judge(CLAIMS[7], Results(study, drifting), NO_AUDIT).verdict == "holds"
    apart = judge(CLAIMS[7], Results(study, [r.but(round="") for r in drifting]), NO_AUDIT)
    assert apart.verdict == "inconclusive"
    assert "not paired by round" in apart.evidence


@pytest.mark.slow
def test_equal_miners_are_seldom_refuted_by_one_point_among_many():
    rng, trials = np.random.default_rng(0), 60
    points = product(SIX, (PG, SIM), range(1, 7))
    runs = in_rounds([{"dataset": d, "miner": m, "xi": n / 100} for d, m, n in points], 5, 0)
    refuted = uncorrected = 0
    for _ in range(trials):
        samples = samples_of(r.but(seconds=rng.lognormal(0, 0.1)) for r in runs)
        ruling, _on_sign = rulings(CLAIMS[3], samples)
        refuted += ruling.decision == Decision.FAILS
        uncorrected += any(
            check.read(0.95).decision == Decision.FAILS for check in ruling.contrasts
        )
    assert refuted <= 0.05 * trials
    assert uncorrected > 0.3 * trials


def test_an_exponents_interval_allows_for_drift_between_sizes():
    rng, trials, covered = np.random.default_rng(0), 100, 0
    sizes = (10, 80, 160, 240, 320, 400)
    runs = in_rounds([{"dataset": str(n), "sequences": n, "seconds": n} for n in sizes], 10)
    for _ in range(trials):
        drift = dict(zip(sizes, rng.lognormal(0, 0.1, len(sizes)), strict=True))
        samples = samples_of(r.but(seconds=r.seconds * drift[r.sequences]) for r in runs)
        _, low, high = exponent(samples, "seconds")
        covered += low <= 1 <= high
    assert 0.88 * trials <= covered < trials


def experiment(*miners, dataset="Sign"):
    return {"datasets": [dataset], "miners": list(miners)}


@pytest.mark.parametrize(
    ("experiments", "expected"),
    [
        ({"baselines": experiment(PG, SIM, HUSP)}, True),
        ({"baselines": experiment(REPAIRED, SIM, HUSP)}, True),
        ({"baselines": experiment(PG, REPAIRED, SIM, HUSP, THEIRS)}, True),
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
    assert judge_theorems(Audit(small=small, measured=())).verdict == "does not hold"
    whole = Audit(small=(vpeau.but(lost=0),), measured=())
    assert judge_theorems(whole).verdict == "inconclusive"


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
        printed = {"miner": PG, "patterns": exact, "answer": "agrees"}
        printed |= {"patterns": exact - 1, "answer": "differs"} if dataset == "Sign" else {}
        runs += made_up_runs([point | {"miner": REPAIRED, "patterns": exact}, point | printed])
    return runs


@pytest.mark.slow
def test_the_audit_is_kept_while_the_answers_are_the_same(study, audited, folder, small_once):
    at_hand = dict.fromkeys(("Sign", "Bible"))
    found = load_or_audit(Results(study, audited, at_hand), folder)
    assert [case.first for case in found.measured] == [(), ("⟨1⟩⟨2⟩, utility 8",)]
    html = section(Results(study, audited, at_hand), folder).appendix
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
    assert claims.header[:-1] == [
        *("No.", "Claim", "Figure", "Verdict", "Rests on", "Scope", "Evidence", "Beside it"),
        *("At much lower thresholds", "Only single items pass"),
    ]
    carrying = [row for row in claims.rows if row[-1] == "to the paper"]
    assert f"For {len(carrying)} of the paper&#39;s 19" in found.html
    assert not any(
        "stand-in" in row[4] or int(row[0]) in ON_MEMORY | ON_OVERHEAD for row in carrying
    )
    assert found.tables["amub"].rows

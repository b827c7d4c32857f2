"""Each claim's rule, on made-up tables in which it comes out every way; and the audit."""

import json
import re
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
from hausp_bench.paper.audit import Audit, Threshold, load_or_audit, small_cases
from hausp_bench.paper.claims import CLAIMS
from hausp_bench.paper.contrasts import Decision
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
from hausp_bench.paper.summary import Standing, claim_groups, grid_columns, grid_row, rivalry
from hausp_bench.paper.verdicts import Caveats, judge, judge_all, judge_theorems, rulings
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
ON_SIMEHAUSM = {2, 3, 4, 6, 13, 14, 19}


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
def test_a_rule_comes_out_every_way_and_has_the_same_caveats_each_way(judged, case):
    number, *changes = case
    # In this world claim 2 is between the authors' programs.
    caveats = Caveats(our_engine=number in ON_MEMORY, reconstruction=number in ON_SIMEHAUSM - {2})
    for change, expected in zip(changes, Decision, strict=True):
        real = judged(number, change(world()))
        assert (real.verdict, real.caveats) == (expected, caveats)
        assert real.evidence and real.ruling.in_words
        made_up = judged(number, where({"provenance": "stand-in"})(change(world())))
        assert (made_up.verdict, made_up.caveats) == (expected, caveats._replace(stand_ins=True))


def test_every_claim_has_a_case_and_needs_runs(judged):
    assert {case[0] for case in CASES} == set(CLAIMS) == set(range(1, 20)) - {15}
    empty = [judged(number, []) for number in CLAIMS]
    assert {(j.verdict, j.outcome, Standing.of(j)) for j in empty} == {
        ("not measured", "not judged", Standing.NOT_MEASURED)
    }


def numbers(group):
    return {judgement.claim.number for judgement in group.judgements}


def test_claims_on_the_reconstruction_are_counted_apart_for_and_against_alike(study):
    judgements = judge_all(Results(study, in_rounds(world(programs=False))), NO_AUDIT)
    assert [j.claim.number for j in judgements] == list(range(1, 20))
    fair, reconstruction, rest = claim_groups(judgements)
    assert (fair.standing, numbers(fair)) == (Standing.TESTS_THE_PAPER, {1, 7, 9, 12, 15, 16, 17})
    assert fair.tally == "5 hold, 1 is too close to call and 1 could not be judged"
    assert numbers(reconstruction) == ON_SIMEHAUSM
    assert reconstruction.tally == "4 hold, 2 do not hold and 1 is too close to call"
    assert numbers(rest) == (ON_MEMORY | ON_OVERHEAD) - ON_SIMEHAUSM
    assert rest.caveats.names == ["our engine"]


def grid(judgement, audit=NO_AUDIT):
    columns = grid_columns([judgement], audit)
    names = [*(column.dataset for column in columns), "other"]
    return {
        name: cell for name, cell in zip(names, grid_row(judgement, columns), strict=True) if cell
    }


def test_a_cell_shows_its_own_datasets_result_and_not_the_claims(judged):
    fails, holds = judged(4, world()), judged(10, memory(2, **SIGN)(world()))
    assert (fails.outcome, holds.outcome) == ("does not hold", "holds")
    for judgement, odd_one in [(fails, "Kosarak10K"), (holds, "Sign")]:
        assert {name: cell.outcome for name, cell in grid(judgement).items()} == (
            dict.fromkeys(SIX, "holds") | {odd_one: "does not hold"}
        )
    assert str(holds.ruling).endswith("Leviathan and Yoochoose; does not hold on Sign")
    slower_than_one = judged(8, time(3, **THEIR_KOSARAK)(world()))
    assert grid(slower_than_one) == {"Kosarak10K": ("holds", True, "")}
    assert grid(judged(14, world())) == {"other": ("holds", True, "Syn240K")}


def test_a_cell_tells_a_tie_from_a_lack_of_runs_and_marks_what_is_not_counted(judged):
    points = where({"provenance": "stand-in"}, dataset="Bible")(world())
    points = out_of_memory(dataset="Leviathan", miner=RSAU)(points)
    cells = grid(judged(7, time(2, dataset="Sign", miner=TRSAU)(points)))
    assert list(cells)[-1] == "Bible"
    assert [cells[name][:2] for name in ("Sign", "Leviathan", "Bible")] == [
        ("too close", True),
        ("not judged", True),
        ("holds", False),
    ]
    assert judged(11, time(20, dataset="Syn10K")(world())).outcome == "too close"
    flat = judged(11, [point | {"seconds": 1} for point in world()])
    assert (flat.outcome, flat.ruling.in_words) == (
        "not judged",
        "a fixed cost can explain so low a power",
    )


@pytest.mark.parametrize(
    ("number", "change", "words"),
    [
        (7, as_is, "TRSAU is 2.0 times as fast as RSAU"),
        (7, time(3, dataset="Sign", miner=TRSAU), "on Sign, RSAU is 1.50 times as fast as TRSAU"),
        (7, time(0.1, dataset="Sign", miner=TRSAU), "TRSAU is 2.0 to 20 times as fast as RSAU"),
        (7, where({"status": "timeout"}, miner=RSAU), "timed out counts as taking its limit)"),
        (14, as_is, "on Syn240K, SimEHAUSM needs 8.0 times as much memory as HAUSP-PG"),
        (9, as_is, "RSAU generates 4.0 times as many candidates as Advance"),
        (17, time(0.5, **YOOCHOOSE_LOW), "RSAU grows by a factor of 2.0 as the threshold falls"),
    ],
)
def test_a_result_is_told_in_plain_words(judged, number, change, words):
    assert judged(number, change(world()), noise=0).ruling.in_words.endswith(words)


@pytest.mark.parametrize(
    ("change", "factors", "prunes_better"),
    [
        (candidates(0.25, miner=SIM), "1.33", True),
        (candidates(6, **SIGN), "0.33 to 2.0", False),
        (where({"provenance": "stand-in", "candidates": 6}, dataset="Sign"), "0.33", False),
    ],
)
def test_the_reconstruction_is_said_to_prune_better_only_if_it_does(
    study, folder, no_small_cases, change, factors, prunes_better
):
    results = Results(study, in_rounds(change(world(programs=False)), noise=0))
    found = rivalry(results.of_experiment("baselines"))
    assert found == (True, "HAUSP-PG is 3.0 times as fast as our SimEHAUSM", factors, prunes_better)
    opening = section(results, folder).opening
    assert f"{factors} times as many" in opening
    assert ("may prune better" in opening) == prunes_better


def test_substitute_data_and_single_runs_support_no_conclusion_on_the_reconstruction(study):
    points = where({"provenance": "stand-in"})(candidates(0.25, miner=SIM)(world()))
    results = Results(study, in_rounds(points, repeats=1))
    assert rivalry(results.of_experiment("baselines")) == (False, "", "1.33", False)


def test_a_claim_says_where_only_single_items_pass(study):
    results = Results(study, in_rounds(world()))
    high = [
        Threshold(dataset=d, xi=xi)
        for d, xi in [("Syn240K", 0.01), ("Syn240K", 0.02), ("Sign", 0.02)]
    ]
    audit = NO_AUDIT.but(single_items=tuple(high))
    assert judge(CLAIMS[13], results, audit).single_items == ("Syn240K at every threshold", True)
    assert judge(CLAIMS[7], results, audit).single_items == ("Sign at 1 of 2 thresholds", False)
    assert judge(CLAIMS[8], results, audit).single_items == ("", False)


@pytest.mark.parametrize("factor", [1, 9])
def test_one_ratio_on_sign_has_the_same_caveats_for_a_claim_as_for_its_contrary(judged, factor):
    points = time(factor, **SIGN)(world(programs=False))
    slower, never_slower = judged(2, points), judged(3, points)
    [on_sign] = never_slower.beside
    assert (on_sign.datasets, on_sign.caveats) == (["Sign"], slower.caveats)
    assert {on_sign.decision, slower.verdict} == {"holds", "does not hold"}
    assert (never_slower.verdict, never_slower.caveats) == ("holds", Caveats(reconstruction=True))


def test_a_program_is_held_only_against_a_program(judged):
    some = [point for point in world() if point["miner"] != authors_program(SIM)]
    found = judged(2, time(9, **THEIR_SIGN)(some))
    assert found.caveats.our_engine
    assert [(f.subject, f.decision) for f in found.ruling.findings] == [
        ("time, HAUSP-PG / SimEHAUSM", "does not hold"),
        ("time, the authors' HAUSP-PG / HUSP-SP", "holds"),
    ]


def test_the_memory_of_the_authors_programs_decides_nothing(judged):
    swollen = memory(99, miner=THEIRS)(world())
    assert all(judged(n, swollen).evidence == judged(n, world()).evidence for n in ON_MEMORY)


def test_a_stand_in_sways_no_verdict(judged):
    points = where({"provenance": "stand-in"}, dataset=("Bible", "Yoochoose"))(world())
    found = judged(7, time(9, dataset="Bible", miner=TRSAU)(points))
    assert (found.verdict, found.caveats) == ("holds", Caveats())
    assert found.scope == "Sign, Syn160K, Kosarak10K and Leviathan"
    assert str(*found.beside) == "holds on Yoochoose; does not hold on Bible"


def test_the_repaired_miner_is_never_passed_off_as_the_printed_one(study, folder, no_small_cases):
    points = where({"miner": REPAIRED}, miner=PG)(world(programs=False))
    results = Results(study, in_rounds(points))
    judgements = {j.claim.number: j for j in judge_all(results, NO_AUDIT)}
    assert numbers(claim_groups(list(judgements.values()))[0]) == {7, 15}
    assert (judgements[9].verdict, judgements[9].caveats) == ("holds", Caveats(repaired=True))
    assert judgements[9].evidence.startswith("Sign: candidates, Advance, repaired / TRSAU")
    found = section(results, folder)
    assert "This study runs the repaired HAUSP-PG" in found.opening
    assert all("Not the paper's algorithm" in each.remarks for each in found.captions.values())


def test_the_repaired_miner_beside_the_printed_one_changes_nothing(judged):
    printed = [point for point in world() if point["miner"] == PG]
    found = judged(9, world() + where({"miner": REPAIRED, "candidates": 9})(printed))
    assert (found.verdict, found.caveats) == ("holds", Caveats())


def test_a_caption_names_its_claims_and_says_whose_thresholds(study, folder, no_small_cases):
    found = section(Results(study, in_rounds(world(programs=False))), folder)
    captions = found.captions
    assert [each.heading for each in captions.values()] == [f"Figure {n}" for n in range(6, 14)]
    assert captions[found.lead_figure].remarks["Tests claims"] == "1, 2 and 3."
    whose = [captions[name].remarks["Thresholds"] for name in list(captions)[-3:]]
    assert [text.split(".")[0] for text in whose] == [
        "Ours",
        "The paper's",
        "Ours, and not all within the paper's",
    ]


@pytest.mark.parametrize(
    "change",
    [
        lambda points: [],
        lambda points: [point for point in points if point["dataset"] == "Sign"],
        out_of_memory(),
        where({"status": "timeout"}, miner=SIM),
    ],
)
def test_a_study_with_few_results_still_gets_the_whole_grid(study, folder, no_small_cases, change):
    found = section(Results(study, in_rounds(change(world()))), folder)
    assert found.html.count('<details class="claim"') == 19
    assert not re.search(r"\b(nan|inf|None)\b|<strong>\.", found.opening + found.html)


def test_growth_is_judged_on_the_real_sizes_if_there_are_enough(judged):
    without_10k = where({"provenance": "stand-in", "seconds": 0.01}, dataset="Syn10K")
    assert judged(11, without_10k(world())).verdict == "holds"
    assert judged(11, without_10k(world())).caveats == Caveats(our_engine=True)
    only_10k = where({"provenance": "stand-in"}, dataset=("Syn80K", "Syn160K", "Syn400K"))
    assert judged(11, only_10k(world())).caveats == Caveats(our_engine=True, stand_ins=True)


@pytest.mark.parametrize(
    ("change", "expected"),
    [
        (as_is, "also holds, judged on Sign"),
        (time(9, miner=TRSAU), "instead does not hold, judged on Sign"),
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
    assert {j.outcome for j in found[:4]} == {"not judged" if repeats == 1 else "too close"}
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
    assert "Only single items pass</strong> on Bible at every threshold." in html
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
    assert f"{len(carrying)} claims could be tested fairly" in found.opening
    assert not any(
        "stand-in" in row[4] or int(row[0]) in ON_MEMORY | ON_OVERHEAD | ON_SIMEHAUSM
        for row in carrying
    )
    assert found.tables["amub"].rows

"""Each claim's rule, on made-up tables in which it comes out each way."""

from itertools import product

import pytest

from hausp_bench.verdicts.audit import audit
from hausp_bench.verdicts.claims import CLAIMS, DATASETS, Results, judge
from samples import runs_table

PG, RSAU, TRSAU, SIM, HUSP = "hausp-pg", "hausp-pg-rsau", "hausp-pg-trsau", "simehausm", "husp-sp"
#: Time, candidates and memory in a world where the paper is right, but for claim 2.
COSTS = {
    PG: (1, 100, 10),
    TRSAU: (2, 200, 10),
    RSAU: (4, 400, 10),
    SIM: (3, 300, 80),
    HUSP: (5, 500, 30),
}


def made_up(repeats=3, noise=0.01):
    points = []
    for dataset, miner, xi in product([*DATASETS, "Syn240K"], COSTS, (0.01, 0.02)):
        time, candidates, memory = COSTS[miner]
        point = {"dataset": dataset, "miner": miner, "xi": xi, "peak_mib": memory}
        point["experiments"] = "large" if dataset == "Syn240K" else "baselines bounds"
        points.append(point | {"seconds": time / xi / 100, "candidates": round(candidates / xi)})
    for size in (10, 80, 160, 400):
        point = {
            "dataset": f"S{size}",
            "miner": PG,
            "experiments": "scalability",
            "sequences": size,
        }
        points.append(point | {"seconds": size, "peak_mib": size, "candidates": 9 + (size == 10)})
    points.append({"dataset": "Sign", "miner": "hausp-pg-published"})
    return runs_table(points, repeats, noise)


def scaled(query, column, factor):
    def change(runs):
        runs = runs.astype({column: float})
        runs.loc[runs.eval(query), column] *= factor
        return runs

    return change


def as_is(runs):
    return runs


def verdict(number, runs):
    return judge(CLAIMS[number - 1], Results(runs, {})).verdict


ON_SIGN = f"dataset == 'Sign' and miner == '{PG}'"
#: For each claim, changes to the table under which it holds and under which it does not.
CASES = [
    (1, as_is, scaled(f"{ON_SIGN} and xi == 0.02", "seconds", 4)),
    (1, as_is, scaled(f"{ON_SIGN} and xi == 0.02", "candidates", 4)),
    (2, scaled(ON_SIGN, "seconds", 9), scaled(ON_SIGN, "seconds", 4)),
    (3, scaled(ON_SIGN, "seconds", 3), scaled(f"{ON_SIGN} and xi == 0.02", "seconds", 4)),
    (
        4,
        scaled("dataset == 'Kosarak10K'" + f" and miner == '{PG}'", "candidates", 9),
        scaled(ON_SIGN, "candidates", 5),
    ),
    (
        5,
        scaled(ON_SIGN, "peak_mib", 9),
        scaled(f"miner == '{PG}' and dataset < 'M'", "peak_mib", 9),
    ),
    (6, as_is, scaled(ON_SIGN, "peak_mib", 9)),
    (7, as_is, scaled(f"dataset == 'Bible' and miner == '{TRSAU}'", "seconds", 3)),
    (8, scaled(f"dataset == 'Kosarak10K' and miner == '{PG}'", "seconds", 3), as_is),
    (9, scaled(ON_SIGN, "candidates", 2), scaled(ON_SIGN, "candidates", 3)),
    (10, scaled(ON_SIGN, "peak_mib", 1.1), scaled(ON_SIGN, "peak_mib", 1.5)),
    (11, as_is, scaled("dataset == 'S400'", "seconds", 9)),
    (11, as_is, scaled("dataset == 'S10'", "peak_mib", 9)),
    (12, as_is, scaled("dataset == 'S400'", "candidates", 2)),
    (13, as_is, scaled(f"dataset == 'Syn240K' and miner == '{PG}'", "candidates", 3)),
    (13, as_is, scaled(f"dataset == 'Syn240K' and miner == '{PG}'", "seconds", 9)),
    (14, as_is, scaled(f"dataset == 'Syn240K' and miner == '{PG}'", "peak_mib", 2)),
    (15, as_is, lambda runs: runs.assign(answer="differs")),
]


@pytest.mark.parametrize(("number", "holding", "failing"), CASES)
def test_a_claim_comes_out_both_ways(number, holding, failing):
    assert verdict(number, holding(made_up())) == "holds"
    assert verdict(number, failing(made_up())) == "does not hold"


def test_every_claim_has_a_case_and_needs_data():
    assert {case[0] for case in CASES} == {claim.number for claim in CLAIMS} == set(range(1, 16))
    assert {verdict(claim.number, made_up()[:0]) for claim in CLAIMS} == {"inconclusive"}


@pytest.mark.parametrize(("repeats", "noise"), [(3, 1.5), (1, 0)])
def test_noise_or_a_single_repeat_decides_no_timing(repeats, noise):
    runs = made_up(repeats, noise)
    assert {verdict(number, runs) for number in (2, 3, 7, 8, 11)} == {"inconclusive"}
    assert verdict(9, runs) == "holds"


def test_a_steady_but_tiny_difference_is_inconclusive():
    runs = scaled(f"miner == '{TRSAU}'", "seconds", 1.96)(made_up(noise=0))
    assert verdict(7, runs) == "inconclusive"


@pytest.mark.parametrize(("late", "expected"), [(RSAU, "holds"), (TRSAU, "does not hold")])
def test_a_timeout_counts_as_slow(late, expected):
    runs = made_up().assign(limit_seconds=60)
    runs.loc[runs.miner == late, ["status", "seconds"]] = ["timeout", float("nan")]
    assert verdict(7, runs) == expected


def test_a_verdict_says_what_it_rests_on():
    runs = made_up()
    runs.loc[runs.dataset == "Bible", "provenance"] = "stand-in"
    both = ["stand-in data", "the reconstructed SimEHAUSM"]
    assert judge(CLAIMS[5], Results(runs, {})).rests_on == both
    refuted_on_real_data = scaled(ON_SIGN, "peak_mib", 9)(runs)
    assert judge(CLAIMS[5], Results(refuted_on_real_data, {})).rests_on == both[1:]


def test_the_audit_finds_what_each_printed_formula_loses():
    found = audit(made_up()[:0])
    vpeau, peau_rev, trsau, random = found["small"]
    assert "⟨1⟩⟨2⟩, utility 8" in vpeau["first"]
    assert peau_rev["first"] == ["⟨2 3⟩, utility 91"]
    assert "⟨1⟩⟨2⟩⟨3⟩, utility 35" in trsau["first"]
    assert 0 < random["lost"] < random["patterns"]
    assert judge(CLAIMS[14], Results(made_up(), found)).verdict == "does not hold"

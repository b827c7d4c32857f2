"""A verdict on each claim, in words that say no more than was tested."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Sequence
from enum import StrEnum
from typing import NamedTuple

from hausp_bench.analysis.grid import data_kind
from hausp_bench.analysis.results import Results
from hausp_bench.paper.audit import Audit
from hausp_bench.paper.checks import WORDS
from hausp_bench.paper.claims import CLAIMS, Claim
from hausp_bench.paper.experiments import BASELINES, BOUNDS, LOW, SIM
from hausp_bench.paper.outcomes import Outcome, decided
from hausp_bench.paper.rulings import Finding, Ground, Ruling, rulings
from hausp_bench.stats.samples import Sample


class Verdict(StrEnum):
    REPLICATED = "replicated"
    NOT_REPLICATED = "not replicated"
    INCONCLUSIVE = "inconclusive"
    NOT_TESTED = "not tested"
    COUNTEREXAMPLE = "counterexample found"
    NO_COUNTEREXAMPLE = "no counterexample found"


_VERDICTS = {
    Outcome.HOLDS: Verdict.REPLICATED,
    Outcome.FAILS: Verdict.NOT_REPLICATED,
    Outcome.OPEN: Verdict.INCONCLUSIVE,
}


class Exhibit(NamedTuple):
    title: str
    findings: Sequence[Finding]


class Judgement(NamedTuple):
    number: int
    text: str
    figure: str
    rule: str
    verdict: Verdict
    #: What the verdict was reached on, or else why there is none.
    scope: str
    #: The numbers that decided it, or that left it open.
    evidence: str
    exhibits: Sequence[Exhibit]
    rests_on: Sequence[str] = ()
    #: What the stand-ins and our engine showed, which is no part of the verdict.
    beside: str = ""
    #: What the same rule gives at much lower thresholds.
    lower: str = ""
    #: Where the thresholds are so high that no pattern of two items passes.
    single_items: str = ""


def _datasets(samples: Iterable[Sample]) -> list[str]:
    return list(dict.fromkeys(sample.point.dataset for sample in samples))


def _where(ruling: Ruling) -> str:
    """Such as `our engine with generated stand-ins (Bible, Yoochoose)`."""
    parts = []
    for kind in dict.fromkeys(map(data_kind, ruling.samples)):
        own = [sample for sample in ruling.samples if data_kind(sample) == kind]
        what = f"{kind}s" if own[0].stand_in else "real files"
        parts.append(f"{what} ({', '.join(_datasets(own))})")
    return ("our engine with " if ruling.on_our_engine else "") + " and ".join(parts)


def _figures(*found: Ruling) -> list[str]:
    return list(dict.fromkeys(WORDS[check.figure] for ruling in found for check in ruling.checks))


def _showed(ruling: Ruling, found: Sequence[Ruling]) -> str:
    """It names the figures, if they are only some of the claim's."""
    own = _figures(ruling)
    part = f" for {' together with '.join(own)}" if len(own) < len(_figures(*found)) else ""
    return f"{ruling.outcome}{part} on {_where(ruling)}"


def _verdict(found: Sequence[Ruling]) -> Verdict:
    tested = found and found[0].ground == Ground.REAL
    return _VERDICTS[found[0].outcome] if tested else Verdict.NOT_TESTED


def _scope(claim: Claim, found: Sequence[Ruling]) -> str:
    if not found:
        return "not measured"
    if found[0].ground != Ground.REAL:
        return found[0].ground
    real = _datasets(found[0].samples)
    scope = f"{len(real)} of {len(claim.design.datasets)} datasets ({', '.join(real)})"
    left_out = [name for name in _figures(*found) if name not in _figures(found[0])]
    return "; ".join([scope, *(f"{name} not tested" for name in left_out)])


def _rests_on(found: Sequence[Ruling]) -> list[str]:
    """Of the verdict; or if there is none, of the best that stands in its place."""
    samples = found[0].samples if found else []
    caveats = (
        ("stand-in data", any(sample.stand_in for sample in samples)),
        ("our engine", bool(found) and found[0].on_our_engine),
        ("the reconstructed SimEHAUSM", any(sample.point.miner == SIM for sample in samples)),
    )
    return [caveat for caveat, applies in caveats if applies]


def _much_lower(results: Results, usual: Sequence[Sample]) -> list[Sample]:
    """The points of `low` at no more than half of their dataset's usual thresholds."""
    return [
        sample
        for sample in results.of_experiment(LOW)
        if (own := [s.point.xi or 0 for s in usual if s.point.dataset == sample.point.dataset])
        and 2 * (sample.point.xi or 1) <= min(own)
    ]


def _at_lower(verdict: Verdict, lower: Sequence[Ruling]) -> str:
    if not lower:
        return "not measured"
    if (there := _verdict(lower)) == Verdict.NOT_TESTED:
        return f"{there}; {_showed(lower[0], lower)}"
    return f"{'also' if there == verdict else 'instead'} {there}, on {_where(lower[0])}"


def single_items(samples: Iterable[Sample], audit: Audit) -> str:
    """Such as `Syn160K (real) at 4 of 6 thresholds`."""
    short = {(point.dataset, point.xi) for point in audit.single_items or ()}
    asked = dict.fromkeys((s.point.dataset, s.point.xi, data_kind(s)) for s in samples)
    every = Counter((dataset, kind) for dataset, _, kind in asked)
    some = Counter((dataset, kind) for dataset, xi, kind in asked if (dataset, xi) in short)
    return ", ".join(
        f"{dataset} ({kind}) at {n} of {every[dataset, kind]} thresholds"
        for (dataset, kind), n in some.items()
    )


def _evidence(findings: Iterable[Finding], outcome: Outcome) -> str:
    return " | ".join(f"{f.subject}: {f.numbers}" for f in findings if f.outcome == outcome)


def judge(claim: Claim, results: Results, audit: Audit) -> Judgement:
    usual = results.of_experiment(claim.design.name)
    found = rulings(claim, usual)
    verdict = _verdict(found)
    # The paper's text gives the thresholds of its other two experiments.
    our_thresholds = claim.design.name in (BASELINES.name, BOUNDS.name)
    lower = rulings(claim, _much_lower(results, usual)) if our_thresholds else []
    tested = verdict != Verdict.NOT_TESTED
    return Judgement(
        *(claim.number, claim.text, claim.figure, claim.wording, verdict),
        scope=_scope(claim, found),
        evidence=_evidence(found[0].findings, found[0].outcome) if tested else "",
        exhibits=[
            Exhibit(f"{start} {_where(ruling)}", ruling.findings)
            for start, own in (("On", found), ("At much lower thresholds, on", lower))
            for ruling in own
        ],
        rests_on=_rests_on(found),
        beside="; ".join(_showed(own, found) for own in found if own.ground != Ground.REAL),
        lower=_at_lower(verdict, lower) if our_thresholds else "",
        single_items=single_items((s for ruling in found for s in ruling.samples), audit),
    )


def judge_theorems(audit: Audit) -> Judgement:
    """A counterexample is one on any data, so stand-ins count here."""
    small, measured = (
        [
            Finding(c.subject, f"{c.lost:,} of {c.patterns:,} lost", decided(True, c.lost > 0))
            for c in cases
        ]
        for cases in (audit.small, audit.measured)
    )
    losing = sum(case.lost > 0 for case in audit.measured)
    evidence = _evidence([*small, *measured], Outcome.FAILS)
    return Judgement(
        *(len(CLAIMS) + 1, "The pruning loses no pattern", "theorems"),
        rule="With the formulas as printed, no pattern of an exact miner's is lost, on the "
        "audit's small databases or on the datasets. One lost pattern is a counterexample.",
        verdict=Verdict.COUNTEREXAMPLE if evidence else Verdict.NO_COUNTEREXAMPLE,
        scope=f"the formulas as printed; on the datasets they lose patterns at {losing} of "
        f"{len(measured)} points",
        evidence=evidence,
        exhibits=[Exhibit("On small databases", small)],
    )


def judge_all(results: Results, audit: Audit) -> list[Judgement]:
    return [*(judge(claim, results, audit) for claim in CLAIMS), judge_theorems(audit)]


def headline(judgements: Sequence[Judgement]) -> str:
    """Counts only what was tested."""
    tally = Counter(judgement.verdict for judgement in judgements)
    untested = tally.pop(Verdict.NOT_TESTED, 0)
    counts = ", ".join(f"{tally[verdict]} {verdict}" for verdict in Verdict if tally[verdict])
    text = (
        f"This run tests {tally.total()} of the {len(judgements)} claims in Cao, Duan and Gan's "
        f"HAUSP-PG paper: {counts}."
    )
    rest = " The rest need real files, programs or experiments that it does not have."
    return text + rest if untested else text

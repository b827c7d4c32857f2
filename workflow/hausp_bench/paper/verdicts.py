"""Applies each claim's rule, and gives a verdict that says no more than was tested."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Sequence
from enum import StrEnum
from typing import NamedTuple

from hausp_bench.analysis.grid import data_kind
from hausp_bench.analysis.results import Results
from hausp_bench.paper.audit import Audit
from hausp_bench.paper.claims import (
    CLAIMS,
    WORDS,
    Claim,
    Contrast,
    Decision,
    Needs,
    curves_by_dataset,
    decided,
)
from hausp_bench.paper.experiments import BASELINES, BOUNDS, LOW, SIM
from hausp_bench.stats.estimates import CONFIDENCE
from hausp_bench.stats.samples import Sample


class Ground(StrEnum):
    """What a comparison was made on, and what that lacks. Only the first can give a verdict."""

    REAL = ""
    ENGINE = "needs the authors' programs"
    STAND_IN = "needs the real files"
    NEITHER = "needs the authors' programs and the real files"

    @classmethod
    def of(cls, check: Contrast) -> Ground:
        if any(sample.stand_in for sample in check.samples):
            return cls.NEITHER if check.on_our_engine else cls.STAND_IN
        return cls.ENGINE if check.on_our_engine else cls.REAL


class Finding(NamedTuple):
    subject: str
    numbers: str
    decision: Decision


class Ruling(NamedTuple):
    """What a rule gives on one ground."""

    ground: Ground
    decision: Decision
    checks: Sequence[Contrast]
    findings: Sequence[Finding]

    @property
    def on_our_engine(self) -> bool:
        return self.ground in (Ground.ENGINE, Ground.NEITHER)

    @property
    def samples(self) -> list[Sample]:
        return [sample for check in self.checks for sample in check.samples]


def _finding(check: Contrast, needs: Needs, tries: int) -> Finding:
    """Where a few intervals among many could decide, they share the risk of error (Bonferroni)."""
    numbers, decision = check.read(CONFIDENCE)
    if check.intervals and tries > 1 and needs.is_swayed_by(decision):
        confidence = 1 - (1 - CONFIDENCE) / tries
        numbers, decision = check.read(confidence)
        numbers += f" ({100 * confidence:.4g}% confidence)"
    return Finding(check.subject, numbers, decision)


def _ruling(ground: Ground, checks: Sequence[Contrast], needs: Needs) -> Ruling:
    tries = sum(check.intervals for check in checks)
    findings = [_finding(check, needs, tries) for check in checks]
    decisions = [finding.decision for finding in findings]
    if needs == Needs.MOST:
        datasets = [check.samples[0].point.dataset for check in checks]
        decisions = [
            Needs.ALL.together(o for o, own in zip(decisions, datasets, strict=True) if own == name)
            for name in set(datasets)
        ]
    return Ruling(ground, needs.together(decisions), checks, findings)


def rulings(claim: Claim, samples: Iterable[Sample]) -> list[Ruling]:
    """One for each ground on which anything was measured, the real files first."""
    checks = [
        check
        for check in claim.rule(list(curves_by_dataset(samples, claim.design)))
        if check.samples
    ]
    return [
        _ruling(ground, own, claim.needs)
        for ground in Ground
        if (own := [check for check in checks if Ground.of(check) == ground])
    ]


class Verdict(StrEnum):
    REPLICATED = "replicated"
    NOT_REPLICATED = "not replicated"
    INCONCLUSIVE = "inconclusive"
    NOT_TESTED = "not tested"
    COUNTEREXAMPLE = "counterexample found"
    NO_COUNTEREXAMPLE = "no counterexample found"


_VERDICTS = {
    Decision.HOLDS: Verdict.REPLICATED,
    Decision.FAILS: Verdict.NOT_REPLICATED,
    Decision.OPEN: Verdict.INCONCLUSIVE,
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


def _metrics(*found: Ruling) -> list[str]:
    return list(dict.fromkeys(WORDS[check.metric] for ruling in found for check in ruling.checks))


def _showed(ruling: Ruling, found: Sequence[Ruling]) -> str:
    """It names the metrics, if they are only some of the claim's."""
    own = _metrics(ruling)
    part = f" for {' together with '.join(own)}" if len(own) < len(_metrics(*found)) else ""
    return f"{ruling.decision}{part} on {_where(ruling)}"


def _verdict(found: Sequence[Ruling]) -> Verdict:
    tested = found and found[0].ground == Ground.REAL
    return _VERDICTS[found[0].decision] if tested else Verdict.NOT_TESTED


def _scope(claim: Claim, found: Sequence[Ruling]) -> str:
    if not found:
        return "not measured"
    if found[0].ground != Ground.REAL:
        return found[0].ground
    real = _datasets(found[0].samples)
    scope = f"{len(real)} of {len(claim.design.datasets)} datasets ({', '.join(real)})"
    left_out = [name for name in _metrics(*found) if name not in _metrics(found[0])]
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


def _evidence(findings: Iterable[Finding], decision: Decision) -> str:
    return " | ".join(f"{f.subject}: {f.numbers}" for f in findings if f.decision == decision)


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
        evidence=_evidence(found[0].findings, found[0].decision) if tested else "",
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
    evidence = _evidence([*small, *measured], Decision.FAILS)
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

"""Applies each claim's rule, and says what the run showed and how far that carries."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Sequence
from fractions import Fraction
from typing import NamedTuple

from hausp_bench.analysis.grid import data_kind
from hausp_bench.analysis.results import Results
from hausp_bench.paper.audit import Audit
from hausp_bench.paper.claims import (
    CLAIMS,
    Claim,
    Contrast,
    Decision,
    Needs,
    curves_by_dataset,
    decided,
)
from hausp_bench.paper.experiments import LOW, REPAIRED, SIM
from hausp_bench.stats.estimates import CONFIDENCE
from hausp_bench.stats.samples import Sample

NOT_MEASURED = "not measured"
#: The number of the claim that the audit decides.
THEOREMS = 15


class Reach(NamedTuple):
    """What keeps a result from carrying to the paper. Those that carry further sort first."""

    repaired: bool = False
    stand_ins: bool = False
    our_engine: bool = False

    @classmethod
    def of(cls, contrasts: Sequence[Contrast]) -> Reach:
        """Together they carry no further than any one of them."""
        samples = [sample for contrast in contrasts for sample in contrast.samples]
        return cls(
            repaired=any(sample.point.miner == REPAIRED for sample in samples),
            stand_ins=any(sample.stand_in for sample in samples),
            our_engine=any(contrast.on_our_engine for contrast in contrasts),
        )

    def __str__(self) -> str:
        limits = {
            "the repaired algorithm": self.repaired,
            "our engine": self.our_engine,
            "stand-ins": self.stand_ins,
        }
        only = " on ".join(words for words, applies in limits.items() if applies)
        return f"to {only} only" if only else "to the paper"


class Finding(NamedTuple):
    dataset: str
    subject: str
    numbers: str
    decision: Decision

    def __str__(self) -> str:
        return f"{self.subject}: {self.numbers}"


class Ruling(NamedTuple):
    """What a claim's rule gives on the datasets whose results carry equally far."""

    reach: Reach
    decision: Decision
    findings: Sequence[Finding]
    contrasts: Sequence[Contrast] = ()

    @property
    def samples(self) -> list[Sample]:
        return [sample for contrast in self.contrasts for sample in contrast.samples]

    @property
    def datasets(self) -> list[str]:
        return list(dict.fromkeys(sample.point.dataset for sample in self.samples))

    @property
    def where(self) -> str:
        """Such as `real files (Sign) and generated stand-ins (Bible, Yoochoose)`."""
        kinds = {
            s.point.dataset: f"{data_kind(s)}s" if s.stand_in else "real files"
            for s in self.samples
        }
        return " and ".join(
            f"{kind} ({', '.join(name for name in kinds if kinds[name] == kind)})"
            for kind in dict.fromkeys(kinds.values())
        )

    @property
    def deciding(self) -> list[Finding]:
        """The findings that decided it, or left it open; first those on datasets that agree."""
        each = _by_dataset(self.findings)
        alike = [finding for finding in self.findings if finding.decision == self.decision]
        return sorted(alike, key=lambda finding: each.get(finding.dataset) != self.decision)

    @property
    def split(self) -> str:
        """Such as `holds on Sign; does not hold on Bible`. Empty if the datasets agree."""
        each = _by_dataset(self.findings)
        parts = [
            f"{decision} on {', '.join(names)}"
            for decision in Decision
            if (names := [name for name in each if each[name] == decision])
        ]
        return "; ".join(parts) if len(parts) > 1 else ""

    def __str__(self) -> str:
        return f"{self.decision} on {self.where}, which carries {self.reach}"


def _by_dataset(findings: Sequence[Finding]) -> dict[str, Decision]:
    return {
        name: Needs.ALL.together(f.decision for f in findings if f.dataset == name)
        for name in dict.fromkeys(finding.dataset for finding in findings)
        if name
    }


def _finding(contrast: Contrast, needs: Needs, tries: int) -> Finding:
    """Where a few intervals among many could decide, they share the risk of error (Bonferroni)."""
    numbers, decision = contrast.read(CONFIDENCE)
    if contrast.intervals and tries > 1 and needs.is_swayed_by(decision):
        confidence = 1 - (1 - CONFIDENCE) / tries
        numbers, decision = contrast.read(confidence)
        numbers += f" ({100 * confidence:.4g}% confidence)"
    return Finding(contrast.dataset, contrast.subject, numbers, decision)


def _ruling(reach: Reach, contrasts: Sequence[Contrast], needs: Needs) -> Ruling:
    tries = sum(contrast.intervals for contrast in contrasts)
    findings = [_finding(contrast, needs, tries) for contrast in contrasts]
    if needs == Needs.MOST:
        decision = needs.together(_by_dataset(findings).values())
    else:
        decision = needs.together(finding.decision for finding in findings)
    return Ruling(reach, decision, findings, contrasts)


def rulings(claim: Claim, samples: Iterable[Sample]) -> list[Ruling]:
    """The one that carries furthest comes first. A dataset's comparisons stay together."""
    by_dataset: dict[str, list[Contrast]] = {}
    for contrast in claim.rule(list(curves_by_dataset(samples, claim.design))):
        if contrast.samples:
            by_dataset.setdefault(contrast.dataset, []).append(contrast)
    by_reach: dict[Reach, list[Contrast]] = {}
    for contrasts in by_dataset.values():
        by_reach.setdefault(Reach.of(contrasts), []).extend(contrasts)
    return [_ruling(reach, by_reach[reach], claim.needs) for reach in sorted(by_reach)]


class Judgement(NamedTuple):
    number: int
    text: str
    figure: str
    rule: str
    #: The one that carries furthest, and so gives the verdict. None if nothing was measured.
    ruling: Ruling | None
    #: What it was reached on.
    scope: str
    #: Those that carry less far, and are no part of the verdict.
    beside: Sequence[Ruling] = ()
    #: What the same rule gives at much lower thresholds. None if the paper gives the thresholds.
    lower: Sequence[Ruling] | None = None
    #: Where the thresholds are so high that no pattern of two items passes.
    single_items: str = ""

    @property
    def verdict(self) -> str:
        return self.ruling.decision if self.ruling else NOT_MEASURED

    @property
    def carries(self) -> str:
        return str(self.ruling.reach) if self.ruling else ""

    @property
    def evidence(self) -> str:
        return " | ".join(map(str, self.ruling.deciding)) if self.ruling else ""

    @property
    def uses_simehausm(self) -> bool:
        return bool(self.ruling and any(s.point.miner == SIM for s in self.ruling.samples))

    @property
    def rests_on(self) -> list[str]:
        reach = self.ruling.reach if self.ruling else Reach()
        caveats = {
            "stand-in data": reach.stand_ins,
            "our engine": reach.our_engine,
            "the repaired HAUSP-PG": reach.repaired,
            "the reconstructed SimEHAUSM": self.uses_simehausm,
        }
        return [caveat for caveat, applies in caveats.items() if applies]

    @property
    def at_lower(self) -> str:
        if not self.lower:
            return "" if self.lower is None else NOT_MEASURED
        return f"{'also' if self.lower[0].decision == self.verdict else 'instead'} {self.lower[0]}"


def _much_lower(results: Results, usual: Sequence[Sample]) -> list[Sample]:
    """The points of `low` at no more than half of their dataset's usual thresholds."""
    lowest: dict[str, Fraction] = {}
    for point in (sample.point for sample in usual):
        if point.xi:
            lowest[point.dataset] = min(point.xi, lowest.get(point.dataset, point.xi))
    return [
        sample
        for sample in results.of_experiment(LOW)
        if sample.point.xi and 2 * sample.point.xi <= lowest.get(sample.point.dataset, 0)
    ]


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


def judge(claim: Claim, results: Results, audit: Audit) -> Judgement:
    usual = results.of_experiment(claim.design.name)
    found, scope = rulings(claim, usual), NOT_MEASURED
    if found:
        names = found[0].datasets
        scope = f"{len(names)} of {len(claim.design.datasets)} datasets ({', '.join(names)})"
    return Judgement(
        *(claim.number, claim.text, claim.figure, claim.wording),
        ruling=found[0] if found else None,
        scope=scope,
        beside=found[1:],
        lower=None if claim.design.thresholds else rulings(claim, _much_lower(results, usual)),
        single_items=single_items((s for ruling in found for s in ruling.samples), audit),
    )


def judge_theorems(audit: Audit) -> Judgement:
    """A counterexample is one on any data, so stand-ins count here. No run can prove a theorem."""
    findings = [
        Finding(
            "", c.subject, f"{c.lost:,} of {c.patterns:,} patterns lost", decided(False, c.lost > 0)
        )
        for c in (*audit.small, *(case for case in audit.measured if case.lost))
    ]
    refuted = any(finding.decision == Decision.FAILS for finding in findings)
    losing = sum(case.lost > 0 for case in audit.measured)
    return Judgement(
        *(THEOREMS, "The pruning loses no pattern", "theorems"),
        rule="The formulas as printed find every pattern that an exact miner finds. One lost "
        "pattern, on any database, refutes it.",
        ruling=Ruling(Reach(), decided(False, refuted), findings),
        scope=f"small databases; on the datasets, patterns are lost at {losing} of "
        f"{len(audit.measured)} points",
    )


def judge_all(results: Results, audit: Audit) -> list[Judgement]:
    every = [*(judge(claim, results, audit) for claim in CLAIMS.values()), judge_theorems(audit)]
    return sorted(every, key=lambda judgement: judgement.number)


def _tally(judgements: Iterable[Judgement]) -> str:
    """Such as `4 hold, 1 does not hold`."""
    seen = Counter(judgement.verdict for judgement in judgements)
    singular = {Decision.OPEN: "is inconclusive"}
    plural = {
        Decision.HOLDS: "hold",
        Decision.FAILS: "do not hold",
        Decision.OPEN: "are inconclusive",
    }
    return ", ".join(
        f"{n} {singular.get(decision, decision) if n == 1 else plural[decision]}"
        for decision in Decision
        if (n := seen[decision])
    )


def headline(judgements: Sequence[Judgement]) -> str:
    """Counts what carries to the paper apart from the rest."""
    far = [j for j in judgements if j.ruling and j.ruling.reach == Reach()]
    near = [j for j in judgements if j.ruling and j.ruling.reach != Reach()]
    text = (
        f"For {len(far)} of the paper's {len(judgements)} claims, this run's result carries to "
        f"the paper: {_tally(far)}."
    )
    if near:
        text += f" For {len(near)} more it carries less far: {_tally(near)}."
    if rest := len(judgements) - len(far) - len(near):
        text += f" It did not measure {rest}."
    return text

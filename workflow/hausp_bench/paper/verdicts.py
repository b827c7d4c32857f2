"""Applies each claim's rule, and says what the run showed and what that result rests on."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Sequence
from enum import StrEnum
from fractions import Fraction
from typing import NamedTuple

from hausp_bench.analysis.results import Results
from hausp_bench.paper.audit import Audit
from hausp_bench.paper.claims import CLAIMS, THEOREMS, Claim, Statement
from hausp_bench.paper.contrasts import (
    Contrast,
    Decision,
    Evidence,
    Needs,
    curves_by_dataset,
)
from hausp_bench.paper.experiments import LOW, REPAIRED, SIM
from hausp_bench.paper.wording import Phrase, listed
from hausp_bench.stats.estimates import CONFIDENCE
from hausp_bench.stats.samples import Sample
from hausp_bench.study.runs import Status

NOT_MEASURED = "not measured"


class Outcome(StrEnum):
    """A decision as a reader is told it, with the two ways of being left open apart."""

    HOLDS = "holds"
    FAILS = "does not hold"
    TOO_CLOSE = "too close"
    NOT_JUDGED = "not judged"


class Caveats(NamedTuple):
    """What keeps a result from being a test of the paper. Milder ones sort first."""

    repaired: bool = False
    stand_ins: bool = False
    our_engine: bool = False
    reconstruction: bool = False

    @classmethod
    def of(cls, contrasts: Sequence[Contrast]) -> Caveats:
        samples = [sample for contrast in contrasts for sample in contrast.samples]
        return cls(
            repaired=any(sample.point.miner == REPAIRED for sample in samples),
            stand_ins=any(sample.stand_in for sample in samples),
            our_engine=any(contrast.on_our_engine for contrast in contrasts),
            reconstruction=any(sample.point.miner == SIM for sample in samples),
        )

    @property
    def names(self) -> list[str]:
        every = {
            "substitute data": self.stand_ins,
            "our engine": self.our_engine,
            "the repaired HAUSP-PG": self.repaired,
            "the reconstructed SimEHAUSM": self.reconstruction,
        }
        return [name for name, applies in every.items() if applies]


class Finding(NamedTuple):
    """One contrast, as it was read."""

    #: Empty if it was made across datasets.
    dataset: str
    subject: str
    evidence: Evidence
    phrase: Phrase | None = None

    @property
    def decision(self) -> Decision:
        return self.evidence.decision

    @property
    def outcome(self) -> Outcome:
        return _outcome(self.decision, [self])

    def __str__(self) -> str:
        return ": ".join(filter(None, [self.dataset, self.subject, self.evidence.numbers]))


def _outcome(decision: Decision, findings: Iterable[Finding]) -> Outcome:
    if decision != Decision.OPEN:
        return Outcome(decision.value)
    close = any(f.decision == Decision.OPEN and not f.evidence.obstacle for f in findings)
    return Outcome.TOO_CLOSE if close else Outcome.NOT_JUDGED


class Ruling(NamedTuple):
    """What a claim's rule gives on the datasets whose results have the same caveats."""

    needs: Needs
    findings: Sequence[Finding]
    contrasts: Sequence[Contrast] = ()

    @property
    def caveats(self) -> Caveats:
        return Caveats.of(self.contrasts)

    @property
    def samples(self) -> list[Sample]:
        return [sample for contrast in self.contrasts for sample in contrast.samples]

    @property
    def datasets(self) -> list[str]:
        return list(dict.fromkeys(sample.point.dataset for sample in self.samples))

    def _on(self, dataset: str) -> list[Finding]:
        return [finding for finding in self.findings if finding.dataset == dataset]

    @property
    def _decisions(self) -> dict[str, Decision]:
        """By dataset. Where most datasets must agree, each must do so in all its comparisons."""
        needs = Needs.ALL if self.needs == Needs.MOST else self.needs
        names = dict.fromkeys(finding.dataset for finding in self.findings)
        return {name: needs.together(f.decision for f in self._on(name)) for name in names}

    @property
    def decision(self) -> Decision:
        return self.needs.together(self._decisions.values())

    @property
    def outcome(self) -> Outcome:
        return _outcome(self.decision, self.deciding)

    @property
    def by_dataset(self) -> dict[str, Outcome]:
        return {name: _outcome(each, self._on(name)) for name, each in self._decisions.items()}

    @property
    def deciding(self) -> list[Finding]:
        """The findings that gave the decision, on the datasets that came out the same way."""
        decision, each = self.decision, self._decisions
        return [f for f in self.findings if decision == f.decision == each[f.dataset]]

    @property
    def in_words(self) -> str:
        """Such as `on Sign, HAUSP-PG is 2.0 times as fast as SimEHAUSM`."""
        if self.outcome == Outcome.NOT_JUDGED:
            return "; ".join(dict.fromkeys(f.evidence.obstacle for f in self.deciding))
        values: dict[Phrase, list[float]] = {}
        for finding in self.deciding:
            if finding.phrase:
                values.setdefault(finding.phrase, []).extend(finding.evidence.values)
        told = [phrase.filled(own) for phrase, own in values.items()]
        told += [
            f"{f.subject}: {f.evidence.numbers}"
            for f in self.deciding
            if not f.phrase and f.decision == Decision.FAILS
        ]
        text = "; ".join(filter(None, told))
        if any(sample.failure == Status.TIMEOUT for sample in self.samples):
            text += " (a run that timed out counts as taking its limit)"
        where = listed(dict.fromkeys(f.dataset for f in self.deciding))
        return f"on {where}, {text}" if where and text else text

    def __str__(self) -> str:
        """Such as `holds on Sign; too close on Bible`."""
        each = self.by_dataset
        return "; ".join(
            f"{outcome} on {listed(names) or listed(self.datasets) or 'small databases'}"
            for outcome in Outcome
            if (names := [name for name in each if each[name] == outcome])
        )


def _finding(contrast: Contrast, needs: Needs, tries: int) -> Finding:
    """Where a few intervals among many could decide, they share the risk of error (Bonferroni)."""
    evidence = contrast.read(CONFIDENCE)
    if contrast.intervals and tries > 1 and needs.is_swayed_by(evidence.decision):
        confidence = 1 - (1 - CONFIDENCE) / tries
        evidence = contrast.read(confidence)
        numbers = f"{evidence.numbers} ({100 * confidence:.4g}% confidence)"
        evidence = evidence._replace(numbers=numbers)
    return Finding(contrast.dataset, contrast.subject, evidence, contrast.phrase)


def _ruling(contrasts: Sequence[Contrast], needs: Needs) -> Ruling:
    tries = sum(contrast.intervals for contrast in contrasts)
    return Ruling(needs, [_finding(contrast, needs, tries) for contrast in contrasts], contrasts)


def rulings(claim: Claim, samples: Iterable[Sample]) -> list[Ruling]:
    """The one with the mildest caveats comes first. A dataset's comparisons stay together."""
    by_dataset: dict[str, list[Contrast]] = {}
    for contrast in claim.rule(list(curves_by_dataset(samples, claim.design))):
        if contrast.samples:
            by_dataset.setdefault(contrast.dataset, []).append(contrast)
    alike: dict[Caveats, list[Contrast]] = {}
    for contrasts in by_dataset.values():
        # The reconstruction bears on how a claim is counted, not on which datasets decide it.
        caveats = Caveats.of(contrasts)._replace(reconstruction=False)
        alike.setdefault(caveats, []).extend(contrasts)
    return [_ruling(alike[caveats], claim.needs) for caveats in sorted(alike)]


class SingleItems(NamedTuple):
    """The thresholds that are so high that no pattern of two items passes."""

    #: Such as `Syn160K at 4 of 6 thresholds`. Empty if there are none.
    where: str = ""
    everywhere: bool = False


def single_items(samples: Iterable[Sample], audit: Audit) -> SingleItems:
    short = {(point.dataset, point.xi) for point in audit.single_items or ()}
    asked = dict.fromkeys((sample.point.dataset, sample.point.xi) for sample in samples)
    every = Counter(dataset for dataset, _ in asked)
    some = Counter(dataset for dataset, xi in asked if (dataset, xi) in short)
    whole = [name for name in some if some[name] == every[name]]
    parts = [f"{listed(whole)} at every threshold"] if whole else []
    parts += [f"{d} at {n} of {every[d]} thresholds" for d, n in some.items() if d not in whole]
    return SingleItems(", and on ".join(parts), everywhere=bool(some) and some == every)


class Judgement(NamedTuple):
    claim: Statement
    #: The one with the mildest caveats, which gives the verdict. None if nothing was measured.
    ruling: Ruling | None
    #: What the verdict was reached on.
    scope: str
    #: The other datasets' rulings, which are no part of the verdict.
    beside: Sequence[Ruling] = ()
    #: What the same rule gives at much lower thresholds. None if the paper gives the thresholds.
    lower: Sequence[Ruling] | None = None
    single_items: SingleItems = SingleItems()

    @property
    def rulings(self) -> list[Ruling]:
        return [self.ruling, *self.beside] if self.ruling else []

    @property
    def verdict(self) -> str:
        return self.ruling.decision if self.ruling else NOT_MEASURED

    @property
    def outcome(self) -> Outcome:
        return self.ruling.outcome if self.ruling else Outcome.NOT_JUDGED

    @property
    def caveats(self) -> Caveats:
        return self.ruling.caveats if self.ruling else Caveats()

    @property
    def evidence(self) -> str:
        return " | ".join(map(str, self.ruling.deciding)) if self.ruling else ""

    @property
    def at_lower(self) -> str:
        if not self.lower:
            return "" if self.lower is None else NOT_MEASURED
        first = self.lower[0]
        also = "also" if first.decision == self.verdict else "instead"
        return f"{also} {first.outcome}, judged on {listed(first.datasets)}"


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


def judge(claim: Claim, results: Results, audit: Audit) -> Judgement:
    usual = results.of_experiment(claim.design.name)
    found = rulings(claim, usual)
    return Judgement(
        claim.statement,
        ruling=found[0] if found else None,
        scope=listed(found[0].datasets) if found else NOT_MEASURED,
        beside=found[1:],
        lower=None if claim.design.thresholds else rulings(claim, _much_lower(results, usual)),
        single_items=single_items((s for ruling in found for s in ruling.samples), audit),
    )


def judge_theorems(audit: Audit) -> Judgement:
    """A counterexample is one on any data, so stand-ins count here."""
    findings = [
        Finding(
            "",
            case.subject,
            Evidence(f"{case.lost:,} of {case.patterns:,} patterns lost", Decision.FAILS),
        )
        for case in audit.losing
    ]
    unproved = Evidence("none lost", Decision.OPEN, obstacle="no run can prove a theorem")
    ruling = Ruling(Needs.ALL, findings or [Finding("", "patterns", unproved)])
    return Judgement(THEOREMS, ruling, f"small databases; {audit.on_the_datasets}")


def judge_all(results: Results, audit: Audit) -> list[Judgement]:
    every = [*(judge(claim, results, audit) for claim in CLAIMS.values()), judge_theorems(audit)]
    return sorted(every, key=lambda judgement: judgement.claim.number)

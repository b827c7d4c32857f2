"""Our miners' candidate counts beside those of the authors' Java programs.

A count depends on neither the language nor the machine, so it shows whether two programs prune
alike. A study does not run the Java, so its counts are recorded here.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

from hausp.internal import percent
from hausp_bench.paper.contrasts import counts
from hausp_bench.paper.experiments import HUSP, KOSARAK, PG, SIGN
from hausp_bench.paper.wording import listed
from hausp_bench.stats.samples import Sample
from hausp_bench.tables.formats import Table


class JavaProgram(NamedTuple):
    label: str
    repository: str
    commit: str


#: By the miner of ours that follows it.
PROGRAMS = {
    PG: JavaProgram("HAUSP-PG", "https://github.com/HNUSCS-DMLab/HAUSP-PG", "b82fccc"),
    HUSP: JavaProgram("HUSP-SP", "https://github.com/DSI-Lab1/HUSPM", "8b1f5f0"),
}
#: The checksums of the files that the Java read.
SHA256 = {
    SIGN: "dd6ef8ef5c2dcf835cec7f099d7117b883bd1868fdf1b6d183acc4ba957d7789",
    KOSARAK: "b4614c97fd916eb8c7002fb55ac49295fea888e110b17bc5a1956fc60f4fa175",
    "Leviathan": "60a866bf8c4442d480847556a95a3b05ff6164e4f15c69b80ca0a6e95f93d64f",
    "Syn10K": "e9142a42f6b584370cc6b1b889d41235121964a1cff08fc0e32160f7d1dac87c",
}
#: A count that is further from the Java's is named, and left out of the summary's bound.
FAR_OFF = 0.1


class JavaCount(NamedTuple):
    miner: str
    dataset: str
    xi: Fraction
    java: int
    ours: int
    #: Whether ours is from the table of runs, and not the recorded one.
    measured: bool = False

    @property
    def difference(self) -> float:
        return self.ours / self.java - 1


#: A test mines ours again from the real files.
RECORDED = (
    JavaCount(PG, SIGN, Fraction("0.012"), java=1_441, ours=1_379),
    JavaCount(PG, SIGN, Fraction("0.005"), java=23_447, ours=21_657),
    JavaCount(PG, KOSARAK, Fraction("0.01"), java=664, ours=662),
    JavaCount(PG, KOSARAK, Fraction("0.002"), java=4_136, ours=4_125),
    JavaCount(PG, "Leviathan", Fraction("0.01"), java=423, ours=426),
    JavaCount(PG, "Leviathan", Fraction("0.002"), java=12_643, ours=12_672),
    JavaCount(PG, "Syn10K", Fraction("0.001"), java=4_892, ours=4_892),
    JavaCount(PG, "Syn10K", Fraction("0.0001"), java=197_337, ours=105_077),
    JavaCount(HUSP, SIGN, Fraction("0.02"), java=93_065, ours=93_030),
    JavaCount(HUSP, KOSARAK, Fraction("0.01"), java=2_679, ours=2_776),
    JavaCount(HUSP, "Leviathan", Fraction("0.0125"), java=6_067, ours=6_102),
    JavaCount(HUSP, "Syn10K", Fraction("0.001"), java=25_262, ours=25_186),
)


def java_counts(samples: Sequence[Sample]) -> list[JavaCount]:
    """Ours are the study's own wherever it has that point on the very same file."""
    measured = {
        (sample.point.miner, sample.first.data_sha256, sample.point.xi): count
        for sample in samples
        if not sample.point.parameters
        for count in counts([sample])
    }
    return [
        case._replace(ours=measured[key], measured=True)
        if (key := (case.miner, SHA256[case.dataset], case.xi)) in measured
        else case
        for case in RECORDED
    ]


def agreement(cases: Sequence[JavaCount]) -> str:
    """Such as `within 8% of the authors' Java in 11 of 12 cases`, and what the others are."""
    near = [abs(case.difference) for case in cases if abs(case.difference) <= FAR_OFF]
    bound = math.ceil(100 * max(near, default=FAR_OFF))
    far = [
        f"{abs(case.difference):.0%} {'lower' if case.difference < 0 else 'higher'} on "
        f"{case.dataset} at {percent(case.xi)}"
        for case in cases
        if abs(case.difference) > FAR_OFF
    ]
    text = f"within {bound}% of the authors' Java in {len(near)} of {len(cases)} cases"
    return f"{text}, and {listed(far)}" if far else text


def java_table(cases: Sequence[JavaCount]) -> Table:
    rows = [
        [
            *(PROGRAMS[case.miner].label, case.dataset, percent(case.xi)),
            *("this run" if case.measured else "recorded", f"{case.ours:,}", f"{case.java:,}"),
            f"{case.difference:+.2%}" if case.difference else "0",
        ]
        for case in cases
    ]
    header = ["Miner", "Dataset", "ξ", "Our count is from", "Ours", "The Java's", "Difference"]
    return Table("Candidates beside the authors' Java", header, rows, words=4, grouped=True)

"""What is known of a dataset once its file is ready."""

from __future__ import annotations

from enum import StrEnum

from pydantic import Field

from hausp_bench.study.fields import Model, Xi


class Source(StrEnum):
    """The kind of thing that the data came from. A dataset made from another has the other's."""

    FILE = "file"
    QUEST = "quest"
    #: The two kinds of stand-in.
    RELATIVE = "relative"
    GENERATED = "generated"


class Prepared(Model):
    #: `real` or `stand-in`.
    provenance: str
    source: Source
    #: The source in words, with names and seeds.
    origin: str
    #: For a stand-in, how to get the real file.
    remedy: str = ""
    #: As `hausp stats --json` gives them.
    statistics: dict[str, float]
    #: The fingerprint of what was asked for.
    request: str = ""
    #: Of the prepared file, which is what the miners read.
    sha256: str
    total_utility: int
    #: What the source's utilities were multiplied by, to make them whole.
    utility_scale: int = 1
    #: The source's names of the items 1, 2, ..., if the prepared file numbers them anew.
    item_names: tuple[str, ...] = ()
    #: The thresholds of `xi: auto`, for each measure that some experiment wants them for.
    sweeps: dict[str, tuple[Xi, ...]] = Field(default_factory=dict)
    #: Where earlier releases kept those for average utility. Such a record is made anew.
    sweep: tuple[Xi, ...] = Field((), exclude=True)

"""How a study's figures look."""

from __future__ import annotations

import re
from typing import Annotated, Literal, TypeAlias

from pydantic import AfterValidator, Field

from hausp import InputError
from hausp_bench.study.fields import Model, Name

Scale: TypeAlias = Literal["auto", "log", "linear"]

_TO_AN_INCH = {"in": 1, "cm": 2.54, "mm": 25.4, "pt": 72.27}


def inches(length: str) -> float:
    given = re.fullmatch(r"(\d*\.?\d+) *(in|cm|mm|pt)", length)
    if not given:
        raise InputError("give a length with its unit: in, cm, mm or pt, as in 8.5cm")
    return float(given[1]) / _TO_AN_INCH[given[2]]


def _width(length: str) -> str:
    if not 2 <= inches(length) <= 40:
        raise InputError("must be from 2in to 40in")
    return length


class Style(Model):
    width: Annotated[str, AfterValidator(_width)] | None = None
    """Of every figure, in `in`, `cm`, `mm` or `pt`, such as `8.5cm`. Else it suits the panels."""
    font: Name = "sans-serif"
    """`sans-serif`, `serif`, or the name of an installed font."""
    font_size: float = Field(9, ge=5, le=24)
    """In points."""
    greyscale: bool = False
    """With `true`, only shades and markers tell the miners apart."""
    x_axis: Scale = "auto"
    """`log`, `linear`, or `auto` to choose for each figure."""
    y_axis: Scale = "auto"
    """Likewise."""
    axis_labels: dict[str, Name] = Field(default_factory=dict)
    """Other words for what an axis shows, such as `{seconds: Time (s), top_k: k}`."""
    notes: bool = True
    """With `false`, no notes stand under a figure: your caption has to say them."""

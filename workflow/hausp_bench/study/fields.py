"""The base of every checked object, and the kinds of value that several of them hold."""

from __future__ import annotations

from collections.abc import Collection, Iterable
from decimal import Decimal
from fractions import Fraction
from pathlib import Path
from typing import Annotated, Any, Final, Literal, Self, TypeAlias, TypeVar

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field, PlainSerializer

from hausp import InputError
from hausp.internal import parse_xi, spell_xi, suggestion
from hausp_bench.study.storage import update_text

AUTO: Final = "auto"
T = TypeVar("T")


class Model(BaseModel):
    """Frozen, and strict about keys. A field's docstring is its line in the config reference."""

    model_config = ConfigDict(
        frozen=True,
        extra="forbid",
        coerce_numbers_to_str=True,
        allow_inf_nan=False,
        use_attribute_docstrings=True,
        defer_build=True,
    )

    @classmethod
    def load(cls, path: Path) -> Self:
        return cls.model_validate_json(path.read_bytes())

    def save(self, path: Path) -> None:
        """The file keeps its age if it says the same already."""
        update_text(path, self.model_dump_json(indent=1, exclude_defaults=True) + "\n")

    def but(self, **changes: Any) -> Self:
        return self.model_copy(update=changes)


def check_known(names: Iterable[str], known: Collection[str], where: str = "") -> None:
    for name in names:
        if name not in known:
            raise InputError(
                f"{where}{where and ': '}unknown name {name!r}; {suggestion(name, known)}"
            )


def _distinct(values: tuple[T, ...]) -> tuple[T, ...]:
    for value in values:
        if values.count(value) > 1:
            raise InputError(f"{value!r} is there twice")
    return values


def _rising(given: Any, parse: Any) -> tuple[Any, ...]:
    values = given if isinstance(given, list | tuple) else [given]
    if not values:
        raise InputError("give at least one value")
    return tuple(sorted(set(map(parse, values))))


def _amount(value: object) -> Decimal:
    try:
        if 0 < (amount := Decimal(str(value))) < 10**30:
            return amount
    except ArithmeticError:
        pass
    raise InputError(f"{value!r:.40} is not a utility above 0")


_Given: TypeAlias = str | float | list[str | float]

Name = Annotated[str, Field(min_length=1)]
#: One or more values, none twice.
Several = Annotated[tuple[T, ...], Field(min_length=1), AfterValidator(_distinct)]
Xi = Annotated[
    Fraction,
    BeforeValidator(parse_xi, json_schema_input_type=str | float),
    PlainSerializer(spell_xi),
]
Thresholds = Annotated[
    tuple[Xi, ...] | Literal["auto"],
    BeforeValidator(lambda xi: xi if xi == AUTO else _rising(xi, parse_xi), _Given),
]
Amounts = Annotated[tuple[Decimal, ...], BeforeValidator(lambda v: _rising(v, _amount), _Given)]

"""The base of every checked object, the kinds of value that they share, and their errors."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Iterator
from decimal import Decimal
from fractions import Fraction
from functools import lru_cache
from pathlib import Path
from typing import Annotated, Any, Final, Literal, Self, TypeAlias, TypeVar, get_args

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    PlainSerializer,
    ValidationError,
)

from hausp import InputError
from hausp.internal import parse_xi, spell_xi, suggestion
from hausp_bench.study.storage import update_text

AUTO: Final = "auto"
#: The branches of a key that is given once for all datasets, or by dataset.
BRANCHES = ("<all>", "<each>")
T = TypeVar("T")
#: A table of runs has the same few thresholds in all its rows.
_parse_xi = lru_cache(maxsize=4096)(parse_xi)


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
            problem = f"unknown name {name!r}; {suggestion(name, known)}"
            raise InputError(f"{where}: {problem}" if where else problem)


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


def _share(given: Any) -> float:
    try:
        return float(parse_xi(given))
    except InputError:
        hint = f"; did you mean {given}%?" if isinstance(given, int) and 1 < given <= 100 else ""
        problem = f"must be above 0 and at most 1, such as 0.4 or 40%, not {given!r:.40}"
        raise InputError(problem + hint) from None


_Given: TypeAlias = str | float | list[str | float]

Name = Annotated[str, Field(min_length=1)]
#: One or more values, none twice.
Several = Annotated[tuple[T, ...], Field(min_length=1), AfterValidator(_distinct)]
Share = Annotated[float, BeforeValidator(_share, json_schema_input_type=str | float)]
Xi = Annotated[
    Fraction,
    BeforeValidator(lambda xi: _parse_xi(str(xi)), json_schema_input_type=str | float),
    PlainSerializer(spell_xi),
]
Thresholds = Annotated[
    tuple[Xi, ...] | Literal["auto"],
    BeforeValidator(lambda xi: xi if xi == AUTO else _rising(xi, parse_xi), _Given),
]
Amounts = Annotated[tuple[Decimal, ...], BeforeValidator(lambda v: _rising(v, _amount), _Given)]

#: By the first word of pydantic's name for the error.
_KINDS = {
    "bool": "true or false",
    "dict": "keys with values",
    "float": "a number",
    "int": "a whole number",
    "model": "keys with values",
    "string": "text",
    "tuple": "a list",
}


def models_in(annotation: Any) -> Iterator[type[BaseModel]]:
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        yield annotation
    for part in get_args(annotation):
        yield from models_in(part)


def _keys_at(model: type[BaseModel], path: list[str]) -> list[str]:
    named = False  # Whether this step of the path is a name of the user's, not a key.
    for step in path:
        field = None if named else model.model_fields.get(step)
        named = field is not None and getattr(field.annotation, "__origin__", None) is dict
        model = next(models_in(field.annotation), model) if field else model
    return list(model.model_fields)


def one_line(error: ValidationError, model: type[BaseModel]) -> str:
    """Pydantic's list of errors as one line, which names the key and the way out."""
    # A misspelt key also makes the right one missing; the misspelling is the thing to report.
    first = min(error.errors(), key=lambda each: each["type"] != "extra_forbidden")
    path = [str(step) for step in first["loc"] if step not in BRANCHES]
    where, kind, found = ".".join(path), first["type"], first["input"]
    if kind == "extra_forbidden":
        if path[-1] in model.model_fields:
            return f"unknown key {where!r}; {path[-1]} belongs at the top of the file"
        return f"unknown key {where!r}; {suggestion(path[-1], _keys_at(model, path[:-1]))}"
    if kind == "missing":
        return f"{where} is missing"
    if kind == "value_error":
        text = str(first["ctx"]["error"])
        joint = " " if text.startswith(("must ", "is ", "needs ")) else ": "
        return f"{where}{joint}{text}" if where else text
    if kind.endswith("too_short"):
        return f"{where} is empty"
    if wanted := _KINDS.get(kind.partition("_")[0]):
        return f"{where} must be {wanted}, not {found!r:.60}"
    return f"{where} {first['msg'].replace('Input should', 'must')}, not {found!r:.60}"

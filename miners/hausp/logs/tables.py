"""The columns of a table, gathered batch by batch, and where in the file each row was."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from hausp.database import MAX_ENTRIES
from hausp.errors import InputError
from hausp.kernels.layout import Array
from hausp.logs.cells import Cells, Texts, flags, trimmed, without_missing

_ROWS_FOR_THREADS = 2**16


@dataclass
class Origin:
    source: str
    #: Of a text file.
    delimiter: str | None = None
    #: Whether the text 1.234 can be trusted to have a decimal point.
    has_points: bool = True
    #: For each row, its line in a text file, and else its number from 1.
    lines: Array = field(default_factory=lambda: np.empty(0, np.uint32))
    #: A folder's files, by how many rows come before them.
    parts: dict[int, str] = field(default_factory=dict)

    def place(self, rows: Array) -> str:
        """Of the first row that the mask `rows` has."""
        line = int(self.lines[rows.argmax()])
        if self.parts:
            before = max(start for start in self.parts if start < line)
            return f"row {line - before} of {self.parts[before]}"
        return f"{'line' if self.delimiter else 'row'} {line}"

    def error(self, rows: Array, cause: str) -> InputError:
        return InputError(f"{self.source}, {self.place(rows)}: {cause}")


class Column(NamedTuple):
    """Row k has `values[codes[k]]`, which is null if the cell is missing.

    The values are a chunk for each batch. One that a batch repeats often is in its chunk once.
    """

    origin: Origin
    role: str
    header: str
    values: Texts
    codes: Array
    typed: bool
    #: How many threads may work on it.
    threads: int

    def text(self, value: int) -> str:
        return str(self.values[int(value)].as_py())

    def missing(self) -> Array:
        if not self.values.null_count:
            return np.zeros(len(self.codes), bool)
        return np.asarray(flags(self.values.is_null())[self.codes])

    def error(self, value: int, cause: str) -> InputError:
        """At the first row with that one of the values."""
        return self.origin.error(self.codes == value, cause)

    def used(self, rows: Array) -> Array:
        """Which of the values some of those rows have."""
        used = np.full(len(self.values), rows.all())
        if not rows.all():
            used[self.codes[rows]] = True
        return used


class Table(NamedTuple):
    origin: Origin
    columns: dict[str, Column]


class Batch(NamedTuple):
    columns: dict[str, Cells]
    #: Where each row was in the batch, from 0, before blank ones were dropped.
    rows: Array


class TableBuilder:
    """Batches are cleaned on any thread, and then added in the file's order."""

    def __init__(self, origin: Origin, missing: str | None, threads: int = 1) -> None:
        self.origin, self._missing, self._threads = origin, missing, threads
        #: What each role's column is called, if there is a header.
        self.headers: dict[str, str] = {}
        self._batches: dict[str, list[Cells]] = {}
        self._lines: list[Array] = []
        self._rows = 0

    def _filler(self, batch: dict[str, Cells]) -> Array:
        """The rows that are blank, or the header again where exports were joined end to end."""
        filler = np.array(True)
        for role, cells in batch.items():
            header = self.headers.get(role, "").strip()
            found = pc.or_(pc.equal(cells.values, ""), pc.equal(cells.values, header))
            if not found.true_count:
                return np.zeros(len(cells.codes), bool)
            filler = filler & flags(found)[cells.codes]
        return filler

    def clean(self, batch: dict[str, Cells]) -> Batch:
        batch = {role: c._replace(values=trimmed(c.values, role)) for role, c in batch.items()}
        filler = self._filler(batch)
        for role, (values, codes, typed) in batch.items():
            if filler.any():
                used, codes = np.unique(codes[~filler], return_inverse=True)
                values = values.take(used)
            codes = codes.astype(np.uint16 if len(values) <= 2**16 else np.int32, copy=False)
            batch[role] = Cells(without_missing(values, role, self._missing), codes, typed)
        return Batch(batch, np.flatnonzero(~filler).astype(np.uint32))

    def add(self, batch: Batch, lines: int | Array) -> None:
        """`lines` has the number of each row in the file, or of the first if they follow on."""
        self._rows += len(batch.rows)
        if self._rows > MAX_ENTRIES:
            raise InputError(f"{self.origin.source}: more than the limit of {MAX_ENTRIES:,} rows")
        self._lines.append(batch.rows + lines if isinstance(lines, int) else lines[batch.rows])
        for role, cells in batch.columns.items():
            self._batches.setdefault(role, []).append(cells)

    def finish(self) -> Table:
        if not self._rows:
            raise InputError(f"{self.origin.source}: there are no rows under the header")
        self.origin.lines = np.concatenate(self._lines)
        columns, threads = {}, self._threads if self._rows > _ROWS_FOR_THREADS else 1
        for role in list(self._batches):
            batches = self._batches.pop(role)
            codes, row, before = np.empty(self._rows, np.int32), 0, 0
            for cells in batches:
                np.add(cells.codes, np.int32(before), out=codes[row : row + len(cells.codes)])
                row, before = row + len(cells.codes), before + len(cells.values)
            values = pa.chunked_array([cells.values for cells in batches], pa.string())
            typed = all(cells.typed for cells in batches)
            header = self.headers.get(role, role)
            columns[role] = Column(self.origin, role, header, values, codes, typed, threads)
        return Table(self.origin, columns)

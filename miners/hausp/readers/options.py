"""What a user can tell the readers. The command's flags and the config's keys derive from it."""

from __future__ import annotations

import os
from typing import TYPE_CHECKING, TypedDict

if TYPE_CHECKING:
    import pandas as pd


class ReadOptions(TypedDict, total=False):
    input_format: str
    encoding: str
    sequence: str
    time: str
    item: str
    utility: str
    quantity: str
    price: str
    prices: str | os.PathLike[str] | pd.DataFrame
    decimal: str
    date_format: str


DESCRIPTIONS = {
    "input_format": "spmf, csv or parquet (default: by the file's ending)",
    "encoding": "the text's encoding, if it is neither UTF-8 nor UTF-16",
    "sequence": "the column that says which sequence a row is in",
    "time": "the column that orders the rows; rows at one time form an itemset",
    "item": "the column of items",
    "utility": "the column of utilities",
    "quantity": "the column of quantities, to multiply by unit prices",
    "price": "the column of unit prices, in the log or in the price table",
    "prices": "a separate table of items and their unit prices",
    "decimal": "the decimal mark, '.' or ',', where the numbers leave it open",
    "date_format": "a strptime format such as %d/%m/%Y, where the dates leave it open",
}

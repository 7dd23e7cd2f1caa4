"""A table's CSV text as a data frame."""

from __future__ import annotations

import io
from typing import Any

import pandas as pd

from . import _core

# Before pandas 3.1, the default parser can be wrong in the last bit. Later, this option warns.
_PANDAS = tuple(map(int, pd.__version__.split(".")[:2]))
EXACT: dict[str, Any] = {"float_precision": "round_trip"} if _PANDAS < (3, 1) else {}


def frame(table: _core.TableText) -> pd.DataFrame:
    """Where the table does not give its columns' kinds, pandas guesses them."""
    kinds = dict(table["columns"])
    # Counts and truths too are read as floats, which can be missing and are quick to parse.
    read_as: dict[Any, Any] = {
        heading: str if kind == "text" else float for heading, kind in kinds.items()
    }
    data: pd.DataFrame = pd.read_csv(
        io.BytesIO(table["csv"]),
        dtype=read_as,
        keep_default_na=False,
        na_values=[""],
        **EXACT,
    )
    for heading, kind in kinds.items():
        column = data[heading]
        if kind == "whole":
            data[heading] = column.astype("Int64") if column.hasnans else column.astype("int64")
        elif kind == "truth":
            data[heading] = column.astype("boolean") if column.hasnans else column.astype("bool")
    return data

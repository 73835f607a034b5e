"""The library's tables and files as DataFrames."""

import csv
import io
import re
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

# Each column's name, and its texts; or NumPy's name for its type, its values, and which of its cells are empty.
Columns = list[tuple[str, list[str | None] | tuple[str, bytes, bytes]]]

# A float holds whole numbers up to here, and an id may be larger.
_EXACT = 2**53
# The files put an apostrophe before text that a spreadsheet would run.
_RUNNABLE = r"(?=[' ]*[-=+@\t\r])"
_GUARD = f"^'{_RUNNABLE}"
# In a study's tables these stay text, though a name may look like a number.
_STUDY_TEXT = ["neuron", "algorithm", "other", "best", "status", "kind", "message", "folder"]


def _series(cells: list[str | None] | tuple[str, bytes, bytes]) -> "pd.Series[Any]":
    if isinstance(cells, list):
        return pd.Series([np.nan if text is None else text for text in cells], dtype="object")
    values, is_empty = np.frombuffer(cells[1], cells[0]).copy(), np.frombuffer(cells[2], "bool")
    if values.dtype == "uint64" and is_empty.any() and (values >= _EXACT).any():
        return pd.Series(pd.arrays.IntegerArray(values, is_empty.copy()))
    if values.dtype == "uint64" and (values <= np.iinfo("int64").max).all():
        values = values.astype("int64")
    return pd.Series(values).mask(is_empty) if is_empty.any() else pd.Series(values)


def frame(columns: Columns) -> pd.DataFrame:
    """An empty cell is NaN, which makes its counts floats and its flags objects, as in `pandas.read_csv`."""
    return pd.DataFrame({name: _series(cells) for name, cells in columns})


def study_table(content: bytes) -> pd.DataFrame:
    """One of a study's CSV files. An empty cell is NaN."""
    types = dict.fromkeys(_STUDY_TEXT, "object")
    table = pd.read_csv(io.BytesIO(content), dtype=types, keep_default_na=False, na_values=[""], low_memory=False)
    for column in table.columns.intersection(_STUDY_TEXT):
        if table[column].notna().any():
            table[column] = table[column].str.replace(_GUARD, "", regex=True)
    return table


def _rows(content: bytes) -> list[list[str]]:
    return list(csv.reader(io.StringIO(content.decode(), newline="")))


def matrix(content: bytes) -> pd.DataFrame:
    """A figure for each pair of members. The header has their names, which say nothing of a column's type."""
    rows = _rows(content)[1:]
    names = [re.sub(_GUARD, "", row[0]) for row in rows]
    figures = [[float(cell or "nan") for cell in row[1:]] for row in rows]
    return pd.DataFrame(figures, index=pd.Index(names, name="file", dtype="object"), columns=names)


def answers_file(answers: pd.DataFrame) -> bytes:
    """The CSV file for `answers`, whose paths may be arrays of points, or one point."""

    def text(path: Any) -> Any:
        if not isinstance(path, list | tuple | np.ndarray | pd.DataFrame):
            return path
        return ";".join(" ".join(map(str, point)) for point in np.atleast_2d(path).tolist())

    table = answers.assign(path=answers["path"].map(text)) if "path" in answers.columns else answers
    return table.to_csv(index=False).encode()


def with_answers(questions: bytes, answers: Mapping[str, str]) -> bytes:
    """`questions.csv` with `answers`, which go by their paths."""
    header, *rows = _rows(questions)
    path, answer = header.index("path"), header.index("answer")
    for row in rows:
        row[answer] = re.sub(f"^{_RUNNABLE}", "'", answers.get(row[path].strip(), ""))
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows([header, *rows])
    return text.getvalue().encode()


def nodes(swc: bytes) -> pd.DataFrame:
    """Standard SWC, with the column names of navis."""
    names = ["node_id", "label", "x", "y", "z", "radius", "parent_id"]
    floats = dict.fromkeys(["x", "y", "z", "radius"], "float64")
    return pd.read_csv(io.BytesIO(swc), sep=" ", comment="#", names=names, dtype=floats)

"""The command's CSV files as DataFrames."""

import csv
import io
import re
from collections.abc import Mapping

import pandas as pd

# These stay text, though a name may look like a number.
_TEXT = [
    "file",
    "name",
    "label",
    "other_label",
    "labels",
    "from",
    "to",
    "kind",
    "note",
    "path",
    "rival",
    "answer",
    "error",
    "outlier_reason",
    "related_to",
    "matched_by",
    "reference",
    "neuron",
    "algorithm",
    "other",
    "best",
    "status",
    "message",
    "folder",
]
# These may pass the 53 bits that a float holds.
_IDS = ["node_id", "from_node_id", "to_node_id", "other_node_id"]
_EXACT = 2**53
# The files put an apostrophe before text that a spreadsheet would run.
_RUNNABLE = r"(?=[' ]*[-=+@\t\r])"
_GUARD = f"^'{_RUNNABLE}"


def table(content: bytes) -> pd.DataFrame:
    """An empty cell is NaN."""
    types = dict.fromkeys(_TEXT, "object")
    frame = pd.read_csv(io.BytesIO(content), dtype=types, keep_default_na=False, na_values=[""], low_memory=False)
    if b"'" in content:
        for column in frame.columns.intersection(_TEXT):
            if frame[column].notna().any():
                frame[column] = frame[column].str.replace(_GUARD, "", regex=True)
    for column in frame.columns.intersection(_IDS):
        if frame[column].dtype == "float64" and (frame[column] >= _EXACT).any():
            frame[column] = pd.read_csv(io.BytesIO(content), usecols=[column], dtype="UInt64")[column]
    return frame


def _rows(content: bytes) -> list[list[str]]:
    return list(csv.reader(io.StringIO(content.decode(), newline="")))


def matrix(content: bytes) -> pd.DataFrame:
    """A figure for each pair of members. The header has their names, which say nothing of a column's type."""
    rows = _rows(content)[1:]
    names = [re.sub(_GUARD, "", row[0]) for row in rows]
    figures = [[float(cell or "nan") for cell in row[1:]] for row in rows]
    return pd.DataFrame(figures, index=pd.Index(names, name="file", dtype="object"), columns=names)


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

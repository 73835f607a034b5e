"""The command's CSV files as DataFrames."""

import io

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
]
# The files put an apostrophe before text that a spreadsheet would run.
_GUARD = r"^'(?=[' ]*[-=+@\t\r])"


def table(csv: bytes) -> pd.DataFrame:
    """An empty cell is NaN."""
    types = dict.fromkeys(_TEXT, "object")
    frame = pd.read_csv(io.BytesIO(csv), dtype=types, keep_default_na=False, na_values=[""], low_memory=False)
    if b"'" in csv:
        for column in frame.columns.intersection(_TEXT):
            if frame[column].notna().any():
                frame[column] = frame[column].str.replace(_GUARD, "", regex=True)
    return frame


def nodes(swc: bytes) -> pd.DataFrame:
    """Standard SWC, with the column names of navis."""
    names = ["node_id", "label", "x", "y", "z", "radius", "parent_id"]
    floats = dict.fromkeys(["x", "y", "z", "radius"], "float64")
    return pd.read_csv(io.BytesIO(swc), sep=" ", comment="#", names=names, dtype=floats)

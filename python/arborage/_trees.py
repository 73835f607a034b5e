"""Labelled merge trees."""

import json
from collections.abc import Sequence
from pathlib import Path

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from . import _core
from ._calls import StrPath


class MergeTree:
    """A merge tree with a label on every leaf. Values rise toward its root.

    `MergeTree(text)` takes tree JSON, such as a report's `center.json`.
    """

    __module__ = "arborage"

    def __init__(self, text: str | bytes) -> None:
        self._tree = _core.Tree(text.encode() if isinstance(text, str) else text)

    @classmethod
    def _of(cls, tree: _core.Tree) -> "MergeTree":
        made = cls.__new__(cls)
        made._tree = tree
        return made

    @classmethod
    def read(cls, path: StrPath) -> "MergeTree":
        """From a file of tree JSON."""
        try:
            return cls(Path(path).read_bytes())
        except _core.InputError as error:
            raise _core.InputError(f"{path}: {error}") from None

    @classmethod
    def from_matrix(cls, matrix: ArrayLike, labels: Sequence[object] | None = None) -> "MergeTree":
        """The tree of a symmetric matrix of the values at which labels merge, with their own on its diagonal.

        Without `labels`, they are a DataFrame's columns, or else the numbers of the rows.
        """
        entries = np.asarray(matrix, dtype=np.float64)
        if entries.ndim != 2 or entries.shape[0] != entries.shape[1]:
            raise _core.InputError(f"the matrix has the shape {entries.shape}, and is not square")
        own = matrix.columns if isinstance(matrix, pd.DataFrame) else range(len(entries))
        names = [str(label) for label in (own if labels is None else labels)]
        if len(set(names) - {""}) != len(entries) or len(names) != len(entries):
            raise _core.InputError(f"the matrix needs {len(entries)} labels that differ")
        order = sorted(range(len(names)), key=names.__getitem__)
        return cls._of(_core.Tree.from_matrix(entries[np.ix_(order, order)].tobytes(), sorted(names)))

    @property
    def labels(self) -> list[str]:
        """Sorted as text."""
        return self._tree.labels

    @property
    def matrix(self) -> pd.DataFrame:
        """The induced matrix: for each two labels, the value at which they merge."""
        labels = self.labels
        entries = np.frombuffer(self._tree.matrix()).reshape(len(labels), len(labels))
        return pd.DataFrame(entries.copy(), index=labels, columns=labels)

    @property
    def vertices(self) -> pd.DataFrame:
        """A row for each vertex, parents first: `id`, `parent`, `value`, `labels`, and `position` if it has one."""
        return pd.DataFrame(json.loads(self._tree.json())["vertices"])

    def to_json(self) -> str:
        """As the command and the viewer read it."""
        return self._tree.json().decode()

    def __repr__(self) -> str:
        return f"<MergeTree with {len(self.labels)} labels>"

    def __reduce__(self) -> tuple[type["MergeTree"], tuple[str]]:
        return MergeTree, (self.to_json(),)

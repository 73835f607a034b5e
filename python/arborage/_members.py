"""Whatever users hold their neurons in, made ready for the library."""

import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ._core import InputError
from ._trees import MergeTree

# For each field, the names that its column goes by: navis's first.
_COLUMNS = {
    "id": ("node_id", "id", "n", "pointno", "samplenumber", "rowid", "treenode_id"),
    "type": ("label", "swc_type", "type", "structure", "structureidentifier"),
    "x": ("x",),
    "y": ("y",),
    "z": ("z",),
    "radius": ("radius", "r"),
    "parent": ("parent_id", "parent", "parentnumber", "link", "pid"),
}
_SOMA = 1
_LARGEST_TYPE = 65535


class File(NamedTuple):
    name: str | None
    path: str


class Tree(NamedTuple):
    name: str
    json: bytes


@dataclass(frozen=True)
class Rows:
    name: str
    id_type_parent: NDArray[np.int64]
    xyz_radius: NDArray[np.float64]
    # The micrometres in a unit along each axis, if they are known.
    unit: NDArray[np.float64] | None = None

    @property
    def links(self) -> bytes:
        return self.id_type_parent.tobytes()

    @property
    def numbers(self) -> bytes:
        return self.xyz_radius.tobytes()


Member = File | Tree | Rows


def _numbers(name: str, field: str, column: "pd.Series[Any]") -> "pd.Series[Any]":
    numbers = pd.to_numeric(column.astype(object) if column.dtype == "category" else column, errors="coerce")
    _refuse(name, field, column, (numbers.isna() & column.notna()).to_numpy(), "a number")
    return numbers


def _refuse(name: str, field: str, column: "pd.Series[Any]", is_bad: NDArray[np.bool_], expected: str) -> None:
    if is_bad.any():
        row = int(is_bad.argmax())
        raise InputError(f"{name}:{row + 1}: {field} is {column.iloc[row]}, which is not {expected}")


def _whole(name: str, field: str, column: "pd.Series[Any]", least: float, most: float) -> NDArray[np.int64]:
    numbers = _numbers(name, field, column)
    floats = numbers.to_numpy(dtype=np.float64, na_value=np.nan)
    is_whole = (least <= floats) & (floats <= most) & (floats == np.floor(floats))
    _refuse(name, field, column, ~is_whole, "a whole number in range")
    return numbers.to_numpy(dtype=np.int64)


def _rows(name: str, table: pd.DataFrame) -> Rows:
    if table.index.name in _COLUMNS["id"] and table.index.name not in table.columns:
        table = table.reset_index()
    by_name = {str(title).lower(): table.iloc[:, place] for place, title in enumerate(table.columns)}
    found = {field: [by_name[own] for own in names if own in by_name] for field, names in _COLUMNS.items()}
    # navis's `type` holds words such as "slab", and its `label` may.
    found["type"] = [own for own in found["type"] if pd.to_numeric(own.astype(object), errors="coerce").notna().any()]
    for field in ("id", "x", "y", "z", "parent"):
        if not found[field]:
            raise InputError(f"{name}: has no column {_COLUMNS[field][0]}; its columns are {list(table.columns)}")
    column = {field: own[0] if own else pd.Series(np.zeros(len(table))) for field, own in found.items()}
    largest = float(np.nextafter(2.0**63, 0))
    links = [
        _whole(name, "the id", column["id"], 0, largest),
        _whole(name, "the type", _numbers(name, "the type", column["type"]).fillna(0), 0, _LARGEST_TYPE),
        _whole(name, "the parent", _numbers(name, "the parent", column["parent"]).fillna(-1), -largest, largest),
    ]
    numbers = [_numbers(name, field, column[field]) for field in ("x", "y", "z", "radius")]
    floats = [own.to_numpy(dtype=np.float64, na_value=np.nan) for own in numbers]
    return Rows(name, np.column_stack(links), np.column_stack(floats))


def _of_navis(name: str, neuron: Any) -> Rows:
    rows = _rows(name, neuron.nodes)
    ids, types = rows.id_type_parent[:, 0], rows.id_type_parent[:, 1]
    soma = getattr(neuron, "soma", None)
    if soma is not None and np.size(soma) == 1 and _SOMA not in types:
        types[np.isin(ids, soma)] = _SOMA
    units = getattr(neuron, "units_xyz", None)
    if units is None or not units.check("[length]"):
        return rows
    return replace(rows, unit=np.array([float(f"{side:.12g}") for side in units.to("micrometer").magnitude]))


def _is_navis_neuron(value: object) -> bool:
    return not _is_navis_list(value) and isinstance(getattr(value, "nodes", None), pd.DataFrame)


def _is_navis_list(value: object) -> bool:
    return any(kind.__name__ == "NeuronList" for kind in type(value).__mro__)


def member(value: Any, name: str | None, fallback: str) -> Member:
    """`fallback` names it if it is in memory, has no `name`, and brings none."""
    if isinstance(value, str | os.PathLike):
        return File(name, os.fsdecode(value))
    if isinstance(value, MergeTree):
        return Tree(name or fallback, value.to_json().encode())
    if isinstance(value, pd.DataFrame):
        has_no_names = value.columns.equals(pd.RangeIndex(len(_COLUMNS)))
        return _rows(name or fallback, value.set_axis(list(_COLUMNS), axis=1) if has_no_names else value)
    if _is_navis_neuron(value):
        return _of_navis(name or str(getattr(value, "name", None) or fallback), value)
    if _is_navis_list(value) and len(value) == 1:
        return member(value[0], name, fallback)
    if not isinstance(value, np.ndarray | list | tuple):
        kinds = "a path, a navis TreeNeuron, a node DataFrame or an N × 7 array"
        raise TypeError(f"{name or fallback}: expected {kinds}, and got {type(value).__name__}")
    array = value if isinstance(value, np.ndarray) else np.array(value, dtype=object)
    if array.ndim != 2 or array.shape[1] != len(_COLUMNS):
        raise InputError(f"{name or fallback}: has the shape {array.shape}; expected N × 7: {', '.join(_COLUMNS)}")
    return _rows(name or fallback, pd.DataFrame(array, columns=list(_COLUMNS)))


def members(values: Any) -> list[Member]:
    """Those in memory get names that differ."""
    is_one = isinstance(values, str | os.PathLike | pd.DataFrame) or _is_navis_neuron(values)
    if is_one or isinstance(values, np.ndarray) and values.ndim == 2 or not isinstance(values, Iterable):
        values = [values]
    named = values.items() if isinstance(values, Mapping) else ((None, value) for value in values)
    found: list[Member] = []
    taken = set()
    for number, (key, value) in enumerate(named, 1):
        own = member(value, None if key is None else str(key), f"member-{number}")
        while own.name is not None and own.name in taken:
            name = f"{own.name}-{number}"
            own = replace(own, name=name) if isinstance(own, Rows) else own._replace(name=name)
        taken.add(own.name)
        found.append(own)
    return found


def in_one_unit(given: list[Member]) -> tuple[list[Member], NDArray[np.float64] | None]:
    """All in the unit of the first that states one, and that unit. Those that state none are taken to be in it."""
    common = next((own.unit for own in given if isinstance(own, Rows) and own.unit is not None), None)

    def converted(own: Member) -> Member:
        if not isinstance(own, Rows) or own.unit is None or common is None:
            return own
        factors = own.unit / common
        return replace(own, xyz_radius=own.xyz_radius * np.append(factors, np.median(factors)))

    return [converted(own) for own in given], common

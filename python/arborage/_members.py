"""Whatever users hold their neurons in, made ready for the library."""

import os
import re
import uuid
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
# Past this, neighbouring whole numbers share a float.
_EXACT = 2.0**53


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


class Bad(NamedTuple):
    """A member that `skip_bad` passes over."""

    name: str
    row: int | None
    cause: str


Member = File | Tree | Rows | Bad


def _numbers(name: str, field: str, column: "pd.Series[Any]") -> "pd.Series[Any]":
    numbers = pd.to_numeric(column.astype(object) if column.dtype == "category" else column, errors="coerce")
    _refuse(name, field, column, (numbers.isna() & column.notna()).to_numpy(), "a number")
    return numbers


def _refuse(name: str, field: str, column: "pd.Series[Any]", is_bad: NDArray[np.bool_], expected: str) -> None:
    if is_bad.any():
        row = int(is_bad.argmax())
        raise InputError(f"{name}:{row + 1}: {field} is {column.iloc[row]}, which is not {expected}")


def _whole(name: str, field: str, column: "pd.Series[Any]", least: float, most: float, absent: float) -> NDArray[np.int64]:
    """An empty cell counts as `absent`."""
    # Taken apart, since one empty cell would turn all the others into floats.
    is_given = column.notna().to_numpy()
    _numbers(name, field, column)
    given = _numbers(name, field, column[is_given])
    floats = np.full(len(column), absent)
    floats[is_given] = given.to_numpy(dtype=np.float64, na_value=absent)
    is_whole = (least <= floats) & (floats <= most) & (floats == np.floor(floats))
    _refuse(name, field, column, ~is_whole, "a whole number in range")
    if given.dtype.kind == "f":
        _refuse(name, field, column, floats > _EXACT, "exact as a float; give the column the type Int64")
    whole = floats.astype(np.int64)
    whole[is_given] = given.fillna(absent).to_numpy(dtype=np.int64)
    return whole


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
        _whole(name, "the id", column["id"], 0, largest, absent=np.nan),
        _whole(name, "the type", column["type"], 0, _LARGEST_TYPE, absent=0.0),
        _whole(name, "the parent", column["parent"], -largest, largest, absent=-1.0),
    ]
    numbers = [_numbers(name, field, column[field]) for field in ("x", "y", "z", "radius")]
    floats = [own.to_numpy(dtype=np.float64, na_value=np.nan) for own in numbers]
    return Rows(name, np.column_stack(links), np.column_stack(floats))


def _of_navis(name: str, neuron: Any) -> Rows:
    rows = _rows(name, neuron.nodes)
    ids, types = rows.id_type_parent[:, 0], rows.id_type_parent[:, 1]
    soma = getattr(neuron, "soma", None)
    # navis moves the soma without changing any label.
    if soma is not None and np.size(soma) == 1 and _SOMA not in types[np.isin(ids, soma)]:
        types[types == _SOMA] = 0
        types[np.isin(ids, soma)] = _SOMA
    units = getattr(neuron, "units_xyz", None)
    if units is None or not units.check("[length]"):
        return rows
    return replace(rows, unit=np.array([float(f"{side:.12g}") for side in units.to("micrometer").magnitude]))


def _navis_name(neuron: Any) -> str:
    """Its name, or else its id, unless navis made that up."""
    name, own_id = getattr(neuron, "name", None), getattr(neuron, "id", None)
    return str(name or ("" if own_id is None or isinstance(own_id, uuid.UUID) else own_id))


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
        return _of_navis(name or _navis_name(value) or fallback, value)
    if _is_navis_list(value) and len(value) == 1:
        return member(value[0], name, fallback)
    if not isinstance(value, np.ndarray | list | tuple):
        kinds = "a path, a navis TreeNeuron, a node DataFrame or an N × 7 array"
        raise TypeError(f"{name or fallback}: expected {kinds}, and got {type(value).__name__}")
    array = value if isinstance(value, np.ndarray) else np.array(value, dtype=object)
    if array.ndim != 2 or array.shape[1] != len(_COLUMNS):
        raise InputError(f"{name or fallback}: has the shape {array.shape}; expected N × 7: {', '.join(_COLUMNS)}")
    return _rows(name or fallback, pd.DataFrame(array, columns=list(_COLUMNS)))


def _unless_bad(value: Any, name: str | None, fallback: str) -> Member:
    try:
        return member(value, name, fallback)
    except InputError as error:
        known = name or _is_navis_neuron(value) and _navis_name(value) or fallback
        found = re.fullmatch(rf"{re.escape(known)}(?::(\d+))?: (.*)", str(error), re.DOTALL)
        return Bad(known, int(found[1]) if found and found[1] else None, found[2] if found else str(error))


def named(values: Any) -> list[tuple[Any, Any]]:
    """One neuron, or several in a list or a dict, each with its key if it has one."""
    is_one = isinstance(values, str | os.PathLike | pd.DataFrame) or _is_navis_neuron(values)
    if is_one or isinstance(values, np.ndarray) and values.ndim == 2 or not isinstance(values, Iterable):
        values = [values]
    return list(values.items()) if isinstance(values, Mapping) else [(None, value) for value in values]


def members(values: Any, skip_bad: bool) -> list[Member]:
    """Those in memory get names that differ."""
    found: list[Member] = []
    taken = set()
    for number, (key, value) in enumerate(named(values), 1):
        own = (_unless_bad if skip_bad else member)(value, None if key is None else str(key), f"member-{number}")
        while own.name is not None and own.name in taken:
            name = f"{own.name}-{number}"
            own = replace(own, name=name) if isinstance(own, Rows) else own._replace(name=name)
        taken.add(own.name)
        found.append(own)
    return found


def _units(given: list[Member]) -> list[NDArray[np.float64]]:
    return [own.unit for own in given if isinstance(own, Rows) and own.unit is not None]


def first_unit(given: list[Member]) -> NDArray[np.float64] | None:
    return next(iter(_units(given)), None)


def differ_in_unit(given: list[Member]) -> bool:
    return len({tuple(unit) for unit in _units(given)}) > 1


def in_unit(own: Member, unit: NDArray[np.float64]) -> Member:
    """One that states no unit is taken to be in this one."""
    if not isinstance(own, Rows) or own.unit is None:
        return own
    factors = own.unit / unit
    return replace(own, xyz_radius=own.xyz_radius * np.append(factors, np.median(factors)))

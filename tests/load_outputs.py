"""Loads every SWC and CSV file below a folder in navis, MorphIO and pandas, and prints how many there were.

The report in `exports` was made with voxels of 1, 1, 2. Its questions must reach wknml and napari where they are.
"""
import sys
from pathlib import Path

import morphio
import navis
import numpy
import pandas
import wknml
from napari_builtins.io import csv_to_layer_data

morphio.set_maximum_warnings(0)
folder = Path(sys.argv[1])
neurons, tables = sorted(folder.rglob("*.swc")), sorted(folder.rglob("*.csv"))
for path in neurons:
    rows = [line for line in path.read_text().splitlines() if not line.startswith("#")]
    assert navis.read_swc(path).n_nodes == len(rows), path
    morphio.Morphology(path)
for path in tables:
    table = pandas.read_csv(path)
    assert isinstance(table.index, pandas.RangeIndex), f"{path} has rows longer than its header"
    assert not numpy.isinf(table.select_dtypes("number")).any().any(), path

places = pandas.read_csv(folder / "exports/questions.csv")[["x", "y", "z"]].to_numpy() / [1, 1, 2]
points, _, kind = csv_to_layer_data(str(folder / "exports/export/questions-napari.csv"))
assert kind == "points" and numpy.allclose(points, places[:, ::-1])
with open(folder / "exports/export/questions.nml", "rb") as file:
    nml = wknml.parse_nml(file)
nodes = {node.id: node.position for tree in nml.trees for node in tree.nodes}
assert numpy.allclose([nodes[comment.node] for comment in nml.comments], places, atol=0.5)
print(len(neurons) + len(tables))
